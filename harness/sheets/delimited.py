"""Text tables: finding the delimiter, and splitting lines into cells."""

import csv
import re
import sys
from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import islice
from pathlib import Path

from harness.sheets import grid
from harness.sheets.grid import Row
from synth.errors import EscuchaError

# A table of one column has no delimiter; the unit separator stands for that.
_NONE = "\x1f"
_DELIMITERS = (_NONE, ",", ";", "\t", "|")
_SEP_LINE = re.compile(r'\s*"?sep=([^\w"\n])"?[,;\t ]*\n', re.IGNORECASE)
_QUOTED = re.compile(r'"(?:[^"]|"")*"')
_CONTROLS = re.compile(r"[\x01-\x08\x0e-\x1a]")
_HEAD_LINES = 500


def text_rows(path: Path, text: str, expect: Collection[str]) -> list[Row]:
    if len(_CONTROLS.findall(text, 0, 1000)) > 20:
        raise EscuchaError(f"{path} is not a table. Give a CSV, TSV or XLSX file.")
    if text.count("\n") > grid.MAX_ROWS:
        raise grid.too_large(path)
    lines = [f"{line}\n" for line in text.split("\n")]
    if max(map(len, lines)) > 10 * csv.field_size_limit():
        raise EscuchaError(f"{path} has a line of over a million characters. Is it a table?")
    if lines[0].startswith("```"):
        lines = ["\n" if line.startswith("```") else line for line in lines]
    if stated := _SEP_LINE.fullmatch(lines[0]):
        lines[0], delimiter = "\n", stated[1]
    else:
        head = list(islice(filter(str.strip, lines), _HEAD_LINES))
        delimiter = max(_DELIMITERS, key=lambda candidate: _fit(head, candidate, expect))
    return grid.filled_rows(path, _split(path, lines, delimiter))


def _fit(head: Sequence[str], delimiter: str, expect: Collection[str]) -> tuple[int, int, int]:
    """How well a delimiter makes a table: names found, rows as wide as the header, columns."""
    try:
        rows = [row for row in _quoted_rows(head, delimiter) if any(row.cells)][: grid.HEAD_ROWS]
    except csv.Error:
        rows = []
    if not rows:
        return 0, 0, 0
    start = grid.header_index(rows, expect)
    width = len(rows[start].cells)
    alike = sum(len(row.cells) == width for row in rows[start:]) if width > 1 else 0
    return grid.known_names(rows[start], expect), alike, width


def _split(path: Path, lines: Sequence[str], delimiter: str) -> Iterator[Row]:
    if delimiter in ("\t", _NONE) and _quotes_are_text(lines, delimiter):
        for number, line in enumerate(lines, 1):
            yield Row(number, _cleaned(map(_unquoted, line.split(delimiter))))
        return
    try:
        yield from _quoted_rows(lines, delimiter, check=True)
    except csv.Error as error:
        raise EscuchaError(
            f"{path}, line {error}: a quote opens a cell and is not closed, or the cell is longer "
            f'than {csv.field_size_limit():,} characters. Write a quote inside a cell as "".'
        ) from error


def _quotes_are_text(lines: Sequence[str], delimiter: str) -> bool:
    """Whether tabs were simply put between the cells, as a script does, with no quoting."""
    widths = {line.count(delimiter) for line in lines if line.strip()}
    if len(widths) == 1 and widths != {0}:
        return True
    try:
        for _ in csv.reader(lines, delimiter=delimiter, strict=True):
            pass
    except csv.Error:
        return True
    return False


def _quoted_rows(lines: Sequence[str], delimiter: str, *, check: bool = False) -> Iterator[Row]:
    """Rows by the rules of CSV. A `csv.Error` carries the line on which the bad row starts."""
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    start = 0
    try:
        for cells in reader:
            # A stray quote is harmless, unless it swallows the lines that follow.
            if check and reader.line_num > start + 1:
                spanned = lines[start : reader.line_num]
                list(csv.reader(spanned, delimiter=delimiter, skipinitialspace=True, strict=True))
            yield Row(start + 1, _cleaned(cells))
            start = reader.line_num
    except csv.Error as error:
        raise csv.Error(start + 1) from error


def _unquoted(cell: str) -> str:
    cell = cell.strip()
    return cell[1:-1].replace('""', '"') if _QUOTED.fullmatch(cell) else cell


def _cleaned(cells: Iterable[str]) -> list[str]:
    # Answer tables repeat a few values endlessly: sharing them saves most of the memory.
    return list(map(sys.intern, map(str.strip, cells)))

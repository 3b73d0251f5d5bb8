"""The cells of a file before they are a table: their limits, and where the header is."""

import re
from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

from synth.errors import EscuchaError

LIMIT_MB = 200
"""For the file, and again for what a gzip file or a workbook expands to."""
MAX_ROWS = 2_000_000
MAX_COLUMNS = 5_000
MAX_CELLS = 30_000_000
HEAD_ROWS = 50
"""How many rows are looked at to find the header and the delimiter."""
_NUMBER = re.compile(r"-?\d+(?:[.,]\d+)?")


class Row(NamedTuple):
    line: int
    cells: list[str]


def filled_rows(path: Path, rows: Iterable[Row]) -> list[Row]:
    """The rows that hold something. Reading stops as soon as a limit is passed."""
    kept, cells = [], 0
    for row in rows:
        cells += len(row.cells)
        if row.line > MAX_ROWS or len(row.cells) > MAX_COLUMNS or cells > MAX_CELLS:
            raise too_large(path)
        if any(row.cells):
            kept.append(row)
    return kept


def too_large(path: Path) -> EscuchaError:
    return EscuchaError(
        f"{path} is past the limit of {MAX_ROWS:,} lines, {MAX_COLUMNS:,} columns, "
        f"{MAX_CELLS:,} cells or {LIMIT_MB} MB unpacked. Split it, or remove unused columns."
    )


def known_names(row: Row, expect: Collection[str]) -> int:
    """How many of the expected column names the row holds."""
    return len({cell.lower() for cell in row.cells} & {name.lower() for name in expect})


def header_index(rows: Sequence[Row], expect: Collection[str]) -> int:
    """The row that names the most expected columns, or else the first that is as full as most."""
    head = rows[:HEAD_ROWS]
    filled = [sum(map(bool, row.cells)) for row in head]
    counts = Counter(filled)
    usual = max(counts, key=lambda width: (counts[width], width))
    known = [known_names(row, expect) for row in head]
    # One known word may be a value or part of a title, unless there is only one column.
    if max(known) >= min(2, usual):
        return known.index(max(known))
    # R and pandas leave the first column, of row numbers, without a name.
    first = next(i for i, row in enumerate(head) if filled[i] + (not row.cells[0]) >= usual)
    return next((i for i in range(first)[::-1] if _names_numbers(head[i], head[first])), first)


def _names_numbers(upper: Row, lower: Row) -> bool:
    """Whether a row with blank cells is a header: it has words over most of a row's numbers."""
    pairs = zip(upper.cells, lower.cells, strict=False)
    over = [name for name, cell in pairs if _NUMBER.fullmatch(cell)]
    words = sum(bool(name) and not _NUMBER.fullmatch(name) for name in over)
    return len(upper.cells) >= len(lower.cells) and words > max(len(over) / 2, 1)

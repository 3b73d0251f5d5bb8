"""A report as plain text, laid out to fit a terminal."""

import io
import textwrap
import unicodedata
from collections.abc import Iterator, Sequence

import rich.table
from rich import box
from rich.cells import cell_len
from rich.console import Console
from rich.text import Text

from harness.presentation.document import Chapter, Document
from harness.presentation.tables import Cell, Table

_GAP = 2
_WIDEST_NAME = 26
_WIDEST_HEADER = 12
"""A longer header is wrapped between its words, unless its column is wider anyway."""
_BOLD_MARK = "*"
_COUNT_HEADERS = ("answers/listeners", "words/listeners")


def terminal_text(document: Document, width: int = 80, *, full: bool = False) -> str:
    """Return a report's main tables and findings as plain text, `width` characters wide.

    With `full`, the detail tables follow.
    """
    blocks = [wrapped(document.title, width)] if document.title else []
    blocks += [table_text(table, width) for table in document.main_tables]
    blocks += [_findings(c, width) for c in document.chapters if c.content.findings]
    blocks += [wrapped(note, width) for note in document.notes]
    if full:
        for chapter in document.chapters:
            blocks += [table_text(table, width) for table in chapter.content.tables]
    return "\n\n".join(blocks)


def table_text(table: Table, width: int = 80) -> str:
    """Return a table as plain text that fits `width` characters.

    If it is too wide, intervals move below their numbers, and then the columns are split into
    parts.
    """
    for separator in " ", "\n":
        columns = [_column(table, position, separator) for position in range(len(table.columns))]
        parts = list(_fitting_parts(columns, table.stubs, width))
        if len(parts) == 1:
            break
    grids = [_grid(part, table, width) for part in parts]
    note = table.note(bold_mark=_BOLD_MARK)
    return "\n".join(
        [wrapped(table.title, width), *grids, *([wrapped(note, width)] if note else [])]
    )


def wrapped(text: str, width: int = 80, bullet: str = "") -> str:
    """Wrap a paragraph, with its later lines indented past the bullet."""
    indent = " " * len(bullet)
    return textwrap.fill(
        _printable(text),
        width,
        initial_indent=bullet,
        subsequent_indent=indent,
        break_on_hyphens=False,
    )


def _findings(chapter: Chapter, width: int) -> str:
    """Return a chapter's heading and its findings as a bulleted list, wrapped to `width`."""
    heading = f"{chapter.title} ({chapter.audience})" if chapter.audience else chapter.title
    sentences = [wrapped(sentence, width, bullet="- ") for sentence in chapter.content.findings]
    return "\n".join([wrapped(heading, width), *sentences])


def _column(table: Table, position: int, separator: str) -> tuple[rich.table.Column, list[str]]:
    """Return the Rich settings and the cell texts of the table's column at `position`.

    `separator` goes between each number and its interval.
    """
    cells = [row[position] for row in table.rows]
    header = _printable(table.columns[position])
    if header in _COUNT_HEADERS:
        header = header.replace("/", "/ ")  # So that it may wrap.
    is_stub = position < table.stubs
    if is_stub:
        texts = [_printable(cell.text) for cell in cells]
        if position + 1 < table.stubs and table.totals:
            # In a table with blocks of rows, only the first row of a block names it.
            texts = [
                "" if text == above else text
                for text, above in zip(texts, ["", *texts], strict=False)
            ]
    else:
        texts = _aligned_numbers(cells, separator, marks_bold=bool(table.bold_means))
    widest_line = max((cell_len(line) for text in texts for line in text.split("\n")), default=0)
    longest_word = max(map(cell_len, header.split()), default=0)
    header_width = max(min(cell_len(header), _WIDEST_HEADER), min(longest_word, _WIDEST_NAME))
    width = max(min(widest_line, _WIDEST_NAME) if is_stub else widest_line, header_width)
    is_left = is_stub or any(cell.interval for cell in cells)
    column = rich.table.Column(
        Text(header), width=width, overflow="fold", justify="left" if is_left else "right"
    )
    return column, texts


def _aligned_numbers(cells: Sequence[Cell], separator: str, *, marks_bold: bool) -> list[str]:
    """Return each cell as a right-aligned number, then `separator` and its interval.

    With `marks_bold`, a bold cell gets an asterisk.
    """
    numbers = [_BOLD_MARK + c.text if c.bold and marks_bold else c.text for c in cells]
    widest = max(map(len, numbers), default=0)
    return [
        f"{number:>{widest}}{separator}{cell.interval}".rstrip()
        for number, cell in zip(numbers, cells, strict=True)
    ]


def _fitting_parts(
    columns: list[tuple[rich.table.Column, list[str]]], stubs: int, width: int
) -> Iterator[list[tuple[rich.table.Column, list[str]]]]:
    """Yield runs of columns that fit `width` characters, each repeating the row labels.

    The labels are the first `stubs` columns.
    """
    part = columns[: stubs + 1]
    for column in columns[stubs + 1 :]:
        if sum((settings.width or 0) + _GAP for settings, _ in (*part, column)) - _GAP > width:
            yield part
            part = columns[:stubs]
        part = [*part, column]
    yield part


def _grid(columns: Sequence[tuple[rich.table.Column, list[str]]], table: Table, width: int) -> str:
    """Render some of a table's columns as plain text, with a rule after its total rows."""
    grid = rich.table.Table(
        *(settings.copy() for settings, _ in columns),
        box=box.HORIZONTALS,
        show_edge=False,
        padding=(0, _GAP - 1, 0, 0),
        pad_edge=False,
    )
    for position, row in enumerate(zip(*(texts for _, texts in columns), strict=True)):
        ends_block = position in table.totals and position + 1 not in table.totals
        grid.add_row(*map(Text, row), end_section=ends_block)
    output = io.StringIO()
    Console(file=output, width=width, color_system=None, force_jupyter=False).print(grid)
    return "\n".join(line.rstrip() for line in output.getvalue().splitlines())


def _printable(text: str) -> str:
    """Replace control characters, so that text from a file cannot move the cursor or colour it."""
    return "".join(" " if unicodedata.category(letter) == "Cc" else letter for letter in text)

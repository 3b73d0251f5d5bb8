"""Tables as Markdown, CSV and XLSX. In each, a user's text stays text."""

import io
import re
from collections.abc import Iterable, Mapping, Sequence

from openpyxl import Workbook
from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
from openpyxl.styles import Font
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.worksheet import Worksheet

from harness.report.records import Record
from harness.report.table import Cell, Table
from harness.sheets import csv_text

_MARKDOWN = {c: f"\\{c}" for c in "\\`*_|~$[]#"} | {"<": "&lt;", ">": "&gt;", "&": "&amp;"}


def markdown(table: Table) -> str:
    def row(cells: Iterable[Cell]) -> str:
        texts = (f"{'**' * c.bold}{markdown_text(str(c))}{'**' * c.bold}" for c in cells)
        return f"| {' | '.join(texts)} |"

    rule = "|" + " --- |" * table.stubs + " ---: |" * (len(table.columns) - table.stubs)
    grid = "\n".join([row(map(Cell, table.columns)), rule, *map(row, table.rows)])
    notes = [markdown_text(note)] if (note := table.note()) else []
    return "\n\n".join([f"### {markdown_text(table.title)}", grid, *notes]) + "\n"


def markdown_text(text: str) -> str:
    # Brackets make a link only before `(` or `[`; elsewhere they hold our intervals.
    marks = _MARKDOWN if re.search(r"\][(\[:]", text) else {**_MARKDOWN, "[": "[", "]": "]"}
    return " ".join(text.split()).translate(str.maketrans(marks))


def stacked(tables: Iterable[Table]) -> list[list[str]]:
    """The tables one below another, as a spreadsheet shows them."""
    rows: list[list[str]] = []
    for table in tables:
        rows += [[table.title], list(table.columns), *([*map(str, row)] for row in table.rows)]
        rows += [[note], []] if (note := table.note()) else [[]]
    return rows


def records_csv(records: Sequence[Record]) -> str:
    columns, *rows = _grid(records)
    return csv_text(map(str, columns), rows)


def workbook(tables: Sequence[Table], records: Mapping[str, Sequence[Record]]) -> bytes:
    """A sheet with the tables as shown, then one for each list of records, as numbers."""
    book = Workbook()
    del book[book.sheetnames[0]]
    _fill(book.create_sheet("tables"), stacked(tables), width=26)
    for name, own in records.items():
        sheet = book.create_sheet(name)
        _fill(sheet, _grid(own), width=14)
        sheet.freeze_panes = "A2"
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def _grid(records: Sequence[Record]) -> list[Sequence[object]]:
    columns = list(dict.fromkeys(name for record in records for name in record))
    return [columns, *([record.get(name) for name in columns] for record in records)]


def _fill(sheet: Worksheet, rows: Sequence[Sequence[object]], *, width: int) -> None:
    bold = Font(bold=True)
    for r, row in enumerate(rows):
        for c, value in enumerate(row):
            cell = sheet.cell(r + 1, c + 1)
            if isinstance(value, str) and value:
                cell.value = ILLEGAL_CHARACTERS_RE.sub(" ", value)
                cell.data_type = "s"  # or text that begins with `=` is stored as a formula
            elif isinstance(value, int | float):
                cell.value = value
            if r == 0 or not rows[r - 1]:
                cell.font = bold
    for c in range(max(map(len, rows), default=0)):
        sheet.column_dimensions[get_column_letter(c + 1)].width = width

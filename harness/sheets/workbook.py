"""Excel workbooks, read as the text that their cells show."""

import io
import unicodedata
import warnings
import zipfile
from collections.abc import Collection, Iterator
from pathlib import Path

import openpyxl

from harness.sheets import grid
from harness.sheets.grid import Row
from synth.errors import EscuchaError


def workbook_rows(path: Path, data: bytes, expect: Collection[str]) -> list[Row]:
    """The rows of the first sheet among those whose header has the most expected names."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(member.file_size for member in archive.infolist()) > grid.LIMIT_MB * 1e6:
                raise grid.too_large(path)
        with warnings.catch_warnings(action="ignore"):  # of styles, which are not read
            return max(
                filter(None, _sheets(path, data)),
                key=lambda rows: grid.known_names(rows[grid.header_index(rows, expect)], expect),
                default=[],
            )
    except EscuchaError:
        raise
    except Exception as error:  # openpyxl lets through whatever its parsers raise
        raise EscuchaError(
            f"{path} is damaged, or is not an XLSX workbook. Save it again as XLSX or CSV."
        ) from error


def _sheets(path: Path, data: bytes) -> Iterator[list[Row]]:
    book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
    for sheet in book.worksheets:
        if sheet.sheet_state == "visible":
            sheet.reset_dimensions()  # other writers misstate them
            values = enumerate(sheet.iter_rows(values_only=True), 1)
            yield grid.filled_rows(path, (Row(n, list(map(_text, row))) for n, row in values))


def _text(value: object) -> str:
    if value is None:
        return ""
    if isinstance(value, float):
        return f"{value:.15g}"
    return unicodedata.normalize("NFC", str(value).replace("\r\n", "\n").strip())

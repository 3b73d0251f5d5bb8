"""Users' tables, read however they were saved, and written so that text stays text."""

from harness.sheets.reading import Sheet, read_sheet
from harness.sheets.writing import csv_text

__all__ = ["Sheet", "csv_text", "read_sheet"]

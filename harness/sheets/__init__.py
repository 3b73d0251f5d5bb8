"""Users' tables, read however they were saved, and written so that text stays text."""

from harness.sheets.reading import read_sheet as read_sheet
from harness.sheets.writing import csv_text as csv_text

"""Lines of text that each get an audio file, whether the synthesizer or a person says them."""

import re
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from harness.sheets import read_sheet
from synth.audio import AUDIO_SUFFIXES
from synth.errors import EscuchaError
from synth.files import read_text

# What no common file system refuses or hides, and what cannot lead out of the folder.
_FILE_NAME = re.compile(r'(?!\.)[^\\/:*?"<>|\x00-\x1f]{1,200}')
_HEADER = re.compile(r"""(^|[,;\t|])["' ]*id["' ]*($|[,;\t|])""", re.IGNORECASE)


class Line(NamedTuple):
    number: int
    """Its line in the file."""
    name: str
    text: str


def read_table(path: Path) -> list[Line]:
    """The rows of a table with the columns id and text, such as an items file."""
    sheet = read_sheet(path, expect=("id", "text"))
    if not sheet.rows or not {"id", "text"} <= sheet.records()[0].keys():
        raise EscuchaError(f"{path} needs the columns id and text, and a row for each file.")
    rows = zip(sheet.lines, sheet.records(), strict=True)
    return _checked(path, (Line(number, row["id"], row["text"]) for number, row in rows))


def read_script(path: Path) -> list[Line]:
    """What a speaker is to read: a table, lines of `name|text`, or lines of text alone."""
    rows = [] if path.suffix.lower() == ".xlsx" else read_text(path).split("\n")
    written = [(number, row) for number, row in enumerate(rows, 1) if row.strip()]
    if rows and not written:
        raise EscuchaError(f"{path} is empty. Write a line for each recording.")
    if not rows or path.suffix.lower() in (".csv", ".tsv") or _HEADER.search(written[0][1]):
        lines = read_table(path)
    else:
        lines = [
            Line(number, *(row.split("|")[:2] if "|" in row else (f"s{place:04}", row)))
            for place, (number, row) in enumerate(written, 1)
        ]
    tidied = (Line(n, _without_suffix(name.strip()), " ".join(t.split())) for n, name, t in lines)
    return _checked(path, tidied)


def _without_suffix(name: str) -> str:
    stem, dot, suffix = name.rpartition(".")
    return stem if f"{dot}{suffix}".lower() in AUDIO_SUFFIXES else name


def _checked(path: Path, lines: Iterable[Line]) -> list[Line]:
    checked: dict[str, Line] = {}
    for line in lines:
        name, where = line.name, f"{path}, line {line.number}"
        if not _FILE_NAME.fullmatch(name):
            raise EscuchaError(f"{where}: the id '{name}' cannot name a file. Use a plainer one.")
        if name.casefold() in checked:
            raise EscuchaError(f"{where}: the id '{name}' is used twice. Change one.")
        if not line.text:
            raise EscuchaError(f"{where}: the text is empty. Fill it in, or remove the row.")
        checked[name.casefold()] = line
    return list(checked.values())

"""The lexicon, its review file, and MULTEXT-East's three columns."""

from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from harness.sheets import read_sheet
from synth.errors import EscuchaError, suggest
from synth.files import write_whole
from synth.morphology import Analysis, Language
from synth.morphology.lexicon import Entry

_YES, _NO = ("yes", "y", "1", "true", "sí", "si"), ("no", "n", "0", "false")


class Review(NamedTuple):
    approved: list[Entry]
    rejected: list[Entry]


def write_lexicon(path: Path, entries: Iterable[Entry]) -> None:
    write_whole(path, _tsv([Entry._fields, *map(_cells, entries)]))


def read_lexicon(path: Path, language: Language) -> list[Entry]:
    return [_checked(_entry(row, language), where, language) for where, row in _rows(path, ())]


def write_review(path: Path, decided: Review, doubtful: Iterable[Entry]) -> None:
    """Write the decisions made so far, and below them the entries that await one."""
    groups = (("yes", decided.approved), ("no", decided.rejected), ("", doubtful))
    rows = [(decision, *_cells(entry)) for decision, entries in groups for entry in entries]
    # The mark makes spreadsheets read UTF-8.
    write_whole(path, "\ufeff" + _tsv([("decision", *Entry._fields), *rows]))


def read_review(path: Path, language: Language) -> Review:
    """The decisions in a review file; none if there is no such file yet."""
    review = Review([], [])
    for where, row in _rows(path, ("decision",)) if path.exists() else ():
        decision = row["decision"].lower()
        if decision in _YES:
            review.approved.append(_checked(_entry(row, language), where, language))
        elif decision in _NO:
            review.rejected.append(_entry(row, language))
        elif decision:
            raise EscuchaError(f"{where}: the decision is '{decision}'. Write yes, no or nothing.")
    if both := {each[:2] for each in review.approved} & {each[:2] for each in review.rejected}:
        raise EscuchaError(f"{path} says both yes and no to {' '.join(min(both))}. Keep one.")
    return review


def multext(readings: Iterable[tuple[str, Analysis]]) -> str:
    """Form, lemma and tag, with tabs between them."""
    return _tsv((form, analysis.lemma, analysis.tag) for form, analysis in readings)


def _tsv(rows: Iterable[Sequence[str]]) -> str:
    return "".join("\t".join(row) + "\n" for row in rows)


def _cells(entry: Entry) -> tuple[str, ...]:
    return entry.lemma, entry.pos, entry.paradigm, f"{entry.confidence:.4f}", " ".join(entry.forms)


def _rows(path: Path, extra: tuple[str, ...]) -> Iterator[tuple[str, dict[str, str]]]:
    sheet = read_sheet(path, expect=(*extra, *Entry._fields))
    for column in (*extra, "lemma", "pos", "paradigm"):
        if column not in map(str.lower, sheet.columns):
            raise EscuchaError(
                f"{path} has no column '{column}'. Give a file that `lexicon acquire` wrote."
            )
    for line, row in zip(sheet.lines, sheet.records(), strict=True):
        yield f"{path}, line {line}", row


def _entry(row: dict[str, str], language: Language) -> Entry:
    lemma = language.spelling.normalise(row["lemma"]) or row["lemma"]
    try:
        confidence = float(row.get("confidence", "").replace(",", "."))
    except ValueError:  # a row that someone added
        confidence = 1.0
    forms = tuple(row.get("forms", "").split())
    return Entry(lemma, row["pos"].upper(), row["paradigm"], confidence, forms)


def _checked(entry: Entry, where: str, language: Language) -> Entry:
    if not (paradigm := language.paradigms.get(entry.paradigm)):
        raise EscuchaError(
            f"{where}: {language.name} has no paradigm '{entry.paradigm}'. "
            f"Check --language. {suggest(entry.paradigm, language.paradigms)}"
        )
    if paradigm.pos != entry.pos:
        raise EscuchaError(
            f"{where}: '{paradigm.name}' is for {paradigm.pos}, not {entry.pos}. Change one."
        )
    if not language.spelling.normalise(entry.lemma) or not any(paradigm.forms(entry.lemma)):
        raise EscuchaError(
            f"{where}: '{entry.lemma}' cannot inflect like '{paradigm.name}'. Change one of them."
        )
    return entry

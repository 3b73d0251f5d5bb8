"""The counts of a corpus's forms, from raw text or from a list."""

import html
import re
from collections import Counter
from collections.abc import Sequence
from itertools import chain
from pathlib import Path

from synth.errors import EscuchaError
from synth.morphology.endings import LONGEST_WORD
from synth.morphology.language import Language
from synth.morphology.streams import text_blocks

_ADDRESS = re.compile(r"(?:https?://|www\.|@)\S+")
WORD = re.compile(r"[\w\u0300-\u036f]+")
_WITHIN_SENTENCE = re.compile(r"(?<=[\w,;] )[\w\u0300-\u036f]+")
_COUNT = (
    r"(?:(?P<whole>\d{1,3}(?:[,.' \xa0\u202f]\d{3}){1,5}|\d{1,18})(?:[.,]0{1,2})?"
    r"|(?P<scientific>\d(?:\.\d{1,15})?[eE]\+?[01]?\d))"
)
_ROWS = (
    re.compile(rf"(?P<form>[^\t;,|]{{1,200}}?|[^\t]{{1,200}}(?=\t))[\t;,| ]+{_COUNT}(?:\t.*)?"),
    re.compile(rf"{_COUNT}[\t;,| ]+(?P<form>[^\t]{{1,200}})"),
)
_HEADER = re.compile(r"[\t;,|] *(count|freq\w*|frec\w*|n)\b", re.IGNORECASE)
_TITLE_LINES = 10


def count_text(paths: Sequence[Path], language: Language) -> Counter[str]:
    """How often each form occurs, without the names that capitals show."""
    written: Counter[str] = Counter()
    within: Counter[str] = Counter()
    for block in chain.from_iterable(text_blocks(path, language.spelling) for path in paths):
        text = _ADDRESS.sub(" ", html.unescape(block))
        written.update(WORD.findall(text))
        within.update(filter(str.istitle, _WITHIN_SENTENCE.findall(text)))
    counts = _checked(written, language, ", ".join(map(str, paths)))
    for name in _names(written, within):
        counts.pop(language.spelling.normalise(name) or "", None)
    return counts


def read_counts(path: Path, language: Language) -> Counter[str]:
    """The counts in a list with a form and a whole number on each line, in either order."""
    written: Counter[str] = Counter()
    lines = chain.from_iterable(map(str.splitlines, text_blocks(path, language.spelling)))
    begun = False
    for number, line in enumerate(lines, 1):
        row = line.replace('"', "").strip("\t;,| \xa0")
        if match := _ROWS[0].fullmatch(row) or _ROWS[1].fullmatch(row):
            written[match["form"].strip()] += _count(match)
        elif row and not row.isdigit() and (begun or number > _TITLE_LINES):
            raise EscuchaError(
                f"{path}, line {number}: '{row[:40]}' is not a form and a whole number. "
                "Put it right, or give raw text without --counts."
            )
        begun = begun or bool(match or _HEADER.search(row))
    if len(written) > 2:
        last = next(reversed(written))
        if last.lower() == "total" and 2 * written[last] == written.total():
            del written[last]
    if not written:
        raise EscuchaError(
            f"There are no words with counts in {path}. Give raw text without --counts."
        )
    return _checked(+written, language, str(path))


def _count(row: re.Match[str]) -> int:
    if row["scientific"]:  # as R writes 100000
        return round(float(row["scientific"]))
    return int("".join(filter(str.isdigit, row["whole"])))


def _names(written: Counter[str], capitalised: Counter[str]) -> list[str]:
    """Words with a capital inside a sentence that are never in lower case."""
    if capitalised.total() > written.total() / 5:  # headlines, or a language like German
        return []
    return [word for word in capitalised if word.lower() not in written]


def _checked(written: Counter[str], language: Language, source: str) -> Counter[str]:
    counts: Counter[str] = Counter()
    unreadable = 0
    for word, count in written.items():
        if len(word) <= LONGEST_WORD and (form := language.spelling.normalise(word)):
            counts[form] += count
        elif word.isalpha():
            unreadable += count
    if not counts and not unreadable:
        raise EscuchaError(f"There are no words in {source}. Give a corpus of {language.name}.")
    if unreadable > counts.total() / 3:
        sign = "many of its words have other letters"
    elif strangers := _foreign_function_words(counts, language):
        sign = f"its commonest words include {', '.join(strangers[:5])}"
    else:
        return counts
    raise EscuchaError(f"{source} does not look like {language.name}: {sign}. Check --language.")


def _foreign_function_words(counts: Counter[str], language: Language) -> list[str]:
    """The commonest short words of a text are closed-class ones, which its language file lists."""
    short = [form for form, _ in counts.most_common(25) if len(form) <= 3]
    if len(short) < 10 or len(counts) < 50 or len(language.words) < 100:
        return []
    strangers = [form for form in short if not any(a.certain for a in language.analyse(form))]
    return strangers if len(strangers) > len(short) / 3 else []

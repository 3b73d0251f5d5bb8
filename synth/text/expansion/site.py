"""What a reader of numbers or abbreviations is, and what it may know of its surroundings."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

from synth.morphology import noun_agreement
from synth.phones import Dialect
from synth.text.readings import readings
from synth.text.tables import mapping

LOWER = "a-záéíóúüñç"
UPPER = "A-ZÁÉÍÓÚÜÑÇ"
LETTER = f"[{LOWER}{UPPER}]"
WORD_END = f"(?![{LOWER}{UPPER}0-9])"

_SENTENCE_FOLLOWS = re.compile(rf"[\"')\]]{{0,3}}(?:\s*$| ?\n\n|\s+[\"(—]{{0,3}}[¿¡{UPPER}])")
_NEXT_WORD = re.compile(rf"\s{{0,9}}({LETTER}{{1,30}})(\.?)")


@dataclass(frozen=True, slots=True)
class Site:
    """The dialect, and the last words said, nearest first and in lower case."""

    dialect: Dialect
    before: tuple[str, ...] = ("", "", "")
    after_name: bool = False
    """Whether the word before has a capital."""


Reader: TypeAlias = Callable[[re.Match[str], Site], str | None]
"""Gives the words for a match, or None to pass. Names of letters are in capitals, so that
`DE` keeps the stress that `de` lacks. A comma is a pause, and a full stop ends the sentence."""
Rule: TypeAlias = tuple[str, Reader]


def next_word(text: str, position: int) -> str:
    """The word at a position, written out if it is an abbreviation."""
    found = _NEXT_WORD.match(text, position)
    if not found:
        return ""
    return mapping("abbreviations").get(found[1].lower() + found[2], found[1]).split()[0]


def noun_after(match: re.Match[str]) -> tuple[str, str] | None:
    """The gender and number of the noun, or its adjective, that follows a match."""
    word = next_word(match.string, match.end()).lower()
    agreement = noun_agreement(word) if len(word) > 1 else None
    if agreement and readings(word)[0][0].startswith("ADJ -"):
        # An adjective of either gender leaves it to the noun: 21 grandes casas.
        after = next_word(match.string, match.end() + 1 + len(word)).lower()
        gender, _ = (len(after) > 1 and noun_agreement(after)) or agreement
        return gender, agreement[1]
    return agreement


def sentence_follows(match: re.Match[str]) -> bool:
    return bool(_SENTENCE_FOLLOWS.match(match.string, match.end()))


def among_capitals(match: re.Match[str]) -> bool:
    """Whether a word next to the match is in capitals too, so that capitals mean nothing."""
    before = re.findall(f"{LETTER}+", match.string[max(match.start() - 12, 0) : match.start()])
    after = re.findall(f"{LETTER}+", match.string[match.end() : match.end() + 12])
    return any(word.isupper() and len(word) > 1 for word in (*before[-1:], *after[:1]))


def spelt(letters: str) -> str:
    names = mapping("alphabet")
    return " ".join(names[letter] for letter in letters.lower() if letter in names).upper()


def any_of(written: list[str]) -> str:
    """A regular expression for the longest of several strings."""
    return "(?:" + "|".join(map(re.escape, sorted(written, key=len, reverse=True))) + ")"

"""Acronyms, initials and single letters."""

import re

from synth.morphology import load_language
from synth.text.expansion.site import (
    LETTER,
    UPPER,
    Rule,
    Site,
    among_capitals,
    next_word,
    sentence_follows,
    spelt,
)
from synth.text.readings import is_closed
from synth.text.tables import mapping, word_class

_ONSET = "(?:[bcfgkp][lr]|[dt]r|ch|ll|rr|qu|[b-df-hj-np-tv-zñç])"
_VOWELS = "[aeiouáéíóúü]{1,3}+"
_SYLLABLES = rf"{_ONSET}?{_VOWELS}(?:(?:[bdnr]s|[bcdfglmnprstvxz])?{_ONSET}{_VOWELS})*"
_PRONOUNCEABLE = re.compile(
    rf"{_SYLLABLES}(?:[b-df-hj-np-tv-z]|[lnr][cdfgkst]|[cpt]s|st|[cs]h|ck)?"
)
_SHORT_WORD = re.compile(rf"{_SYLLABLES}[dlnrsxyz]?|{_ONSET}{_VOWELS}[bcfgjkmpt]|org")
_LONGEST_SPELT = 5
_CODE_FOLLOWS = re.compile(r"-?\d")


def rules() -> list[Rule]:
    return [
        (rf"(?:[{UPPER}]\.){{2,9}}", _dotted_acronym),
        (rf"[{UPPER}]\.(?= [{UPPER}])", _initial),
        (rf"(?P<capitals>[{UPPER}]{{2,30}})(?:'?s)?(?!{LETTER})", _capitals),
        (rf"{LETTER}(?!'?{LETTER})", _letter),
    ]


def as_word_or_letters(word: str) -> str:
    """A lower-case string as a word if Spanish can say it, and else letter by letter."""
    if len(word) > _LONGEST_SPELT:
        return word if re.search("[aeiouáéíóúy]", word) else spelt(word)
    shape = _SHORT_WORD if len(word) <= 3 else _PRONOUNCEABLE
    return (
        word
        if shape.fullmatch(word) or word in mapping("loans") or _is_listed(word)
        else spelt(word)
    )


def _is_listed(word: str) -> bool:
    return any(reading.certain for reading in load_language("spa").analyse(word))


def _dotted_acronym(match: re.Match[str], site: Site) -> str:
    """`la O.N.U.` is an acronym, and can end a sentence; `J.R. Jiménez` has initials."""
    letters = match[0].replace(".", "").lower()
    if len(letters) == 2 or site.before[0] not in word_class("before-ordinal"):
        return spelt(letters)
    return as_word_or_letters(letters) + " ." * sentence_follows(match)


def _initial(match: re.Match[str], site: Site) -> str | None:
    """`J. R. Jiménez`, but not `vitamina C. Luego`."""
    following = next_word(match.string, match.end()).lower()
    opens_sentence = len(following) > 1 and is_closed(following)
    return None if site.before[0] in word_class("label") or opens_sentence else spelt(match[0])


def _capitals(match: re.Match[str], site: Site) -> str:
    word = match["capitals"].lower()
    unknown_pair = len(word) == 2 and not _is_listed(word) and not among_capitals(match)
    return spelt(word) if word in word_class("spelt") or unknown_pair else as_word_or_letters(word)


def _letter(match: re.Match[str], site: Site) -> str:
    """A consonant alone is a letter. A, e, o, u and y are words, unless something says not."""
    letter, before = match[0].lower(), site.before[0]
    if (
        letter not in "aeouyáéóú"
        or before == "la"
        or _CODE_FOLLOWS.match(match.string, match.end())
    ):
        return spelt(letter)
    stands_out = before in word_class("label") or (before and not site.after_name)
    if match[0].isupper() and stands_out and not among_capitals(match):
        return spelt(letter)
    named = before in word_class("before-letter") and not next_word(match.string, match.end())
    return spelt(letter) if named else letter

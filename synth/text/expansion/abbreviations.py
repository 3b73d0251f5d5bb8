"""Abbreviations, and whether their full stop also ends the sentence."""

import re
from functools import cache

from synth.text.expansion.site import LETTER, WORD_END, Rule, Site, any_of, sentence_follows
from synth.text.tables import mapping, word_class

_NUMBER_FOLLOWS = re.compile(rf" ?(?:\d|[IVX]+{WORD_END})")
_NAME_FOLLOWS = re.compile(r" [A-ZÁÉÍÓÚ]\w")


def rules() -> list[Rule]:
    forms = any_of(list(mapping("abbreviations"))).replace("_", " ?")
    return [
        (rf"(?i:{forms})(?:(?<=[./º])|{WORD_END})", _abbreviation),
        (rf"({LETTER}{{2,30}})o(s?)/a\2{WORD_END}", _both_genders),
    ]


def _both_genders(match: re.Match[str], site: Site) -> str:
    """`niños/as`"""
    return match.expand(r"\1o\2 o \1a\2").lower()


def _abbreviation(match: re.Match[str], site: Site) -> str | None:
    key = _keys()[match[0].lower().replace(" ", "")]
    if not _in_its_place(key, match, site):
        return None
    words = mapping("abbreviations")[key]
    may_end = key.endswith(".") and key not in word_class("title")
    return f"{words} ." if may_end and sentence_follows(match) else words


def _in_its_place(key: str, match: re.Match[str], site: Site) -> bool:
    """Some abbreviations are also words or initials: `el art. 5`, but `el pop art.`"""
    if key in word_class("only-before-number"):
        return bool(_NUMBER_FOLLOWS.match(match.string, match.end()))
    if key in word_class("only-before-name"):
        after_name = site.after_name and not site.before[0].startswith("señor")
        opens = not after_name and site.before[0] not in word_class("label")
        return (
            opens and match[0][0].isupper() and bool(_NAME_FOLLOWS.match(match.string, match.end()))
        )
    return True


@cache
def _keys() -> dict[str, str]:
    return {key.replace("_", ""): key for key in mapping("abbreviations")}

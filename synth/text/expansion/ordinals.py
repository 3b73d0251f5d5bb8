"""Ordinals in figures, and Roman numerals."""

import re

from synth.text.expansion.amounts import WHOLE, value
from synth.text.expansion.numbers import cardinal, ordinal, roman_value
from synth.text.expansion.site import WORD_END, Rule, Site, among_capitals, next_word, noun_after
from synth.text.tables import word_class

_MARK = r"(?:(?P<dot>\.)?(?P<mark>[ºª]s?|er|(?<=\.)[oa]s?)|(?P<ending>(?:[rdtmvn]|er)[oa]s?)|°)"
_NUMERAL = "(?:[IVXLCDM]{1,15}|[ivxlcdm]{1,15})"
_UNMISTAKABLE = re.compile("[IVX]{2,}|L[IVX]{2,}|[IVXLCDM]{4,}")
_SURNAME_FOLLOWS = re.compile(r"\. [A-Z]\w+ [A-Z]")
_LAST_REGNAL_ORDINAL = 10


def figure_rules() -> list[Rule]:
    short = r"(?=[\d. ]{1,9}[^\d. ])"
    return [(rf"{short}(?P<whole>{WHOLE}){_MARK}{WORD_END}(?! ?[CF]{WORD_END})", _figures)]


def roman_rules() -> list[Rule]:
    return [
        (rf"(?P<first>{_NUMERAL})(?:[-—]| - | — )(?P<last>{_NUMERAL}){WORD_END}", _roman_range),
        (rf"{_NUMERAL}{WORD_END}", _roman),
    ]


def _figures(match: re.Match[str], site: Site) -> str | None:
    number, mark = value(match["whole"]), match["mark"] or match["ending"] or "°"
    before_noun = noun_after(match) == ("m", "s")
    if (
        mark in "º°"
        and not match["dot"]
        and _is_degrees(match, site, number, before_noun=before_noun)
    ):
        return None
    gender = "f" if mark.rstrip("s")[-1] in "aª" else "m"
    if mark.endswith("s"):
        return _agreeing(number, gender, "p")
    return (
        _agreeing(number, gender, "s")
        if gender == "f" or mark == "er" or before_noun
        else ordinal(number)
    )


def _is_degrees(match: re.Match[str], site: Site, number: int, *, before_noun: bool) -> bool:
    """People type º and ° for each other, so the words around must decide."""
    if number == 1 and next_word(match.string, match.end()) == "de":
        return False
    if site.before[0] in word_class("before-ordinal") - {"los", "las"} or (
        before_noun and not site.before[0]
    ):
        return False
    return match[0].endswith("°") or site.before[0] in word_class("before-degrees")


def _agreeing(number: int, gender: str, plurality: str) -> str:
    if plurality == "s":
        return ordinal(number, "feminine" if gender == "f" else "masculine")
    words = ordinal(number, "feminine" if gender == "f" else "alone")
    return " ".join(word + "s" for word in words.split())


def _roman(match: re.Match[str], site: Site) -> str | None:
    """Most numerals are also words, initials or acronyms, so each reading needs its context."""
    numeral, before = match[0], site.before[0]
    if not (number := roman_value(numeral.upper())):
        return None
    in_series = before in ("y", "o", "a", "al") and site.before[2] in word_class("numbered")
    if before in word_class("numbered") or in_series:
        return None if _is_word(numeral, before) else cardinal(number)
    if before in word_class("monarch"):
        return _regnal(match, number, before)
    sure = bool(_UNMISTAKABLE.fullmatch(numeral)) and not (
        numeral == "VI" and among_capitals(match)
    )
    titled = numeral in ("I", "V", "X") and next_word(match.string, match.end()).istitle()
    introduced = not before or before in word_class("before-ordinal")
    if (sure or titled) and introduced and (noun := noun_after(match)):
        return _agreeing(number, *noun)
    return cardinal(number) if sure else None


def _roman_range(match: re.Match[str], site: Site) -> str | None:
    """It may count down, as centuries before Christ do."""
    numerals = match["first"], match["last"]
    first, last = (roman_value(numeral.upper()) for numeral in numerals)
    sure = site.before[0] in word_class("numbered") or any(map(_UNMISTAKABLE.fullmatch, numerals))
    if not (first and last and sure) or _is_word(numerals[1], site.before[0]):
        return None
    return f"{cardinal(first)} a {cardinal(last)}"


def _is_word(numeral: str, before: str) -> bool:
    if len(numeral) == 1:
        return numeral not in "IVXivx"
    return numeral != "VI" and before != "siglo" and numeral.lower() in word_class("not-numeral")


def _regnal(match: re.Match[str], number: int, name: str) -> str | None:
    numeral = match[0]
    is_initial = len(numeral) == 1 and _SURNAME_FOLLOWS.match(match.string, match.end())
    if is_initial or numeral == "vi" or set(numeral.upper()) - set("IVX"):
        return None
    if number > _LAST_REGNAL_ORDINAL:
        return cardinal(number)
    return ordinal(number, "feminine" if name in word_class("queen") else "alone")

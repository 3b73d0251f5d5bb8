"""Abbreviations, acronyms, initials and Roman numerals."""

import re

from synth.morphology import load_language
from synth.text.expansion.numbers import Form, cardinal, ordinal, roman_value
from synth.text.expansion.site import (
    LETTER,
    LOWER,
    UPPER,
    WORD_END,
    Rule,
    Site,
    any_of,
    next_word,
    noun_after,
    spelt,
)
from synth.text.tables import mapping, word_class

_ONSET = "(?:[bcfgkp][lr]|[dt]r|ch|ll|rr|qu|[b-df-hj-np-tv-zñç])"
_VOWELS = "[aeiouáéíóúü]{1,3}+"
_SYLLABLES = rf"{_ONSET}?{_VOWELS}(?:(?:[bdnr]s|[bcdfglmnprstxz])?{_ONSET}{_VOWELS})*"
_PRONOUNCEABLE = re.compile(rf"{_SYLLABLES}(?:[b-df-hj-np-tv-z]|[lnr][cdkst]|[cpt]s|st|ch|ck)?")
_SHORT_WORD = re.compile(rf"{_SYLLABLES}[dlnrsxyz]?|{_ONSET}{_VOWELS}[bcfgjkmpt]")
_LONGEST_SPELT = 5
_SENTENCE_FOLLOWS = re.compile(rf"[\"')\]]*(?:\s*$|\s*\n\n|\s+[\"(—]*[¿¡{UPPER}])")
_NEIGHBOURS = re.compile(rf"[{LOWER}]")
_SMALL_NUMERAL = re.compile("[IVX]{2,}|L[IVX]{2,}")


def rules() -> list[Rule]:
    # The space inside `EE. UU.` is often left out.
    forms = any_of(list(mapping("abbreviations"))).replace("_", " ?")
    return [
        (rf"(?i:{forms})(?:(?<=[./º])|{WORD_END})", _abbreviation),
        (rf"(?:[IVXLCDM]{{1,15}}|[ivxlcdm]{{1,15}}){WORD_END}", _roman),
        (rf"(?:[{UPPER}]\.){{2,9}}", _dotted_acronym),
        (rf"[{UPPER}]\.(?= [{UPPER}])", _initial),
        (rf"(?P<capitals>[{UPPER}]{{2,30}})(?P<plural>'?s)?(?!{LETTER})", _capitals),
        (rf"{LETTER}(?!'?{LETTER})", _letter),
    ]


def as_word_or_letters(word: str) -> str:
    """A lower-case string as a word if Spanish can say it, and else letter by letter."""
    if word in mapping("loans") or _is_listed(word):
        return word
    if len(word) > _LONGEST_SPELT:
        return word if re.search("[aeiouáéíóúy]", word) else spelt(word)
    shape = _SHORT_WORD if len(word) <= 3 else _PRONOUNCEABLE
    return word if shape.fullmatch(word) else spelt(word)


def _is_listed(word: str) -> bool:
    return any(reading.certain for reading in load_language("spa").analyse(word))


def _abbreviation(match: re.Match[str], site: Site) -> str | None:
    table = mapping("abbreviations")
    written = match[0].lower()
    key = next(
        key
        for key in (written.replace(" ", "_"), re.sub(r"\.(?=.)", "._", written), written)
        if key in table or key is written
    )
    words = table.get(key)
    if words is None or not _in_its_place(key, match, site):
        return None
    leads_on = key in word_class("title") or not written.endswith(".")
    ends_sentence = not leads_on and _SENTENCE_FOLLOWS.match(match.string, match.end())
    return f"{words} ." if ends_sentence else words


def _in_its_place(key: str, match: re.Match[str], site: Site) -> bool:
    """Some abbreviations are also words that can end a sentence: `el art. 5`, `pop art.`"""
    following = match.string[match.end() : match.end() + 8].lstrip()
    if key in word_class("only-before-number"):
        numeral = roman_value(re.split(r"\W", following)[0])
        return following[:1].isdigit() or (bool(numeral) and following[0] in "IVX")
    if key in word_class("only-before-name"):
        return (
            match[0][0].isupper()
            and following[:1].isupper()
            and not site.after_name
            and site.before[0] not in word_class("label")
            and not re.match(r".\.", following)
        )
    return True


def _roman(match: re.Match[str], site: Site) -> str | None:
    numeral, before = match[0], site.before[0]
    number = roman_value(numeral.upper())
    if not number:
        return None
    in_series = before in ("y", "al", "a", "o", "-") and site.before[2] in word_class("numbered")
    if before in word_class("numbered") or in_series:
        is_word = len(numeral) == 1 and numeral not in "IVXivx"
        is_word = is_word or (
            numeral.lower() in word_class("not-numeral")
            and not (numeral == "VI" or (numeral == "vi" and before == "siglo"))
        )
        return None if is_word else cardinal(number)
    if not numeral.isupper():
        return (
            _regnal(number, before)
            if before in word_class("monarch")
            and numeral != "vi"
            and _SMALL_NUMERAL.fullmatch(numeral.upper())
            else None
        )
    plain = bool(_SMALL_NUMERAL.fullmatch(numeral)) and not (numeral == "VI" and _shouting(match))
    if before in word_class("monarch") and (plain or numeral in ("I", "V", "VI", "X")):
        is_initial = len(numeral) == 1 and re.match(
            r"\. [A-Z]\w+ [A-Z]", match.string[match.end() : match.end() + 20]
        )
        return None if is_initial else _regnal(number, before)
    noun = noun_after(match)
    named = next_word(match.string, match.end()).istitle() and numeral in ("I", "V", "X", "XL")
    if noun and (plain or named) and before in word_class("before-ordinal") | {""}:
        words = ordinal(
            number, "feminine" if noun[0] == "f" else "masculine" if noun[1] == "s" else "alone"
        )
        return " ".join(word + "s" for word in words.split()) if noun[1] == "p" else words
    return cardinal(number) if plain else None


def _regnal(number: int, name: str) -> str:
    """Monarchs and popes take ordinals up to ten."""
    form: Form = "feminine" if name in word_class("queen") else "alone"
    return ordinal(number, form) if number <= 10 else cardinal(number)


def _dotted_acronym(match: re.Match[str], site: Site) -> str:
    letters = match[0].replace(".", "")
    words = as_word_or_letters(letters.lower()) if len(letters) > 2 else spelt(letters)
    ends = (
        not site.after_name and len(letters) > 2 and site.before[0] in word_class("before-ordinal")
    )
    return f"{words} ." if ends and _SENTENCE_FOLLOWS.match(match.string, match.end()) else words


def _initial(match: re.Match[str], site: Site) -> str | None:
    """`J. R. Jiménez`, but not `vitamina C. Luego`."""
    following = next_word(match.string, match.end()).lower()
    opens_sentence = len(following) > 1 and not site.after_name and _is_function_word(following)
    return None if site.before[0] in word_class("label") or opens_sentence else spelt(match[0])


def _is_function_word(word: str) -> bool:
    readings = load_language("spa").analyse(word)
    return any(r.certain and r.pos not in ("NOUN", "ADJ") for r in readings)


def _capitals(match: re.Match[str], site: Site) -> str:
    word = match["capitals"].lower()
    if word in word_class("spelt") and not (_shouting(match) and _is_listed(word)):
        return spelt(word)
    if len(word) == 2 and not _is_listed(word) and not _shouting(match):
        return spelt(word)
    return as_word_or_letters(word)


def _letter(match: re.Match[str], site: Site) -> str:
    letter = match[0].lower()
    if letter not in "aeouyáéóú":
        return spelt(letter)
    named = match[0].isupper() and site.before[0] and not site.after_name and not _shouting(match)
    after_article = site.before[0] in word_class("before-letter") and (
        letter != "y" or site.before[0] != "letra"
    )
    after_article = after_article and not next_word(match.string, match.end())
    code = re.match(r"-?\d", match.string[match.end() : match.end() + 2])
    return spelt(letter) if named or after_article or code else letter


def _shouting(match: re.Match[str]) -> bool:
    """Whether a word next to the match is in capitals too, so that capitals mean nothing."""
    before = re.findall(f"{LETTER}+", match.string[max(match.start() - 12, 0) : match.start()])
    after = re.findall(f"{LETTER}+", match.string[match.end() : match.end() + 12])
    return any(word.isupper() and len(word) > 1 for word in (*before[-1:], *after[:1]))

"""Telephone numbers, addresses on the web, version numbers, and signs between numbers."""

import re

from synth.text.expansion.amounts import whole_number
from synth.text.expansion.letters import as_word_or_letters
from synth.text.expansion.numbers import cardinal, digits
from synth.text.expansion.site import LETTER, LOWER, UPPER, WORD_END, Rule, Site, any_of, spelt
from synth.text.tables import mapping, word_class

_TELEPHONE = (
    r"(?:\+(?P<country>\d{1,3})[ -]|\+)?"
    r"(?P<rest>(?:\(\d{1,4}\) ?)?\d{1,15}(?:[ -]\d{1,8}){0,6})(?![\d/]|[.,]\d)"
)
_TELEPHONE_DIGITS = range(7, 16)
_YEARS = re.compile(r"(?:1\d|20)\d\d-(?:1\d|20)\d\d|\d+00?-\d+00")
_SPACED_TELEPHONE = re.compile(r"\d{2,3}(?: \d{2,3}){2,3} \d\d|\d{2,3} \d{3,4} \d{4}")
_PART = re.compile(rf"{LETTER}+|\d+|.")
_CAPITALISED_PART = re.compile(rf"[{UPPER}]+(?![{LOWER}])|[{UPPER}]?[{LOWER}]+|\d+")
_HOST = r"(?:[\w-]{1,63}\.){1,8}"
_PATH = r"(?::\d{1,5})?(?:[/?#][^\s<>\"]{0,500}(?<![.,;:!?)\]]))?"


def address_rules() -> list[Rule]:
    domain = any_of(sorted(word_class("domain")))
    return [
        (rf"[\w.+-]{{1,64}}@{_HOST}[A-Za-z]{{2,24}}", address),
        (rf"(?i:https?://|ftp://|www\.)(?:{_HOST})?[\w-]{{1,63}}{_PATH}", address),
        (rf"{_HOST}{domain}{WORD_END}{_PATH}", address),
        (r"@\w{1,40}(?:\.\w{1,40}){0,3}", address),
        (rf"(?<!\w)#(?=\w{{0,9}}{LETTER})(?P<tag>\w{{1,140}})", _hashtag),
    ]


def telephone_rules() -> list[Rule]:
    return [(_TELEPHONE, _telephone)]


def sign_rules() -> list[Rule]:
    """Those that must wait until dates and times have had their turn."""
    return [
        (r"(?!\d{1,3}(?:\.\d{3})+(?!\.?\d))\d{1,5}(?:\.\d{1,5}){2,5}(?!\d)", _dotted),
        (r"(?<=[\d%])[-:](?=\d)", lambda match, site: "a"),
        (r"(?:(?<=\d)|(?<=\d ))[x*](?= ?\d)", lambda match, site: "por"),
        (r"(?<=\d )-(?= \d{1,30} ?[-+=])", lambda match, site: "menos"),
        (r"(?<=\d)\^(?=\d)", lambda match, site: "elevado a"),
        (r"(?<![^\s(])\.(?=\d)", lambda match, site: "punto"),
        (r"#(?= ?\d)", lambda match, site: "número"),
    ]


def address(match: re.Match[str], site: Site) -> str:
    return " ".join(map(_address_part, _PART.findall(match[0])))


def characters(text: str) -> str:
    """Every letter, digit and sign by its name."""
    return " ".join(spelt(character) or _address_part(character) for character in text)


def telephone(text: str) -> str:
    """Digit by digit, with a pause between the written groups."""
    return " , ".join(digits(group) for group in re.findall(r"\d+", text))


def _hashtag(match: re.Match[str], site: Site) -> str:
    """Capitals, figures and underscores part its words: `#FelizLunes`, `#8M`."""
    return " ".join(
        whole_number(part) if part.isdecimal() else _word_of_tag(part)
        for run in _PART.findall(match["tag"])
        for part in _capitalised_parts(run)
    )


def _word_of_tag(part: str) -> str:
    return part.lower() if part.lower() in ("a", "e", "o", "u", "y") else _address_part(part)


def _capitalised_parts(run: str) -> list[str]:
    return [run] if run.lower() in mapping("loans") else _CAPITALISED_PART.findall(run)


def _address_part(part: str) -> str:
    if part.isdecimal():
        return digits(part)
    if part.isalpha():
        return " ".join(
            spelt(word) if len(word) == 1 else as_word_or_letters(word.lower())
            for word in _capitalised_parts(part) or [part]
        )
    return mapping("signs").get(part) or mapping("symbols").get(part, "")


def _telephone(match: re.Match[str], site: Site) -> str | None:
    rest = match["rest"]
    if sum(map(str.isdecimal, rest)) not in _TELEPHONE_DIGITS:
        return None
    if match[0][0] == "+":
        country = f"{cardinal(int(match['country']))} , " if match["country"] else ""
        return f"más {country}{telephone(rest)}"
    announced = not word_class("before-telephone").isdisjoint(site.before)
    is_date = re.fullmatch(r"\d\d?-\d\d?-\d{4}|\d{4}-\d\d?-\d\d?", rest[:10].strip())
    shaped = (
        rest[0] == "(" or _SPACED_TELEPHONE.fullmatch(rest) or re.fullmatch(r"[\d-]+-\d+", rest)
    )
    if is_date or _YEARS.fullmatch(rest) or rest.endswith(" 000"):
        return None
    return telephone(rest) if announced or shaped else None


def _dotted(match: re.Match[str], site: Site) -> str:
    return " punto ".join(map(whole_number, match[0].split(".")))

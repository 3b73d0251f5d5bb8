"""Money, measures, and numbers that agree with their noun."""

import re
from dataclasses import replace
from functools import cache
from typing import NamedTuple

from synth.text.expansion.amounts import AMOUNT, Amount, read_amount
from synth.text.expansion.numbers import Form, cardinal
from synth.text.expansion.site import (
    LETTER,
    WORD_END,
    Rule,
    Site,
    any_of,
    next_word,
    noun_after,
)
from synth.text.tables import mapping, rows, word_class

_SCALE = (
    r"(?: (?P<scale>(?i:mil millones|mil|(?:m|b|tr)ill(?:ón|ones))|M(?=€| €))" + WORD_END + ")?"
)
_DEGREES = f"[°º] ?[CFKcfk]{WORD_END}"
_PARTICIPLE = re.compile("(?:[dts]|ch)o$")
_STRESSED_A = re.compile("h?á")


class Name(NamedTuple):
    singular: str
    plural: str
    form: Form

    @classmethod
    def parse(cls, names: str) -> "Name":
        """From `una libra/libras`: the article gives the gender."""
        article, _, words = names.partition(" ")
        singular, plural = words.split("/")
        return cls(singular, plural, "feminine" if article == "una" else "masculine")


@cache
def currencies() -> dict[str, tuple[Name, Name]]:
    """Each sign or code in lower case, with the names of the unit and its hundredth."""
    return {
        sign: (Name.parse(unit), Name.parse(cent))
        for signs, unit, cent in rows("currencies")
        for sign in signs.split()
    }


def rules() -> list[Rule]:
    currency = f"(?i:{any_of(list(currencies()))})"
    unit = any_of(list(mapping("units")))
    # A sign may be followed by the code or name that settles it: $100 MXN, $100 pesos.
    settled = rf"(?: ?(?P<settled>{currency}|pesos|dólares|euros){WORD_END})?"
    per = rf"(?:/(?P<per>{unit}|{LETTER}{{1,30}}){WORD_END})?"
    return [
        (rf"(?P<minus>(?<!\w)-)?(?P<currency>{currency}) ?{AMOUNT}{_SCALE}{settled}{per}", _money),
        (
            r"(?P<decade>1[0-9]{2}0|20[0-9]0)'?s(?!\w)",
            lambda match, site: cardinal(int(match["decade"])),
        ),
        (rf"{AMOUNT}{_SCALE}(?: de)? ?(?P<currency>{currency}){WORD_END}{per}", _money),
        (rf"{AMOUNT}{_SCALE} ?(?P<unit>{_DEGREES}|{unit})(?:(?<=\W)|{WORD_END}){per}", _measure),
        (rf"{AMOUNT}/(?P<per>{unit}){WORD_END}", _rate),
        (rf"{AMOUNT}{_SCALE}", _count),
    ]


def _money(match: re.Match[str], site: Site) -> str:
    found = match.groupdict()
    settled = (found.get("settled") or "").lower()
    unit, cent = currencies().get(settled) or currencies()[match["currency"].lower()]
    if settled == "pesos":
        unit = Name("peso", "pesos", "masculine")
    amount = read_amount(match, site, counted=True)
    if found.get("minus"):
        amount = replace(amount, sign="menos ")
    if match["scale"] or not 0 < len(amount.decimals) <= 2:
        return _counted(amount, match["scale"], unit) + _per(match)
    cents = Amount("", str(int(amount.decimals.ljust(2, "0"))))
    whole = Amount(amount.sign, amount.whole)
    if cents.whole == "0":
        return whole.counting(*unit) + _per(match)
    units = amount.sign if amount.whole == "0" else f"{whole.counting(*unit)} con "
    return units + cents.counting(*cent) + _per(match)


def _measure(match: re.Match[str], site: Site) -> str | None:
    written = re.sub("^[°º] ?(.)", lambda degrees: "°" + degrees[1].upper(), match["unit"])
    names = mapping("units")[written]
    if written == "ha" and _PARTICIPLE.search(next_word(match.string, match.end())):
        return None
    amount = read_amount(match, site).unpadded()
    if "/" not in names:
        return f"{amount.said()} {names}"
    return _counted(amount, match["scale"], Name.parse(names)) + _per(match)


def _rate(match: re.Match[str], site: Site) -> str:
    return read_amount(match, site).said() + _per(match)


def _per(match: re.Match[str]) -> str:
    if not (written := match.groupdict().get("per")):
        return ""
    names = mapping("units").get(written, "")
    return f" por {Name.parse(names).singular if '/' in names else written.lower()}"


def _counted(amount: Amount, scale: str | None, name: Name) -> str:
    if not scale:
        return amount.counting(*name)
    joiner = " " if scale.lower() == "mil" else " de "
    return _scaled(amount, scale, name.form) + joiner + name.plural


def _scaled(amount: Amount, scale: str, form: Form) -> str:
    scale = ("millón" if amount.is_one else "millones") if scale == "M" else scale.lower()
    if scale == "mil" and amount.is_whole:
        return replace(amount, whole=amount.whole + "000").said(form)
    return f"{amount.said('masculine')} {scale}"


def _count(match: re.Match[str], site: Site) -> str:
    noun = None if site.before[0] in word_class("label") else noun_after(match)
    amount = read_amount(match, site, counted=noun is not None)
    form: Form = "feminine" if noun and noun[0] == "f" else "masculine"
    if match["scale"]:
        return _scaled(amount, match["scale"], form)
    word = next_word(match.string, match.end()).lower()
    agrees = noun and (noun[1] == "s" if amount.is_one else word.endswith("s"))
    if agrees or (noun and amount.ratio == (1, 2)):
        if amount.is_one and _takes_un(word):
            form = "masculine"
        return amount.said(form) + (" de" if amount.is_millions else "")
    is_hour = site.before[0] == "las" or (site.before[0] == "la" and amount.is_one)
    if len(amount.whole) == 2 and (is_hour or site.before[0] in word_class("before-date")):
        amount = amount.unpadded()
    return amount.said("feminine" if is_hour else "alone")


def _takes_un(noun: str) -> bool:
    """Feminine nouns that begin with a stressed a: un águila, un aula."""
    return bool(_STRESSED_A.match(noun)) or noun in word_class("stressed-a")

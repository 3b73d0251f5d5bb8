"""Numbers as they are written: signed, grouped, decimal or fractional."""

import re
from dataclasses import dataclass, replace

from synth.text.expansion.numbers import LONGEST_NUMBER, Form, cardinal, decimals, digits, fraction
from synth.text.expansion.site import Site

_GROUPED = "|".join(
    rf"[1-9]\d{{0,2}}(?:{separator}\d{{3}}){{1,7}}(?!\d)" for separator in (r"\.", " ", ",", "'")
)
WHOLE = rf"(?:{_GROUPED}|\d+)"
AMOUNT = (
    r"(?P<sign>(?<![\w.,%)])[-+±])?"
    r"(?:(?:(?P<mixed>\d{1,3}) )?(?P<over>\d{1,3})"
    r"/(?P<under>\d{1,3}(?:\.\d{3}){1,2}|\d{1,7})(?![\d/])"
    rf"|(?P<whole>{WHOLE})(?:(?P<point>[.,'])(?P<decimals>\d+))?)"
)
_SIGNS = {"-": "menos ", "+": "más ", "±": "más menos ", None: ""}


@dataclass(frozen=True, slots=True)
class Amount:
    sign: str
    whole: str
    """Digits alone. Empty in a plain fraction."""
    point: str = ""
    decimals: str = ""
    ratio: tuple[int, int] | None = None

    @property
    def is_whole(self) -> bool:
        return not self.decimals and not self.ratio

    @property
    def is_one(self) -> bool:
        return self.is_whole and self.whole == "1"

    @property
    def is_millions(self) -> bool:
        """Whether it ends in `millón` or the like, which takes `de` before a noun."""
        return self.is_whole and self.whole.endswith("000000") and self.whole[0] != "0"

    def unpadded(self) -> "Amount":
        return replace(self, whole=self.whole.lstrip("0") or self.whole[:1])

    def said(self, form: Form = "alone") -> str:
        if self.ratio:
            part = fraction(*self.ratio)
            if self.ratio == (1, 2) and (self.whole or form != "alone"):
                part = "media" if form == "feminine" else "medio"
            whole = f"{whole_number(self.whole, form)} y " if self.whole else ""
            return self.sign + whole + part
        if self.decimals:
            point = "punto" if self.point == "." else "coma"
            return f"{self.sign}{whole_number(self.whole)} {point} {decimals(self.decimals)}"
        return self.sign + whole_number(self.whole, form)

    def counting(self, singular: str, plural: str, form: Form) -> str:
        """The amount with the name of what it counts."""
        if self.ratio == (1, 2):
            half = "media" if form == "feminine" else "medio"
            if not self.whole:
                return f"{self.sign}{half} {singular}"
            return f"{Amount(self.sign, self.whole).counting(singular, plural, form)} y {half}"
        if self.ratio:
            return f"{self.said()} de {singular}"
        name = singular if self.is_one else plural
        return f"{self.said(form)} {'de ' if self.is_millions else ''}{name}"


def read_amount(match: re.Match[str], site: Site, *, counted: bool = False) -> Amount:
    """The amount in a match of `AMOUNT`. `counted` says that it is money, or a number of things."""
    sign = _SIGNS[match["sign"]]
    if match["over"]:
        return Amount(sign, match["mixed"] or "", ratio=(int(match["over"]), value(match["under"])))
    whole, point, rest = match["whole"], match["point"] or "", match["decimals"] or ""
    if whole.count(",") == 1 and not point and not _comma_groups(whole, site, counted=counted):
        whole, point, rest = whole.partition(",")
    return Amount(sign, re.sub(r"\D", "", whole), point, rest)


def value(written: str) -> int:
    return int(re.sub(r"\D", "", written))


def whole_number(figures: str, form: Form = "alone") -> str:
    """Codes with leading zeros, and numbers too long to have a name, go digit by digit."""
    if len(figures) > LONGEST_NUMBER or (len(figures) > 1 and figures[0] == "0"):
        return digits(figures)
    return cardinal(int(figures), form)


def _comma_groups(whole: str, site: Site, *, counted: bool) -> bool:
    """Whether the comma of `1,500` marks thousands, as it does in Mexico and Central America."""
    if site.dialect == "es-ES":
        return whole.endswith(",000")
    return counted or whole.endswith("00")

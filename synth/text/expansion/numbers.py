"""Numbers in words."""

import re
from typing import Literal, TypeAlias

from synth.text.tables import mapping

Form: TypeAlias = Literal["alone", "masculine", "feminine"]
"""What a number agrees with: nothing (veintiuno), or a noun (veintiún, veintiuna)."""

LONGEST_NUMBER = 24
_ROMAN = re.compile("M{0,3}(?:C[MD]|D?C{0,3})(?:X[CL]|L?X{0,3})(?:I[XV]|V?I{0,3})")
_ROMAN_VALUES = {"I": 1, "V": 5, "X": 10, "L": 50, "C": 100, "D": 500, "M": 1000}
_SCALES = (
    (10**18, "trillón", "trillones"),
    (10**12, "billón", "billones"),
    (10**6, "millón", "millones"),
)


def cardinal(number: int, form: Form = "alone") -> str:
    """A whole number of at most `LONGEST_NUMBER` digits."""
    for size, singular, plural in _SCALES:
        if number >= size:
            count, rest = divmod(number, size)
            head = f"{cardinal(count, 'masculine')} {singular if count == 1 else plural}"
            return f"{head} {cardinal(rest, form)}" if rest else head
    if number >= 1000:
        count, rest = divmod(number, 1000)
        # Hundreds agree with the noun, but `un` with `mil`: doscientas veintiún mil libras.
        thousands = _hundreds(count, "masculine", feminine=form == "feminine")
        head = "mil" if count == 1 else f"{thousands} mil"
        return f"{head} {cardinal(rest, form)}" if rest else head
    return _hundreds(number, form, feminine=form == "feminine")


def _hundreds(number: int, form: Form, *, feminine: bool) -> str:
    names = mapping("cardinals")
    if number > 100:
        rest = number % 100
        head = "ciento" if number < 200 else names[str(number - rest)]
        head = head.replace("ientos", "ientas") if feminine else head
        return f"{head} {_hundreds(rest, form, feminine=feminine)}" if rest else head
    name = names.get(str(number)) or f"{names[str(number // 10 * 10)]} y {names[str(number % 10)]}"
    if form == "alone" or not name.endswith("uno"):
        return name
    return name[:-1] + "a" if form == "feminine" else name[:-1].replace("veintiun", "veintiún")


def digits(text: str) -> str:
    """Digits, one by one."""
    return " ".join(cardinal(int(digit)) for digit in text if digit.isdecimal())


def ordinal(number: int, form: Form = "alone") -> str:
    """An ordinal from 1 to 999,999; beyond that people use the cardinal."""
    if not 0 < number < 10**6:
        return cardinal(number, form)
    names = mapping("ordinals")
    thousands, rest = divmod(number, 1000)
    words = [_joined(cardinal(thousands * 1000)) + "ésimo"] if thousands else []
    hundreds, rest = rest // 100 * 100, rest % 100
    parts = [hundreds, rest] if str(rest) in names else [hundreds, rest // 10 * 10, rest % 10]
    words += [names[str(part)] for part in parts if part]
    if form == "feminine":
        return " ".join(word[:-1] + "a" for word in words)
    name = " ".join(words)
    return name[:-1] if form == "masculine" and name.endswith("ero") else name


def fraction(numerator: int, denominator: int) -> str:
    """`dos tercios`, or `dos sobre ciento uno` where the parts have no everyday name."""
    name = _part(denominator)
    if not name:
        return f"{cardinal(numerator)} sobre {cardinal(denominator)}"
    return f"{cardinal(numerator, 'masculine')} {name}{'' if numerator == 1 else 's'}"


def decimals(text: str) -> str:
    """The digits after the point: as a number when few, in pairs when they pair up."""
    if len(text) <= 3:
        zeros = len(text) - len(text.lstrip("0"))
        return " ".join(["cero"] * zeros + ([cardinal(int(text))] if int(text) else []))
    if len(text) in (4, 6):
        return " ".join(decimals(text[at : at + 2]) for at in range(0, len(text), 2))
    return digits(text)


def roman_value(numeral: str) -> int | None:
    """The value of a well-formed Roman numeral in capitals."""
    if not numeral or not _ROMAN.fullmatch(numeral):
        return None
    values = [_ROMAN_VALUES[letter] for letter in numeral]
    return sum(-v if v < after else v for v, after in zip(values, [*values[1:], 0], strict=True))


def _part(denominator: int) -> str:
    if denominator in (2, 3):
        return "medio" if denominator == 2 else "tercio"
    if 10 < denominator < 100:
        return _joined(cardinal(denominator, "masculine")).removesuffix("a") + "avo"
    if denominator == 10**6:
        return "millonésimo"
    is_round = len(str(denominator).rstrip("0")) == 1
    return ordinal(denominator) if is_round and 1 < denominator < 10**6 else ""


def _joined(words: str) -> str:
    """A number as the first part of one word, which loses its own accent."""
    return words.replace(" y ", "i").replace(" ", "").translate(str.maketrans("éóú", "eou"))

"""Numbers in words."""

from typing import Literal, TypeAlias

from synth.text.tables import mapping

Form: TypeAlias = Literal["alone", "masculine", "feminine"]
"""What a number agrees with: nothing (veintiuno), or a noun (veintiún, veintiuna)."""

LONGEST_NUMBER = 24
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
    return " ".join(cardinal(int(digit)) for digit in text if digit.isdigit())

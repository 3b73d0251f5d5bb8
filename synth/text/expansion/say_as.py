"""Readings that SSML's `say-as` asks for by name."""

import logging
import re
from collections.abc import Callable

from synth.errors import suggest
from synth.phones import Dialect
from synth.text.expansion.amounts import AMOUNT, WHOLE, read_amount, value
from synth.text.expansion.calendar import clock, date_words
from synth.text.expansion.codes import characters, telephone
from synth.text.expansion.numbers import cardinal, ordinal, roman_value
from synth.text.expansion.readers import expand_at
from synth.text.expansion.site import Site

_log = logging.getLogger(__name__)

_LONGEST = 200


def say_as(text: str, kind: str, order: str | None, dialect: Dialect) -> str | None:
    """`order` gives the parts of a date, as in `dmy`.

    Where the kind is unknown or does not fit, SSML asks that the text be read as any other: None.
    """
    site = Site(dialect)
    readers: dict[str, Callable[[], str | None]] = {
        **dict.fromkeys(
            ("characters", "spell-out", "verbatim", "digits"), lambda: characters(text)
        ),
        **dict.fromkeys(("cardinal", "number", "fraction"), lambda: _number(text, site)),
        **dict.fromkeys(("currency", "unit"), lambda: _whole_expansion(text, site)),
        "ordinal": lambda: _ordinal(text, site),
        "date": lambda: _date(text, order, site),
        "time": lambda: _time(text, site),
        "telephone": lambda: ("más " if text.startswith("+") else "") + telephone(text),
    }
    if kind not in readers:
        remedy = suggest(kind, readers)
        _log.warning(f"<say-as> has no '{kind}', so its text is read as usual. {remedy}")
        return None
    if len(text) > _LONGEST or not (words := readers[kind]()):
        _log.warning(f"<say-as> cannot read '{text[:40]}' as {kind}, so it is read as usual.")
        return None
    return words


def _whole_expansion(text: str, site: Site) -> str | None:
    found = expand_at(text, 0, site)
    return found[0] if found and found[1] == len(text) else None


def _number(text: str, site: Site) -> str | None:
    if match := re.fullmatch(AMOUNT, text):
        return read_amount(match, site).said()
    number = roman_value(text.upper())
    return cardinal(number) if number else None


def _ordinal(text: str, site: Site) -> str | None:
    number = (
        value(text) if re.fullmatch(WHOLE, text) and len(text) < 10 else roman_value(text.upper())
    )
    return ordinal(number) if number else _whole_expansion(text, site)


def _date(text: str, order: str | None, site: Site) -> str | None:
    parts = re.split("[-/. ]", text)
    # Some services write the format out, as `dd/mm/yyyy`, and some dates have no separators.
    order = "".join(dict.fromkeys(re.findall("[dmy]", (order or "").lower())))
    if len(text) == 8 and text.isdecimal():
        widths = "".join(r"(\d{4})" if field == "y" else r"(\d\d)" for field in order or "ymd")
        parts = re.split(widths, text)[1:-1] or parts
    if not order:
        order = ("ymd" if len(parts[0]) == 4 else "dmy")[: len(parts)]
    if len(order) != len(parts) or not all(part.isdecimal() and len(part) <= 4 for part in parts):
        return _whole_expansion(text, site)
    fields = dict(zip(order, parts, strict=True))
    if not (1 <= int(fields.get("d", 1)) <= 31 and 1 <= int(fields.get("m", 1)) <= 12):
        return None
    return date_words(int(fields.get("d", 0)), fields.get("m"), fields.get("y"), site)


def _time(text: str, site: Site) -> str | None:
    match = re.fullmatch(r"(\d\d?)(?:[:.]([0-5]\d))?", text)
    return clock(int(match[1]), int(match[2] or 0)) if match else _whole_expansion(text, site)

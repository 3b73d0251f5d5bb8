"""Dates and times of day."""

import re

from synth.text.expansion.amounts import Amount
from synth.text.expansion.numbers import cardinal
from synth.text.expansion.site import WORD_END, Rule, Site, any_of, noun_after
from synth.text.tables import mapping, word_class

_DAY = r"(?P<day>[12]\d|3[01]|0?[1-9])"
_MONTH = r"(?P<month>1[0-2]|0?[1-9])"
_YEAR = r"(?P<year>[12]\d{3})"
_END = r"(?![\d/]|[.,:-]\d)"
_HOUR = r"(?P<hour>2[0-4]|[01]?\d)"
_MINUTE = r"(?P<minute>[0-5]\d)"
_HALF = r"(?P<half>[apAP])(?:\. ?[mM](?:\.(?! ?$| [A-ZÁÉÍÓÚ¿¡][a-záéíóú]))?|[mM])" + WORD_END
_HOURS = rf"(?P<hours>(?i:h|hs|hrs?)(?:\.(?= [a-z]))?|horas){WORD_END}"
_QUARTERS = {15: "cuarto", 30: "media"}
# The part of the day, by the hour at which it ends.
_PARTS = (
    (1, "de la noche"),
    (12, "de la mañana"),
    (13, "del mediodía"),
    (20, "de la tarde"),
    (24, "de la noche"),
)


def rules() -> list[Rule]:
    name = rf"(?P<month>(?i:{any_of(list(mapping('months')))})){WORD_END}"
    any_year = r"(?P<year>\d{4}|\d\d)"
    return [
        (rf"{_DAY}(?P<gap>[-/.]){_MONTH}(?P=gap){any_year}{_END}", _numeric_date),
        (rf"{_YEAR}(?P<gap>[-/.]){_MONTH}(?P=gap){_DAY}{_END}(?:T(?=\d))?", date),
        (rf"{_MONTH}/{_DAY}/{any_year}{_END}", date),
        (rf"{_DAY}/{_MONTH}{_END}", _day_and_month),
        (rf"{_DAY}(?: de |[-/ ]){name}(?:\.(?= \d| de))?(?:[-/ ]{_YEAR}{_END})?", date),
        (rf"{name}\.? {_DAY}(?:,? {_YEAR})?{_END}{WORD_END}", _month_first),
        (rf"(?P<hour>\d\d?):{_MINUTE}:(?P<second>[0-5]\d){_END}", _duration),
        (rf"{_HOUR}(?:(?P<gap>[:.h]){_MINUTE})?{_END}(?: ?{_HALF}| ?{_HOURS})?", _time),
    ]


def date(match: re.Match[str], site: Site) -> str:
    return date_words(int(match["day"]), match["month"], match.groupdict().get("year"), site)


def date_words(day: int | None, month: str | None, year: str | None, site: Site) -> str:
    """Any parts of a date. The first of the month is `primero` in America and `uno` in Spain."""
    parts = []
    if day:
        parts.append("primero" if day == 1 and site.dialect == "es-419" else cardinal(day))
    if month:
        names = list(dict.fromkeys(mapping("months").values()))
        parts.append(
            names[int(month) - 1] if month.isdecimal() else mapping("months")[month.lower()]
        )
    if year:
        parts.append(cardinal(int(year) + (2000 if len(year) == 2 and year[0] == "0" else 0)))
    return " de ".join(parts)


def _numeric_date(match: re.Match[str], site: Site) -> str | None:
    is_version = match["gap"] == "." and len(match["year"]) == 2 and len(match["month"]) == 1
    return None if is_version else date(match, site)


def _day_and_month(match: re.Match[str], site: Site) -> str | None:
    """`14/07` is a date, and so is `el 3/5`; a bare `3/5` is a fraction."""
    padded = "0" in (match["month"][0], match["day"][0])
    return date(match, site) if padded or site.before[0] in word_class("before-date") else None


def _month_first(match: re.Match[str], site: Site) -> str | None:
    """`abril 30`, but neither `en abril 30 personas` nor `el mar. 30`."""
    unsure = site.before[0] in ("de", "en") or noun_after(match) or match["month"].lower() == "mar"
    return None if unsure and not match["year"] else date(match, site)


def _duration(match: re.Match[str], site: Site) -> str:
    hours, minutes, seconds = (
        Amount("", str(int(match[part]))) for part in ("hour", "minute", "second")
    )
    return (
        f"{hours.counting('hora', 'horas', 'feminine')} "
        f"{minutes.counting('minuto', 'minutos', 'masculine')} y "
        f"{seconds.counting('segundo', 'segundos', 'masculine')}"
    )


def _time(match: re.Match[str], site: Site) -> str | None:
    after_article = site.before[0] in ("la", "las")
    if match["minute"]:
        sure = match["gap"] != "." or (match["hours"] and match["hours"] != "horas")
        sure = sure or (after_article and (match["hours"] or not noun_after(match)))
    else:
        sure = False
    if not (sure or match["half"]):
        return None
    hour, minute = int(match["hour"]), int(match["minute"] or 0)
    words = clock(hour, minute)
    if match["half"]:
        hour = hour % 12 + (12 if match["half"] in "pP" else 0)
        return f"{words} {next(part for until, part in _PARTS if hour < until)}"
    return f"{words} horas" if match["hours"] and not minute and hour != 1 else words


def clock(hour: int, minute: int) -> str:
    name = cardinal(hour, "feminine")
    return f"{name} y {_QUARTERS.get(minute) or cardinal(minute)}" if minute else name

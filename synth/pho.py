"""The `.pho` format of MBROLA: a phone, its duration and its F0 points on each line.

Gains and contexts have no place in that format, so our own files carry them in comments.
"""

import logging
import re
from collections.abc import Iterator
from dataclasses import fields, replace
from pathlib import Path

from synth.errors import EscuchaError, suggest
from synth.files import decode_text, read_bytes
from synth.mbrola import STRESS, Voice, voices
from synth.phones import PHONES, SILENCE
from synth.target import Context, Phone, Target

_log = logging.getLogger(__name__)

LONGEST_S = 4 * 3600
_FORMAT = 1
_HEADER = re.compile(r"; *escucha pho (\d{1,9})\b")
_RATIO = re.compile(r";;\s*([TF])\s*=\s*(\S*)")
_RATIOS = (0.1, 10.0)
_GAIN = re.compile(r"\bgain=(\S+)")
_FLAGS = {field.name.replace("_", "-"): field.name for field in fields(Context)}
_FLUSH = re.compile(r";;\s*FLUSH\s+(\S+)")
_BRIDGE_MS = 10


def symbol_sets() -> list[str]:
    """The MBROLA voices whose symbols are known."""
    return list(voices())


def check_symbols(voice: str | None) -> None:
    if voice is not None and voice not in voices():
        raise EscuchaError(f"The symbols of '{voice}' are not known. {suggest(voice, voices())}")


def read_pho_file(path: Path, symbols: str | None = None) -> Target:
    return read_pho(decode_pho(read_bytes(path, limit_mb=20)), symbols, name=str(path))


def decode_pho(data: bytes) -> str:
    """MBROLA ends a line at a line feed only, and its sample files have stray carriage returns."""
    return decode_text(data.replace(b"\r", b" ") if b"\n" in data else data)


def read_pho(text: str, symbols: str | None = None, *, name: str = "the .pho text") -> Target:
    """The Target of a file in our symbols, or in those of the named MBROLA voice."""
    header = _HEADER.match(text)
    if header and int(header[1]) > _FORMAT:
        raise EscuchaError(f"{name} was written by a newer escucha. Upgrade it.")
    lines = text.replace("\x1a", " ").split("\n")
    flushes = {"#", *_FLUSH.findall(text)}
    known = _voice(symbols or _evident_voice(lines, flushes, name)).ours
    phones: list[Phone] = []
    ratios = {"T": 1.0, "F": 1.0}
    for number, line in enumerate(lines, 1):
        try:
            if ratio := _RATIO.match(line.strip()):
                ratios[ratio[1]] = _ratio(ratio[2])
            if _symbol(line) not in flushes:
                phones += _read_line(line, known, ratios, annotated=bool(header))
        except EscuchaError as error:
            raise EscuchaError(f"{name}, line {number}: {error}") from error
    target = Target(tuple(_without_instants(phones)))
    if not target.phones:
        raise EscuchaError(f"There is no phone in {name}. A line looks like: a 80 50 200")
    if target.seconds > LONGEST_S:
        raise EscuchaError(f"{name} lasts more than the limit of {LONGEST_S} s. Split it.")
    return target


def write_pho(target: Target, symbols: str | None = None) -> str:
    """A Target in our own symbols and whole, or as the named MBROLA voice can take it."""
    if symbols is None:
        lines = [_line(phone.symbol, phone) + _annotation(phone) for phone in target.phones]
        return "\n".join([f"; escucha pho {_FORMAT}", *lines, ""])
    voice = _voice(symbols)
    spelt: list[Phone] = []
    for phone, (symbol, bridge) in zip(target.phones, voice.spell(target.phones), strict=True):
        phone = replace(phone, symbol=symbol)
        if spelt and spelt[-1].symbol == symbol and (symbol, symbol) not in voice.diphones:
            phone = _merged(spelt.pop(), phone)
        if bridge:
            bridge_ms = min(_BRIDGE_MS, phone.duration_ms / 3)
            shortened = replace(phone, duration_ms=phone.duration_ms - bridge_ms)
            spelt += [shortened, Phone(bridge, bridge_ms)]
        else:
            spelt.append(phone)
    return "\n".join([*(_line(phone.symbol, phone) for phone in spelt), ""])


def _merged(first: Phone, second: Phone) -> Phone:
    both = Target((first, second))
    duration_ms = first.duration_ms + second.duration_ms
    f0 = tuple((100 * ms / duration_ms, hz) for ms, hz in zip(*both.contour(), strict=True))
    return replace(first, duration_ms=duration_ms, f0=f0)


def _without_instants(phones: list[Phone]) -> list[Phone]:
    """A phone of 0 ms is not said, and its F0 passes to the edge of its neighbour."""
    kept: list[Phone] = []
    waiting: tuple[tuple[float, float], ...] = ()
    for phone in phones:
        if phone.duration_ms:
            kept.append(replace(phone, f0=waiting + phone.f0) if waiting else phone)
            waiting = ()
        elif kept:
            kept[-1] = replace(kept[-1], f0=kept[-1].f0 + tuple((100, hz) for _, hz in phone.f0))
        else:
            waiting += tuple((0, hz) for _, hz in phone.f0)
    return kept


def _symbol(line: str) -> str:
    """The first word of a line. One with none is as good as a flush."""
    return next(iter(line.partition(";")[0].split()), "#")


def _read_line(
    line: str, known: dict[str, str], ratios: dict[str, float], *, annotated: bool
) -> Iterator[Phone]:
    content, _, comment = line.partition(";")
    symbol, *rest = re.sub(r"[()]|,(?=[^()]*\))", " ", content).split() or ["#"]
    if symbol == "#":
        return
    if symbol not in known:
        raise EscuchaError(f"There is no phone '{symbol[:20]}'. {suggest(symbol[:20], known)}")
    if len(rest) % 2 == 0:
        raise EscuchaError("A phone needs a duration, then pairs of position and F0: a 80 50 200")
    duration_ms, *points = map(_number, rest)
    f0 = zip(points[::2], (hz * ratios["F"] for hz in points[1::2]), strict=True)
    notes = comment.split() if annotated else []
    flags = {_FLAGS[note]: True for note in notes if note in _FLAGS}
    gain = _GAIN.search(comment) if annotated else None
    phone = Phone(
        SILENCE,
        duration_ms * ratios["T"],
        tuple(sorted(f0, key=lambda point: point[0])),
        _number(gain[1]) if gain else 0.0,
        Context(**{"stressed": known[symbol].startswith(STRESS), **flags}),
    )
    replace(phone, duration_ms=phone.duration_ms or 1).check()
    yield from _split(phone, known[symbol].removeprefix(STRESS))


def _split(phone: Phone, spelling: str) -> Iterator[Phone]:
    """The phone under another symbol, or two that share its time and F0 points."""
    symbols = spelling.split("+")
    count = len(symbols)
    for index, symbol in enumerate(symbols):
        f0 = tuple(
            (position * count - 100 * index, hz)
            for position, hz in phone.f0
            if min(int(position * count / 100), count - 1) == index
        )
        yield replace(phone, symbol=symbol, duration_ms=phone.duration_ms / count, f0=f0)


def _number(text: str) -> float:
    try:
        return float(text.replace(",", "."))
    except ValueError:
        raise EscuchaError(f"'{text[:20]}' is not a number.") from None


def _ratio(text: str) -> float:
    low, high = _RATIOS
    if not low <= (ratio := _number(text)) <= high:
        raise EscuchaError(f"A ratio must be from {low:g} to {high:g}, not {ratio:g}.")
    return ratio


def _line(symbol: str, phone: Phone) -> str:
    numbers = [phone.duration_ms, *(number for point in phone.f0 for number in point)]
    return " ".join([symbol, *(f"{round(number, 2):.8g}" for number in numbers)])


def _annotation(phone: Phone) -> str:
    notes = [note for note, name in _FLAGS.items() if getattr(phone.context, name)]
    notes += [f"gain={round(phone.gain_db, 2):g}"] if phone.gain_db else []
    return f" ; {' '.join(notes)}" if notes else ""


def _evident_voice(lines: list[str], flushes: set[str], name: str) -> str | None:
    """The only MBROLA voice that explains the symbols that are not ours, if there is one."""
    used = set(map(_symbol, lines)) - flushes
    fitting = [voice for voice, symbols in voices().items() if used <= symbols.ours.keys()]
    if used <= PHONES.keys() or len(fitting) != 1:
        return None
    _log.warning(f"{name} is read in the symbols of MBROLA's {fitting[0]}. See --symbols.")
    return fitting[0]


def _voice(name: str | None) -> Voice:
    check_symbols(name)
    return Voice() if name is None else voices()[name]

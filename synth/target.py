"""What is to be said: phones, each with a duration, F0 points and a gain."""

from bisect import bisect_right
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

from synth.errors import EscuchaError, suggest
from synth.phones import PHONES, SILENCE

DURATION_MS = (1.0, 60_000.0)
F0_HZ = (10.0, 2000.0)
GAIN_DB = (-60.0, 20.0)
_PERCENT = (0.0, 100.0)
_PIECE_MS = 30_000


@dataclass(frozen=True, slots=True)
class Context:
    """Where a phone stands. Selection uses it to find like units; methods ignore it."""

    stressed: bool = False
    coda: bool = False
    starts_word: bool = False
    ends_word: bool = False
    in_last_syllable: bool = False
    """Whether its syllable is the last of an intonation group."""


@dataclass(frozen=True, slots=True)
class Phone:
    symbol: str
    duration_ms: float
    f0: tuple[tuple[float, float], ...] = ()
    """Pairs of position (percent of the phone) and Hz. F0 is linear between them, across phones."""
    gain_db: float = 0.0
    context: Context = Context()

    def check(self) -> None:
        """Refuse a phone from outside that cannot be said, with the allowed range."""
        if self.symbol not in PHONES:
            raise EscuchaError(f"There is no phone '{self.symbol}'. {suggest(self.symbol, PHONES)}")
        _check_range("A duration", self.duration_ms, DURATION_MS, "ms")
        _check_range("A gain", self.gain_db, GAIN_DB, "dB")
        for position, hz in self.f0:
            _check_range("A position", position, _PERCENT, "percent")
            _check_range("An F0", hz, F0_HZ, "Hz")


@dataclass(frozen=True, slots=True)
class Target:
    phones: tuple[Phone, ...]

    @property
    def seconds(self) -> float:
        return sum(phone.duration_ms for phone in self.phones) / 1000

    @classmethod
    def joined(cls, targets: Iterable["Target"]) -> "Target":
        return cls(tuple(phone for target in targets for phone in target.phones))

    def contour(self) -> tuple[list[float], list[float]]:
        """The time in ms and the Hz of every F0 point."""
        times_ms, f0_hz, start = [], [], 0.0
        for phone in self.phones:
            for position, hz in phone.f0:
                times_ms.append(start + phone.duration_ms * position / 100)
                f0_hz.append(hz)
            start += phone.duration_ms
        return times_ms, f0_hz

    def scaled(self, *, pitch: float = 1, rate: float = 1) -> "Target":
        """With F0 multiplied by `pitch` and speed by `rate`."""
        if pitch == rate == 1:
            return self
        return Target(
            tuple(
                replace(
                    phone,
                    duration_ms=phone.duration_ms / rate,
                    f0=tuple((position, hz * pitch) for position, hz in phone.f0),
                )
                for phone in self.phones
            )
        )

    def pieces(self) -> Iterator["Target"]:
        """Stretches of about half a minute, cut after pauses, with the same F0 as the whole."""
        contour = self.contour()
        first, start_ms, end_ms = 0, 0.0, 0.0
        for after, phone in enumerate(self.phones, 1):
            end_ms += phone.duration_ms
            enough_ms = _PIECE_MS if phone.symbol == SILENCE else 4 * _PIECE_MS
            if end_ms - start_ms < enough_ms and after < len(self.phones):
                continue
            phones = list(self.phones[first:after])
            if contour[0] and len(phones) < len(self.phones):
                opening, closing = (
                    (0.0, _f0_at(start_ms, *contour)),
                    (100.0, _f0_at(end_ms, *contour)),
                )
                phones[0] = replace(phones[0], f0=(opening, *phones[0].f0))
                phones[-1] = replace(phones[-1], f0=(*phones[-1].f0, closing))
            yield Target(tuple(phones))
            first, start_ms = after, end_ms


def _f0_at(time_ms: float, times_ms: list[float], f0_hz: list[float]) -> float:
    after = bisect_right(times_ms, time_ms)
    if after in (0, len(times_ms)):
        return f0_hz[max(after - 1, 0)]
    share = (time_ms - times_ms[after - 1]) / (times_ms[after] - times_ms[after - 1])
    return f0_hz[after - 1] + share * (f0_hz[after] - f0_hz[after - 1])


def _check_range(what: str, value: float, limits: tuple[float, float], unit: str) -> None:
    low, high = limits
    if not low <= value <= high:
        raise EscuchaError(f"{what} must be from {low:g} to {high:g} {unit}, not {value:g}.")

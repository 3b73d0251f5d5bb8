"""What is to be said: phones, each with a duration, F0 points and a gain."""

from dataclasses import dataclass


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


@dataclass(frozen=True, slots=True)
class Target:
    phones: tuple[Phone, ...]

    @property
    def seconds(self) -> float:
        return sum(phone.duration_ms for phone in self.phones) / 1000

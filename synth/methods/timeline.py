"""Which stretch of recorded speech fills which stretch of the output, and at what F0."""

from dataclasses import dataclass, replace
from functools import cache
from typing import NamedTuple, Self

import numpy as np

from synth.arrays import Flags, Floats, Indices
from synth.dsp.compiled import kernel
from synth.dsp.windows import read_only
from synth.phones import PHONES, Manner
from synth.target import Phone, Target
from synth.units import MarkedSpeech, Units

# Whatever the Target and the factors multiply out to, a period stays one that can be made.
LOWEST_HZ, HIGHEST_HZ = 10.0, 2000.0


class Melody(NamedTuple):
    """F0 points by output sample. With none, the recording keeps its own F0, times `factor`."""

    times: Floats
    hz: Floats
    factor: float = 1.0


@dataclass(frozen=True, eq=False)
class Timeline:
    """Samples `starts[i]:ends[i]` of the speech fill `edges[i]:edges[i + 1]` of the output.

    There are two stretches for each phone, or one and no phones for a whole recording.
    """

    speech: MarkedSpeech
    starts: Indices
    ends: Indices
    edges: Floats
    melody: Melody
    phones: tuple[Phone, ...] = ()
    own_hz: Floats | None = None
    """As in `Units`."""

    @classmethod
    def of_units(cls, units: Units, target: Target) -> Self:
        phones = target.phones
        durations = np.array([phone.duration_ms * units.speech.rate / 1000 for phone in phones])
        starts, ends = np.array(units.starts, np.int64), np.array(units.ends, np.int64)
        edges = _edges(durations, ends - starts, _are(phones, ("plosive", "affricate")))
        melody = _melody(phones, edges[::2])
        return cls(_uniform(units.speech), starts, ends, edges, melody, phones, units.own_hz)

    @classmethod
    def of_recording(cls, speech: MarkedSpeech, melody: Melody, speed: float) -> Self:
        length = len(speech.samples)
        closed = replace(
            speech, marks=np.append(speech.marks, length), voiced=np.append(speech.voiced, False)
        )
        edges = np.array([0, max(1, length / speed)], np.float64)
        return cls(_uniform(closed), np.array([0]), np.array([length]), edges, melody)

    @property
    def length(self) -> int:
        return round(float(self.edges[-1]))

    def are(self, *manners: Manner) -> Flags:
        """For each phone, whether it has one of these manners."""
        return _are(self.phones, manners)


def _are(phones: tuple[Phone, ...], manners: tuple[Manner, ...]) -> Flags:
    symbols = _symbols_of(manners)
    return np.array([phone.symbol in symbols for phone in phones], bool)


@cache
def _symbols_of(manners: tuple[Manner, ...]) -> frozenset[str]:
    return frozenset(symbol for symbol, features in PHONES.items() if features.manner in manners)


@kernel
def _edges(durations: Floats, recorded: Indices, bursts: Flags) -> Floats:
    """The halves of a phone stretch alike, but a burst keeps its length: the closure gives way."""
    edges = np.zeros(len(recorded) + 1)
    for phone, duration in enumerate(durations):
        first, second = recorded[2 * phone], recorded[2 * phone + 1]
        alike = duration * (second + 0.5) / (first + second + 1)
        second_half = min(second, max(alike, 0.7 * duration)) if bursts[phone] else alike
        edges[2 * phone + 2] = edges[2 * phone] + duration
        edges[2 * phone + 1] = edges[2 * phone + 2] - second_half
    return edges


def _melody(phones: tuple[Phone, ...], bounds: Floats) -> Melody:
    edges, times, hz = bounds.tolist(), [], []
    for phone, start, end in zip(phones, edges, edges[1:], strict=False):
        for percent, value in phone.f0:
            times.append(start + (end - start) * percent / 100)
            hz.append(value)
    order = np.argsort(unsorted := np.array(times, np.float64), kind="stable")
    return Melody(unsorted[order], np.array(hz, np.float64)[order])


def _uniform(speech: MarkedSpeech) -> MarkedSpeech:
    return MarkedSpeech(
        read_only(speech.samples),
        speech.rate,
        read_only(speech.marks, np.int64),
        read_only(speech.voiced, np.bool_),
    )

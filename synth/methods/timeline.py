"""Which stretch of recorded speech fills which stretch of the output, and at what F0."""

from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from synth.arrays import Flags, Floats, Indices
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

    @classmethod
    def of_units(cls, units: Units, target: Target) -> Self:
        phones = target.phones
        durations = np.array([phone.duration_ms for phone in phones]) * units.speech.rate / 1000
        bounds = np.concatenate([[0.0], np.cumsum(durations)])
        starts, ends = np.array(units.starts, np.int64), np.array(units.ends, np.int64)
        edges = np.repeat(bounds, 2)[1:]
        edges[1::2] -= _second_halves(durations, ends - starts, phones)
        return cls(_uniform(units.speech), starts, ends, edges, _melody(phones, bounds), phones)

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
    return np.array([PHONES[phone.symbol].manner in manners for phone in phones], bool)


def _second_halves(durations: Floats, recorded: Indices, phones: tuple[Phone, ...]) -> Floats:
    """The halves of a phone stretch alike, but a burst keeps its length: the closure gives way."""
    first, second = recorded[::2], recorded[1::2]
    alike = durations * (second + 0.5) / (first + second + 1)
    burst = np.minimum(second, np.maximum(alike, 0.7 * durations))
    return np.where(_are(phones, ("plosive", "affricate")), burst, alike)


def _melody(phones: tuple[Phone, ...], bounds: Floats) -> Melody:
    edges = bounds.tolist()
    points = [
        (start + (end - start) * percent / 100, hz)
        for phone, start, end in zip(phones, edges, edges[1:], strict=False)
        for percent, hz in sorted(phone.f0, key=lambda point: point[0])
    ]
    times, hz = np.array(points, np.float64).reshape(-1, 2).T.copy()
    return Melody(times, hz)


def _uniform(speech: MarkedSpeech) -> MarkedSpeech:
    return MarkedSpeech(
        read_only(speech.samples),
        speech.rate,
        read_only(speech.marks, np.int64),
        read_only(speech.voiced, np.bool_),
    )

"""Labelled speech, from which a speaker's prosody is learnt."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from synth.arrays import Floats
from synth.phones import PHONES
from synth.text.sentence import IntonationGroup, Sentence

# Other consonants bend F0 for reasons that have nothing to do with melody.
_STEADY = ("vowel", "glide", "nasal", "lateral")
_WIDEST_ST = 14


@dataclass(frozen=True, eq=False)
class Recording:
    sentences: tuple[Sentence, ...]
    starts_s: Floats
    """One for each phone of the sentences, in order. A gap after a phone's end is a pause."""
    ends_s: Floats
    f0_hz: Floats
    """Frame `i` lies at `i * f0_hop_s`, and is 0 where unvoiced."""
    f0_hop_s: float


@dataclass(frozen=True, eq=False)
class SpokenGroup:
    """One intonation group of a recording."""

    group: IntonationGroup
    opens_sentence: bool
    durations_ms: Floats
    gaps_ms: Floats
    """The pause after each phone; NaN after the last of the recording."""
    times_ms: Floats
    """When each F0 value was spoken, from the start of the group and leaving out its pauses."""
    semitones: Floats
    """F0 in vowels and sonorants, from the speaker's median."""


def spoken_groups(recording: Recording, median_hz: float) -> Iterator[SpokenGroup]:
    durations = 1000 * (recording.ends_s - recording.starts_s)
    gaps = 1000 * np.append(recording.starts_s[1:] - recording.ends_s[:-1], np.nan)
    start = 0
    for sentence in recording.sentences:
        for index, group in enumerate(sentence.groups):
            span = slice(start, start + len(group.phones))
            times, hz = _track(recording, group, span)
            semitones = 12 * np.log2(hz / median_hz)
            sane = np.abs(semitones) < _WIDEST_ST
            track = times[sane], _despiked(semitones[sane])
            yield SpokenGroup(group, not index, durations[span], gaps[span], *track)
            start = span.stop


def _track(recording: Recording, group: IntonationGroup, span: slice) -> tuple[Floats, Floats]:
    starts, ends, hop = recording.starts_s[span], recording.ends_s[span], recording.f0_hop_s
    frames = np.arange(int(starts[0] / hop) + 1, min(int(ends[-1] / hop), len(recording.f0_hz)))
    times, hz = frames * hop, recording.f0_hz[frames]
    phone = np.searchsorted(starts, times, side="right") - 1
    steady = np.array([PHONES[symbol].manner in _STEADY for symbol in group.phones])
    kept = steady[phone] & (times < ends[phone]) & (hz > 0)
    elapsed = np.cumsum(ends - starts) - (ends - starts)
    return 1000 * (elapsed[phone] + times - starts[phone])[kept], hz[kept]


def _despiked(values: Floats) -> Floats:
    if not len(values):
        return values
    windows = np.lib.stride_tricks.sliding_window_view(np.pad(values, 2, mode="edge"), 5)
    return np.asarray(np.median(windows, axis=1))

"""Giving consonants back the contrast in level that a recording has lost.

Prompts for the telephone are compressed until a consonant is as loud as a vowel, and a speaker who
is not native may glide through a trill. Speech with neither fault is left almost as it is.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence

import numpy as np

from synth.arrays import Floats
from synth.audio import Audio
from synth.phones import PHONES
from synth.voice.features import FRAME_S
from synth.voice.labelling import Labelled
from synth.voice.labels import Labels

# Decibels from the vowels: about those of the native speakers of `estefania` and `daniel-dona`.
_LOUDEST_DB = {"glide": -1.0, "nasal": -2.0, "lateral": -1.5, "tap": -3.0, "trill": -4.0}
_LOUDEST_DB |= {"approximant": -4.0, "plosive": -14.0, "affricate": -11.0, "fricative": -11.0}
_LOUDEST_OF_PHONE_DB = {"b": -4.5, "d": -4.5, "g": -4.5, "f": -15.0, "T": -15.0, "s": -9.0}
_LOUDEST_OF_PHONE_DB |= {"z": -7.0, "x": -9.0, "i": -1.5, "u": -1.5}
_RAMP_S = 0.015
_CONTACTS, _CONTACT_DB = 3, 15.0
_ENVELOPE_S = 0.01
_TRILLED_DB = 6.0


def phone_gains(corpus: Sequence[Labelled]) -> dict[str, float]:
    """For each phone that is usually too loud, the decibels that bring it down."""
    levels: dict[str, list[float]] = defaultdict(list)
    for each in corpus:
        energy = np.append(0, np.cumsum(10 ** (each.cepstra[:, 0] / 10), dtype=np.float64))
        frames = np.rint(each.labels.edges_s / FRAME_S).astype(int).clip(0, len(energy) - 1)
        powers = np.diff(energy[frames]) / np.maximum(np.diff(frames), 1)
        for symbol, level in zip(each.labels.symbols, 10 * np.log10(powers + 1e-12), strict=True):
            levels[symbol].append(level)
    vowels = np.median([level for symbol in "aeiou" for level in levels.get(symbol, ())])
    return {
        symbol: min(0.0, float(vowels + loudest - np.median(own)))
        for symbol, own in levels.items()
        if (loudest := _LOUDEST_OF_PHONE_DB.get(symbol) or _LOUDEST_DB.get(PHONES[symbol].manner))
    }


def contrasted(audio: Audio, labels: Labels, gains_db: Mapping[str, float]) -> Audio:
    """The recording with those gains, and with tongue contacts in each trill that has none."""
    edges = np.rint(labels.edges_s * audio.rate).astype(int).clip(0, len(audio.samples))
    ramps = np.minimum(_RAMP_S * audio.rate, np.diff(edges) / 4)
    held = np.column_stack([edges[:-1] + ramps, edges[1:] - ramps]).ravel()
    gains = np.repeat([gains_db.get(symbol, 0.0) for symbol in labels.symbols], 2)
    curve_db = np.interp(np.arange(len(audio.samples)), held, gains)
    for symbol, start, end in zip(labels.symbols, edges, edges[1:], strict=False):
        if symbol == "rr" and _deepest_dip_db(audio.samples[start:end], audio.rate) < _TRILLED_DB:
            turns = np.linspace(0, _CONTACTS * np.pi, end - start)
            curve_db[start:end] -= _CONTACT_DB * np.sin(turns) ** 2
    return Audio((audio.samples * 10 ** (curve_db / 20)).astype(np.float32), audio.rate)


def _deepest_dip_db(samples: Floats, rate: int) -> float:
    """How far the level falls, at most, between two higher instants."""
    window = np.hanning(round(2 * _ENVELOPE_S * rate))
    if len(samples) <= len(window):
        return np.inf
    level = 10 * np.log10(np.convolve(samples.astype(np.float64) ** 2, window, "valid") + 1e-12)
    before, after = np.maximum.accumulate(level), np.maximum.accumulate(level[::-1])[::-1]
    return float((np.minimum(before, after) - level).max())

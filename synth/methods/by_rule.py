"""What the methods with no recordings share: their tables, F0, size of tract and vocal effort."""

import csv
from collections.abc import Sequence
from functools import cache
from importlib.resources import files
from itertools import groupby
from typing import TypeAlias

import numpy as np

from synth.arrays import Floats
from synth.audio import Audio
from synth.methods.levels import with_phone_gains
from synth.methods.timeline import HIGHEST_HZ, LOWEST_HZ, Timeline
from synth.phones import PHONES, SILENCE
from synth.target import Phone
from synth.units import MarkedSpeech

Row: TypeAlias = dict[str, str]

RATE = 16000
_PLAIN_F0_HZ = 120.0
_SAMPLED_MARKS = 4000
_SWELL_MS, _SWELL_FROM = 30, 0.5
_DYING_MS, _DYING_TO = 180, 0.2


def frame_times_ms(timeline: Timeline, hop: int) -> Floats:
    """A time every `hop` samples at `RATE`, to a little past the end."""
    length = round(timeline.length * RATE / timeline.speech.rate)
    return np.arange(length // hop + 2) * (1000 * hop / RATE)


def finished(samples: Floats, timeline: Timeline) -> Floats:
    """Sound made at `RATE`, at the voice's rate and with the Target's length and gains."""
    resampled = Audio(samples, RATE).resampled(timeline.speech.rate).samples
    return with_phone_gains(resampled[: timeline.length], timeline)


def formant_scale(speech: MarkedSpeech) -> float:
    """A tract that suits the voice's melody: a woman's F0 is near an octave above a man's, and
    her formants about 15% above his."""
    periods = np.diff(speech.marks[:_SAMPLED_MARKS])[speech.voiced[1:_SAMPLED_MARKS]]
    f0_hz = speech.rate / np.median(periods) if len(periods) else _PLAIN_F0_HZ
    return float(np.clip((f0_hz / _PLAIN_F0_HZ) ** 0.25, 1, 1.18))


def f0_at(timeline: Timeline, times_ms: Floats) -> Floats:
    melody = timeline.melody
    if not len(melody.times):
        return np.full(len(times_ms), _PLAIN_F0_HZ)
    hz = np.interp(times_ms * timeline.speech.rate / 1000, melody.times, melody.hz)
    return np.clip(hz, LOWEST_HZ, HIGHEST_HZ)


def effort_at(phones: Sequence[Phone], times_ms: Floats) -> Floats:
    """A gain that swells after each pause and dies away before the next."""
    points = [(0.0, 1.0)]
    start = 0.0
    for silent, group in groupby(phones, key=lambda phone: phone.symbol == SILENCE):
        span = sum(phone.duration_ms for phone in group)
        if not silent:
            swell, dying = min(_SWELL_MS, span / 4), min(_DYING_MS, span / 3)
            points += [(start, _SWELL_FROM), (start + swell, 1)]
            points += [(start + span - dying, 1), (start + span, _DYING_TO)]
        start += span
    return np.asarray(sampled(np.array(points), times_ms)[0])


def sampled(points: Floats, times_ms: Floats) -> Floats:
    """A row for each curve, from points that hold a time and then a value for each curve."""
    return np.array([np.interp(times_ms, points[:, 0], values) for values in points.T[1:]])


def in_context(phones: Sequence[Phone]) -> list[tuple[str, str]]:
    """Each symbol, with the place of the one that follows."""
    symbols = [phone.symbol for phone in phones]
    return list(zip(symbols, [*(PHONES[s].place for s in symbols[1:]), "none"], strict=True))


def rows_for(package: str, name: str, symbol: str, before: str) -> list[Row]:
    """A table's rows for a phone before a certain place, or else its general ones."""
    table = _table(package, name)
    return table.get((symbol, before)) or table[symbol, "-"]


def number(cell: str) -> float:
    return 0.0 if cell == "-" else float(cell)


@cache
def _table(package: str, name: str) -> dict[tuple[str, str], list[Row]]:
    lines = (files(package) / name).read_text(encoding="utf-8").splitlines()
    table: dict[tuple[str, str], list[Row]] = {}
    for row in csv.DictReader((line for line in lines if line[0] != "#"), delimiter="\t"):
        table.setdefault((row["phone"], row["before"]), []).append(row)
    return table

"""Marks at the instants of glottal closure, given an F0 track.

Each closure leaves a peak in the LPC residual. A search picks one peak per period: strong ones,
about a period apart, and around which the wave has the same shape from one period to the next.
"""

import numpy as np

from synth.arrays import Flags, Floats, Indices
from synth.dsp.compiled import kernel
from synth.dsp.filters import low_pass
from synth.dsp.lpc import residual_of
from synth.dsp.pitch.correlation import HOP, RATE
from synth.dsp.windows import dot

_ORDER = 10
_SPACING = 4.0
_SHAPE = 2.0
_SMOOTH = 1500.0
_EDGE = 0.3
_EMPH = 0.9


def runs_of(flags: Flags) -> Indices:
    """The start and stop of each stretch of true flags, a row each."""
    return np.flatnonzero(np.diff(flags, prepend=False, append=False)).reshape(-1, 2)


def excitation(signal: Floats, f0_hz: Floats) -> Floats:
    """The smoothed residual, turned so that closures point upwards whatever the polarity."""
    residual = residual_of(np.diff(signal, prepend=signal[:1]), RATE, order=_ORDER)
    pulses = low_pass(residual, _SMOOTH, RATE)
    voiced = pulses[np.repeat(f0_hz > 0, HOP)[: len(pulses)]]
    return pulses if np.sum(voiced * np.abs(voiced)) >= 0 else -pulses


def closures(signal: Floats, pulses: Floats, f0_hz: Floats) -> list[Floats]:
    """The times of the marks in each voiced run, in seconds."""
    margin = int(2 * RATE / f0_hz[f0_hz > 0].min(initial=RATE)) + 2 * HOP
    signal, pulses = np.pad(signal, margin), np.pad(pulses, margin)
    runs: list[Floats] = []
    for start, stop in runs_of(f0_hz > 0):
        periods = RATE / f0_hz[start:stop]
        first = max(0, int((start - 0.5) * HOP - _EDGE * periods[0])) + margin
        last = min(int((stop - 0.5) * HOP + _EDGE * periods[-1]) + margin, len(signal) - margin)
        inner = pulses[first:last]
        rises = (inner > pulses[first - 1 : last - 1]) & (inner >= pulses[first + 1 : last + 1])
        peaks = first + np.flatnonzero(rises)
        expected = np.interp(peaks - margin, np.arange(start, stop) * HOP, periods)
        chosen = peaks[_search(signal, pulses, peaks, expected, first, last, _SPACING, _SHAPE)]
        before, top, after = pulses[chosen - 1], pulses[chosen], pulses[chosen + 1]
        shift = 0.5 * (before - after) / ((before - top) + (after - top))
        runs.append((chosen + shift - margin) / RATE)
    return runs


@kernel
def _search(
    signal: Floats,
    pulses: Floats,
    peaks: Indices,
    periods: Floats,
    first: int,
    last: int,
    spacing: float,
    shape: float,
) -> Flags:
    total, came_from = np.full(len(peaks), np.inf), np.full(len(peaks), -1)
    end = -1
    for i in range(len(peaks)):
        peak, period = peaks[i], periods[i]
        width = int(period)
        around = pulses[peak - width // 2 : peak + width // 2 + 1]
        weakness = 1 - pulses[peak] / (3 * np.sqrt(dot(around, around) / len(around)) + 1e-12)
        # Starting late or ending early costs more than any period in between could.
        total[i] = 3 * max(0.0, (peak - first) / period - 1)
        wave = signal[peak - width // 4 : peak - width // 4 + width]
        power = dot(wave, wave)
        for j in range(i - 1, -1, -1):
            ratio = 2 * (peak - peaks[j]) / (period + periods[j])
            if ratio > 1.6:
                break
            cost = total[j] + spacing * abs(np.log(ratio))
            if ratio > 0.6 and cost < total[i]:
                earlier = signal[peaks[j] - width // 4 : peaks[j] - width // 4 + width]
                likeness = dot(wave, earlier) / np.sqrt(power * dot(earlier, earlier) + 1e-20)
                cost += shape * (1 - likeness)
                if cost < total[i]:
                    total[i], came_from[i] = cost, j
        total[i] += weakness
    best = np.inf
    for i in range(len(peaks)):
        cost = total[i] + 3 * max(0.0, (last - peaks[i]) / periods[i] - 1)
        if cost < best:
            best, end = cost, i
    chosen = np.zeros(len(peaks), np.bool_)
    while end >= 0:
        chosen[end], end = True, came_from[end]
    return chosen

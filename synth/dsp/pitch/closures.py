"""Marks at the instants of glottal closure, given an F0 track.

Each closure leaves a peak in the LPC residual. A search picks one peak per period: strong ones,
about a period apart, and around which the wave has the same shape from one period to the next.
"""

import numpy as np

from synth.arrays import Flags, Floats, Indices
from synth.dsp.compiled import kernel
from synth.dsp.pitch.track import HOP, RATE, runs_of
from synth.dsp.windows import dot

# The costs of a period: per unit of log ratio to the expected one, and for an unlike shape.
_SPACING, _SHAPE = 4.0, 4.0
_SHORTEST, _LONGEST = 0.6, 1.6
# Starting late or ending early costs more per period than any period in between could.
_UNMARKED = 7.0
_EDGE_PERIODS = 0.5


def pick_marks(signal: Floats, pulses: Floats, f0_hz: Floats) -> list[Floats]:
    """The times of the marks in each voiced run, in seconds, on upward peaks of `pulses`."""
    margin = int(2 * RATE / f0_hz[f0_hz > 0].min(initial=RATE)) + 2 * HOP
    length, signal, pulses = len(signal), np.pad(signal, margin), np.pad(pulses, margin)
    tops = np.flatnonzero((pulses[1:-1] > pulses[:-2]) & (pulses[1:-1] >= pulses[2:])) + 1
    runs: list[Floats] = []
    for start, stop in runs_of(f0_hz > 0).tolist():
        periods = RATE / f0_hz[start:stop]
        first = margin + max(0, int((start - 0.5) * HOP - _EDGE_PERIODS * periods[0]))
        last = margin + min(length, int((stop - 0.5) * HOP + _EDGE_PERIODS * periods[-1]))
        peaks = tops[slice(*np.searchsorted(tops, (first, last)))]
        expected = np.interp(peaks - margin, np.arange(start, stop) * HOP, periods)
        chosen = peaks[_search(signal, pulses, peaks, expected, first, last)]
        before, top, after = pulses[chosen - 1], pulses[chosen], pulses[chosen + 1]
        shift = 0.5 * (before - after) / ((before - top) + (after - top))
        runs.append((chosen + shift - margin) / RATE)
    return runs


@kernel
def _search(
    signal: Floats, pulses: Floats, peaks: Indices, periods: Floats, first: int, last: int
) -> Flags:
    total, came_from = np.zeros(len(peaks)), np.zeros(len(peaks), np.int64)
    end, best = -1, np.inf
    for i in range(len(peaks)):
        peak, period, width = peaks[i], periods[i], int(periods[i])
        total[i], came_from[i] = _UNMARKED * max(0.0, (peak - first) / period - 1), -1
        wave = signal[peak - width // 4 : peak - width // 4 + width]
        power = dot(wave, wave)
        for j in range(i - 1, -1, -1):
            ratio = 2 * (peak - peaks[j]) / (period + periods[j])
            if ratio > _LONGEST:
                break
            cost = total[j] + _SPACING * abs(np.log(ratio)) if ratio > _SHORTEST else np.inf
            if cost < total[i]:
                earlier = signal[peaks[j] - width // 4 : peaks[j] - width // 4 + width]
                likeness = dot(wave, earlier) / np.sqrt(power * dot(earlier, earlier) + 1e-20)
                if cost + _SHAPE * (1 - likeness) < total[i]:
                    total[i], came_from[i] = cost + _SHAPE * (1 - likeness), j
        around = pulses[peak - width // 2 : peak + width // 2 + 1]
        total[i] += 1 - pulses[peak] / (3 * np.sqrt(dot(around, around) / len(around)) + 1e-12)
        ending = total[i] + _UNMARKED * max(0.0, (last - peak) / period - 1)
        if ending < best:
            end, best = i, ending
    chosen = np.zeros(len(peaks), np.bool_)
    while end >= 0:
        chosen[end], end = True, came_from[end]
    return chosen

"""Period candidates from normalised cross-correlation, and the best path through them.

The plan is that of RAPT (Talkin, 1995): a few peaks per frame, then a Viterbi search with one
more state for unvoiced sound.
"""

from dataclasses import dataclass

import numpy as np

from synth.arrays import Floats, Indices
from synth.dsp.compiled import kernel
from synth.dsp.pitch.track import HOP, RATE
from synth.dsp.windows import cut, dot

_KEPT = 6


@dataclass(frozen=True, eq=False)
class Candidates:
    """A row per frame. Unused places have a correlation of -1."""

    f0_hz: Floats
    correlation: Floats


def correlate(
    signal: Floats, range_hz: tuple[float, float], *, window_ms: float, window_periods: float
) -> Candidates:
    """The highest peaks of each frame. A window is the longer of the two lengths given."""
    lags = np.arange(max(2, int(RATE / range_hz[1]) - 1), int(RATE / range_hz[0]) + 3)
    widths = np.maximum(window_ms * RATE / 1000, window_periods * lags).astype(np.int64)
    margin = int(lags[-1] + widths[-1])
    padded = np.pad(signal.astype(np.float32), margin)
    return Candidates(*_peaks(padded, margin, len(signal) // HOP + 1, lags, widths))


@kernel
def _peaks(
    signal: Floats, margin: int, frames: int, lags: Indices, widths: Indices
) -> tuple[Floats, Floats]:
    f0_hz = np.full((frames, _KEPT), RATE / lags[-1], np.float32)
    heights = np.full((frames, _KEPT), -1, np.float32)
    curve, energy = np.zeros(len(lags)), np.zeros(margin + 3)
    for frame in range(frames):
        around = signal[frame * HOP + margin - margin // 2 - 1 :]
        for i in range(margin + 2):
            energy[i + 1] = energy[i] + around[i] * around[i]
        for i in range(len(lags)):
            # The two windows lie either side of the frame's time, so no lag is early or late.
            early, width = margin // 2 + 1 - (lags[i] + widths[i]) // 2, widths[i]
            late = early + lags[i]
            power = (energy[early + width] - energy[early]) * (energy[late + width] - energy[late])
            curve[i] = dot(around[early : early + width], around[late:]) / np.sqrt(power + 1e-20)
        _keep_highest(curve, lags[0], f0_hz[frame], heights[frame])
    return f0_hz, heights


@kernel
def _keep_highest(curve: Floats, first_lag: int, f0_hz: Floats, heights: Floats) -> None:
    for i in range(1, len(curve) - 1):
        before, peak, after = curve[i - 1], curve[i], curve[i + 1]
        if peak <= 0 or peak <= before or peak < after:
            continue
        shift = 0.5 * (before - after) / (before - 2 * peak + after)
        height, lowest = min(1.0, peak - 0.25 * (before - after) * shift), 0
        for place in range(_KEPT):
            if heights[place] < heights[lowest]:
                lowest = place
        # A high voice has more multiples of its period than places: the short lags stay.
        if height > heights[lowest] + 0.05:
            f0_hz[lowest], heights[lowest] = RATE / (first_lag + i + shift), height


@kernel
def correlation_at(signal: Floats, f0_hz: Floats, width: int) -> Floats:
    """The normalised correlation along a track, in windows of `width` samples."""
    heights = np.zeros(len(f0_hz))
    early, late = np.empty(width, np.float32), np.empty(width, np.float32)
    for frame in range(len(f0_hz)):
        if f0_hz[frame]:
            lag = int(RATE / f0_hz[frame] + 0.5)
            cut(signal, frame * HOP - (lag + width) // 2, early)
            cut(signal, frame * HOP - (lag + width) // 2 + lag, late)
            heights[frame] = dot(early, late) / np.sqrt(dot(early, early) * dot(late, late) + 1e-30)
    return heights


def best_path(
    candidates: Candidates, costs: Floats, unvoiced_costs: Floats, *, jump: float, switch: float
) -> Floats:
    """F0 per frame, or 0. `jump` is the cost of an octave, `switch` of a change of voicing."""
    local = np.column_stack([np.where(candidates.correlation < 0, 1e3, costs), unvoiced_costs])
    states = _viterbi(np.log2(candidates.f0_hz), local.astype(np.float32), jump, switch)
    choices = np.pad(candidates.f0_hz, ((0, 0), (0, 1)))
    return choices[np.arange(len(states)), states].astype(np.float64)


@kernel
def _viterbi(octaves: Floats, local: Floats, jump: float, switch: float) -> Indices:
    frames = len(local)
    came_from = np.zeros((frames, _KEPT + 1), np.int8)
    total, previous = np.zeros(_KEPT + 1), np.zeros(_KEPT + 1)
    for frame in range(frames):
        total, previous = previous, total
        for state in range(_KEPT + 1):
            best = np.inf
            for before in range(_KEPT + 1):
                cost = previous[before]
                if state < _KEPT and before < _KEPT:
                    cost += jump * abs(octaves[frame, state] - octaves[max(frame - 1, 0), before])
                elif state != before:
                    cost += switch
                if cost < best:
                    best, came_from[frame, state] = cost, before
            total[state] = best + local[frame, state]
    states, last = np.zeros(frames, np.int64), 0
    for state in range(_KEPT + 1):
        if total[state] < total[last]:
            last = state
    for frame in range(frames - 1, -1, -1):
        states[frame] = last
        last = came_from[frame, last]
    return states

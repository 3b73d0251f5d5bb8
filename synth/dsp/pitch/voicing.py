"""Which frames of an F0 track are voiced: a logistic regression on six measures."""

from typing import NamedTuple

import numpy as np

from synth.arrays import Floats
from synth.dsp.filters import low_pass
from synth.dsp.pitch.candidates import correlation_at
from synth.dsp.pitch.track import RATE, STEP_S, frame_powers, runs_of

BAND_HZ = 800.0
_PULSE_BAND_HZ = 2000.0
_LEVEL_REACH_S, _QUIETEST_PASSAGE = 3, 0.01
# Loud noise can pass for a few frames. A true run is clearly periodic somewhere.
_FEWEST_FRAMES, _PROOF = 3, 0.68


class Evidence(NamedTuple):
    """A value per frame. Levels are in bels; the other measures are means over 25 ms."""

    level: Floats
    rise: Floats
    fall: Floats
    cost: Floats
    """Of the chosen F0 candidate."""
    steadiness: Floats
    """Correlation of the low band at the period."""
    pulsation: Floats
    """Correlation of the residual at the period. A tract that only rings on has none."""


# As printed by `python -m benchmarks.pitch.fit`: a constant, then a weight for each measure.
WEIGHTS = (1.68, 1.13, -0.93, 0.32, -5.53, 2.07, 6.07)


def level_of(signal: Floats) -> Floats:
    """The low band against the loudest nearby: a quiet passage is judged by itself, a pause not."""
    power, per_second = frame_powers(low_pass(signal, BAND_HZ, RATE)), round(1 / STEP_S)
    seconds = np.maximum.reduceat(power, np.arange(0, len(power), per_second))
    padded = np.pad(seconds, _LEVEL_REACH_S)
    nearby = np.lib.stride_tricks.sliding_window_view(padded, 2 * _LEVEL_REACH_S + 1).max(axis=1)
    loudest = np.maximum(nearby, max(_QUIETEST_PASSAGE * seconds.max(), 1e-8))
    relative: Floats = power / np.repeat(loudest, per_second)[: len(power)]
    return np.log10(np.maximum(relative, 1e-6))


def gather(band: Floats, residual: Floats, f0_hz: Floats, level: Floats, cost: Floats) -> Evidence:
    pulses = low_pass(np.diff(residual, prepend=residual[:1]), _PULSE_BAND_HZ, RATE)
    around = np.pad(level, 2, "edge")
    slope = around[4:] - around[:-4]
    return Evidence(
        level=level,
        rise=np.clip(slope, 0, 2),
        fall=np.clip(-slope, 0, 2),
        cost=_smoothed(cost),
        steadiness=_smoothed(correlation_at(band, f0_hz, 22 * RATE // 1000)),
        pulsation=_smoothed(correlation_at(pulses, f0_hz, 15 * RATE // 1000)),
    )


def decide(f0_hz: Floats, evidence: Evidence, *, least_odds: float = 0.0) -> Floats:
    """The track, with 0 where the log odds of voicing are lower than these."""
    odds = WEIGHTS[0] + sum(w * values for w, values in zip(WEIGHTS[1:], evidence, strict=True))
    kept = np.zeros_like(f0_hz)
    for start, stop in runs_of((odds > least_odds) & (f0_hz > 0)).tolist():
        if stop - start >= _FEWEST_FRAMES and evidence.steadiness[start:stop].max() >= _PROOF:
            kept[start:stop] = f0_hz[start:stop]
    return kept


def _smoothed(values: Floats) -> Floats:
    return np.convolve(np.pad(values, 2, "edge"), np.full(5, 0.2), "valid")

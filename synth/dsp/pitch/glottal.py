"""The default method: correlation of half-whitened speech, and marks at the glottal closures.

Windows shorter than a period follow F0 into the edges of voicing. Noise correlates well in such
windows too, so voicing also weighs a longer window, the level, its rise and the spectral tilt.
The weights were tuned on half of the reference recordings: see results/pitch.md.
"""

import numpy as np

from synth.arrays import Floats
from synth.audio import Audio
from synth.dsp.filters import low_pass
from synth.dsp.lpc import residual_of
from synth.dsp.pitch.candidates import Candidates, best_path, correlate, correlation_at
from synth.dsp.pitch.closures import pick_marks
from synth.dsp.pitch.polarity import skewness, upright
from synth.dsp.pitch.track import RATE, STEP_S, Pitch, frame_powers, marked, prepared

_BAND_HZ, _PULSE_BAND_HZ = 800.0, 2500.0
_ORDER, _EMPHASIS, _RESIDUAL_WEIGHT = 10, 0.95, 4.0
_SHORT_MS, _SHORT_PERIODS, _LONG_MS, _LONG_SHARE = 8.0, 0.8, 22, 0.1
# The costs of a candidate: per octave lower, and per octave beyond the speaker's range.
_LOWER, _BEYOND, _MARGIN_OCTAVES = 0.03, 0.6, 0.35
_JUMP, _SWITCH = 0.8, 0.6
# The cost of calling a frame unvoiced: at the loudest level, per dB of level, tilt and rise.
_LOUDEST, _PER_LEVEL, _PER_TILT, _PER_RISE, _CEILING = 1.0, 0.024, 0.01, -0.022, 0.67
_PER_STEADINESS, _USUAL_STEADINESS = 0.27, 0.7
_LEVEL_REACH_S, _QUIETEST_PASSAGE = 3, 0.01


def analyse(audio: Audio, range_hz: tuple[float, float]) -> Pitch:
    signal = prepared(audio)
    residual = residual_of(signal, RATE, order=_ORDER, emphasis=_EMPHASIS)
    whitened = signal + _RESIDUAL_WEIGHT * residual
    f0_hz = track(signal, whitened, range_hz)
    skew = skewness(residual, f0_hz)
    pulses = upright(low_pass(whitened, _PULSE_BAND_HZ, RATE), skew)
    return Pitch(f0_hz, marked(audio, pick_marks(signal, pulses, f0_hz)), skew)


def track(signal: Floats, whitened: Floats, range_hz: tuple[float, float]) -> Floats:
    """F0 per frame. A first path finds the speaker's range, and a second one keeps near it."""
    band = low_pass(whitened, _BAND_HZ, RATE)
    found = correlate(band, range_hz, window_ms=_SHORT_MS, window_periods=_SHORT_PERIODS)
    steady = correlation_at(band, found.f0_hz, _LONG_MS * RATE // 1000)
    octaves = np.log2(found.f0_hz / 160)
    costs = 1 - found.correlation + _LONG_SHARE * (found.correlation - steady) - _LOWER * octaves
    unvoiced = _unvoiced_costs(signal, found)
    unvoiced += _PER_STEADINESS * (steady.max(axis=1) - _USUAL_STEADINESS)
    f0_hz = best_path(found, costs, unvoiced, jump=_JUMP, switch=_SWITCH)
    if f0_hz.any():
        low, high = np.log2(np.percentile(f0_hz[f0_hz > 0], (15, 85)) / 160)
        beyond = np.maximum(np.maximum(low - octaves, octaves - high) - _MARGIN_OCTAVES, 0)
        f0_hz = best_path(found, costs + _BEYOND * beyond, unvoiced, jump=_JUMP, switch=_SWITCH)
    return f0_hz


def _unvoiced_costs(signal: Floats, found: Candidates) -> Floats:
    power = frame_powers(low_pass(signal, _BAND_HZ, RATE))
    periodic = power * np.maximum(found.correlation.max(axis=1), 0) ** 2
    level_db = 10 * np.log10(power / _loudest_nearby(periodic))
    tilt_db = 10 * np.log10(power / frame_powers(signal))
    around = np.pad(10 * np.log10(power), 2, "edge")
    rise_db = np.clip(around[4:] - around[:-4], 0, 20)
    costs = _LOUDEST + _PER_LEVEL * level_db + _PER_TILT * tilt_db + _PER_RISE * rise_db
    return np.asarray(np.minimum(costs, _CEILING))


def _loudest_nearby(power: Floats) -> Floats:
    """The level to judge a frame by: a quiet passage has its own, but a long pause does not."""
    per_second = round(1 / STEP_S)
    seconds = np.maximum.reduceat(power, np.arange(0, len(power), per_second))
    padded = np.pad(seconds, _LEVEL_REACH_S)
    nearby = np.lib.stride_tricks.sliding_window_view(padded, 2 * _LEVEL_REACH_S + 1).max(axis=1)
    floor = max(_QUIETEST_PASSAGE * seconds.max(), 1e-8)
    return np.repeat(np.maximum(nearby, floor), per_second)[: len(power)]

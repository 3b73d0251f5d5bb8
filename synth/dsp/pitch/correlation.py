"""Pitch in the manner of RAPT (Talkin, 1995), with marks on the peaks of the wave."""

import numpy as np

from synth.audio import Audio
from synth.dsp.filters import low_pass
from synth.dsp.pitch.candidates import best_path, correlate
from synth.dsp.pitch.closures import pick_marks
from synth.dsp.pitch.polarity import skewness, upright
from synth.dsp.pitch.track import RATE, Pitch, frame_powers, marked, prepared

_WINDOW_MS, _BAND_HZ = 7.5, 2000.0
_LAG_WEIGHT, _JUMP, _SWITCH = 0.3, 2.0, 0.8
# RAPT adds a constant to the energies that normalise a correlation, which damps quiet frames.
# Ours is relative to the loudest frame, so that the recording level does not matter.
_DAMPING = 1e-3
_VOICING_BIAS = 0.0


def analyse(audio: Audio, range_hz: tuple[float, float]) -> Pitch:
    signal = low_pass(prepared(audio), _BAND_HZ, RATE)
    found = correlate(signal, range_hz, window_ms=_WINDOW_MS, window_periods=1.0)
    power = frame_powers(signal)
    heights = found.correlation * (power / (power + _DAMPING * power.max() + 1e-10))[:, None]
    costs = 1 - heights * (1 - _LAG_WEIGHT * range_hz[0] / found.f0_hz)
    unvoiced = np.maximum(heights.max(axis=1), 0) + _VOICING_BIAS
    f0_hz = best_path(found, costs, unvoiced, jump=_JUMP, switch=_SWITCH)
    peaks = upright(signal, skewness(signal, f0_hz))
    return Pitch(f0_hz, marked(audio, pick_marks(signal, peaks, f0_hz)))

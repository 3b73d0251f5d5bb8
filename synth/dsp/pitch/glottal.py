"""The default method: correlation of half-whitened speech, and marks at the glottal closures.

Windows shorter than a period follow F0 into the edges of voicing, but noise correlates well in
them too. So F0 is first tracked wherever there might be any, and voicing is decided afterwards.
"""

import numpy as np

from synth.arrays import Floats
from synth.audio import Audio
from synth.dsp.filters import low_pass
from synth.dsp.lpc import residual_of
from synth.dsp.pitch import voicing
from synth.dsp.pitch.candidates import best_path, correlate
from synth.dsp.pitch.closures import pick_marks
from synth.dsp.pitch.polarity import skewness, upright
from synth.dsp.pitch.track import RATE, Pitch, marked, prepared

_PULSE_BAND_HZ = 2500.0
_ORDER, _EMPHASIS, _RESIDUAL_WEIGHT = 10, 0.95, 3.0
_WINDOW_MS, _WINDOW_PERIODS = 6.5, 0.8
# The costs of a candidate: per octave lower, and per octave beyond the speaker's range.
_LOWER, _BEYOND, _MARGIN_OCTAVES = 0.07, 0.6, 0.35
# The cost of calling a frame unvoiced, at the loudest level and per bel below it.
_LOUDEST, _PER_BEL = 0.9, 0.24
# Doubtful periods get marks too: one left unmarked would keep its old pitch in a synthesizer.
_MARK_ODDS = -1.2


def analyse(audio: Audio, range_hz: tuple[float, float]) -> Pitch:
    signal = prepared(audio)
    residual = residual_of_speech(signal)
    surveyed = survey(signal, residual, range_hz)
    f0_hz, markable = voicing.decide(*surveyed), voicing.decide(*surveyed, least_odds=_MARK_ODDS)
    skew = skewness(residual, f0_hz)
    pulses = upright(low_pass(signal + _RESIDUAL_WEIGHT * residual, _PULSE_BAND_HZ, RATE), skew)
    return Pitch(f0_hz, marked(audio, pick_marks(signal, pulses, markable)), skew)


def residual_of_speech(signal: Floats) -> Floats:
    return residual_of(signal, RATE, order=_ORDER, emphasis=_EMPHASIS)


def survey(
    signal: Floats, residual: Floats, range_hz: tuple[float, float]
) -> tuple[Floats, voicing.Evidence]:
    """F0 wherever there might be any, and the evidence that there is.

    A cautious path finds the speaker's range. A bold one then keeps near that range.
    """
    band = low_pass(signal + _RESIDUAL_WEIGHT * residual, voicing.BAND_HZ, RATE)
    found = correlate(band, range_hz, window_ms=_WINDOW_MS, window_periods=_WINDOW_PERIODS)
    octaves = np.log2(found.f0_hz / 160)
    costs, level = 1 - found.correlation - _LOWER * octaves, voicing.level_of(signal)
    unvoiced = _LOUDEST + _PER_BEL * level
    sure = best_path(found, costs, np.minimum(unvoiced, 0.4), jump=1.0, switch=0.6)
    if sure.any():
        low, high = np.log2(np.percentile(sure[sure > 0], (10, 90)) / 160)
        costs += _BEYOND * np.maximum(
            np.maximum(low - octaves, octaves - high) - _MARGIN_OCTAVES, 0
        )
    f0_hz = best_path(found, costs, unvoiced + 0.4, jump=0.4, switch=0.3)
    chosen = np.where(found.f0_hz == f0_hz[:, None], costs, 1).min(axis=1)
    return f0_hz, voicing.gather(band, residual, f0_hz, level, np.clip(chosen, 0, 1))

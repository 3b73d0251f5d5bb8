"""The wide-band spectrogram, in which formants show and harmonics do not."""

import numpy as np

from synth.arrays import Floats
from synth.audio import Audio

STEP_S = 0.0025
_WINDOW_S = 0.006


def spectrogram_db(audio: Audio) -> Floats:
    """Levels after pre-emphasis: rows from 0 Hz to half the rate, and a column for each step."""
    length, hop = round(_WINDOW_S * audio.rate), round(STEP_S * audio.rate)
    emphasised = np.pad(np.diff(audio.samples, prepend=0), length // 2)
    frames = np.lib.stride_tricks.sliding_window_view(emphasised, length)[::hop]
    spectra = np.fft.rfft(frames * np.hanning(length), 2 << length.bit_length())
    return np.asarray(20 * np.log10(np.abs(spectra.T) + 1e-9))

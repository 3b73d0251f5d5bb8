"""Mel cepstra, by which the aligner finds phones and selection compares units."""

from functools import cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from synth.arrays import Floats
from synth.audio import Audio

FRAME_S = 0.005
"""Frame `i` stands for the time from `i * FRAME_S` to `(i + 1) * FRAME_S`."""
CEPSTRA = 13
_RATE = 16000
_HOP = round(_RATE * FRAME_S)
_WINDOW = 320
_FFT = 512
_BANDS = 26
_PRE_EMPHASIS = 0.97
# Some 60 dB under levelled speech, so that digital silence looks like a quiet room.
_FLOOR = 1e-5
_LEVEL_FLOOR = 1e-7


def mel_cepstra(audio: Audio) -> Floats:
    """A row per frame, in decibels: its level against full scale, then the spectrum's shape."""
    from scipy.fft import rfft  # Three times as fast as numpy's in single precision.

    samples = audio.resampled(_RATE).samples.astype(np.float32)
    emphasised = np.append(samples[:1], samples[1:] - _PRE_EMPHASIS * samples[:-1])
    window = np.hamming(_WINDOW).astype(np.float32)
    bands = np.abs(rfft(_frames(emphasised) * window, _FFT)) ** 2 @ _mel_filters()
    level = 10 * np.log10(_frames(samples**2) @ (window**2 / (window**2).sum()) + _LEVEL_FLOOR)
    return np.column_stack([level, 10 * np.log10(bands + _FLOOR) @ _cosines()])


def with_slopes(cepstra: Floats) -> Floats:
    """The cepstra beside their change over 20 ms."""
    padded = np.pad(cepstra, ((2, 2), (0, 0)), mode="edge")
    return np.hstack([cepstra, 2 * (padded[4:] - padded[:-4]) + padded[3:-1] - padded[1:-3]])


def _frames(samples: Floats) -> Floats:
    return sliding_window_view(np.pad(samples, (_WINDOW - _HOP) // 2), _WINDOW)[::_HOP]


@cache
def _mel_filters() -> Floats:
    def mel(hz: Floats) -> Floats:
        return np.log1p(hz / 700)

    low, high = mel(np.array([60.0, 7400.0]))
    centres, step = np.linspace(low, high, _BANDS + 2, retstep=True)
    bins = mel(np.fft.rfftfreq(_FFT, 1 / _RATE))
    triangles = np.maximum(0, 1 - np.abs(bins[:, None] - centres[1:-1]) / step)
    return np.asarray(triangles, dtype=np.float32)


@cache
def _cosines() -> Floats:
    """Scaled so that the distance between two rows is the RMS difference of their spectra."""
    basis = np.cos(np.pi / _BANDS * np.outer(np.arange(_BANDS) + 0.5, np.arange(1, CEPSTRA)))
    return np.asarray(basis * np.sqrt(2) / _BANDS, dtype=np.float32)

"""Mel-cepstra of speech, and the warping of time that pairs the frames of two clips."""

from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.fft import rfft

from synth.arrays import Floats, Indices
from synth.dsp.compiled import kernel

RATE = 16000
FRAME, HOP, FFT = 400, 80, 512
ORDER, ALPHA = 24, 0.42
SILENCE_DB = 40
FLOOR_DB = 60
RECIPE = (
    f"mel-cepstra of order {ORDER} without c0 (Tokuda's analysis, as in SPTK's mcep; "
    f"all-pass constant {ALPHA}; {RATE // 1000} kHz; Blackman frames of {1000 * FRAME // RATE} ms "
    f"every {1000 * HOP // RATE} ms; a spectral floor {FLOOR_DB} dB below the mean power), leaving "
    f"out frames over {SILENCE_DB} dB below the clip's loudest, and paired by dynamic time warping"
)
_MOST_STEPS = 30
_SETTLED = 0.01
"""Newton's method converges quadratically, so after a step this small the error is far smaller."""


class Cepstra(NamedTuple):
    frames: Indices
    """Those that are not silence. Frame i is centred on sample `i * HOP`."""
    values: Floats
    """A row for each, from c1 on."""


def mel_cepstra(samples: Floats) -> Cepstra:
    """Of mono audio at `RATE`, which must not be silent."""
    window = np.blackman(FRAME).astype(np.float32)
    frames = sliding_window_view(np.pad(samples, FRAME // 2), FRAME)[::HOP] * window
    energies = np.einsum("ij,ij->i", frames, frames)
    loud = np.flatnonzero(energies > energies.max() * 10 ** (-SILENCE_DB / 10))
    powers = np.square(abs(rfft(frames[loud], FFT))) / energies[loud].mean()
    fitted = _fitted(powers.astype(float) + 10 ** (-FLOOR_DB / 10))
    return Cepstra(loud, np.ascontiguousarray(fitted[:, 1:], np.float32))


def paired_frames(first: Cepstra, second: Cepstra) -> tuple[Indices, Indices]:
    """The rows of each along the path of least summed distance, by steps of equal weight."""
    path = _best_path(first.values, np.ascontiguousarray(second.values.T))
    return path[:, 0], path[:, 1]


@cache
def _warped_cosines() -> tuple[Floats, Floats]:
    """cos(m·β) at each bin's warped frequency β, and the weights that average over bins."""
    omega = np.linspace(0, np.pi, FFT // 2 + 1)
    warped = omega + 2 * np.arctan(ALPHA * np.sin(omega) / (1 - ALPHA * np.cos(omega)))
    weights = np.r_[1, np.full(FFT // 2 - 1, 2), 1] / FFT
    return np.cos(np.outer(warped, np.arange(2 * ORDER + 1))), weights


def _fitted(powers: Floats) -> Floats:
    """Minimise the mean of R - log R, where R is a periodogram over its model (Tokuda, 1994)."""
    cosines, weights = _warped_cosines()
    basis, averaging = 2 * cosines[:, : ORDER + 1], cosines * weights[:, None]
    cepstra: Floats = np.log(powers) @ np.linalg.pinv(basis).T
    active = np.arange(len(powers))
    for _ in range(_MOST_STEPS):
        moments = (powers[active] * np.exp(cepstra[active] @ -basis.T)) @ averaging
        steps = _newton_steps(moments, averaging.sum(axis=0))
        cepstra[active] += steps
        if not len(active := active[abs(steps).max(axis=1) > _SETTLED]):
            break
    return cepstra


@kernel
def _newton_steps(moments: Floats, flat: Floats) -> Floats:
    """Solve each frame's Toeplitz-plus-Hankel equations, by Cholesky's factors."""
    size = ORDER + 1
    steps, lower = np.empty((len(moments), size)), np.empty((size, size))
    for frame in range(len(moments)):
        own, step = moments[frame], steps[frame]
        for i in range(size):
            for j in range(i + 1):
                rest = own[i - j] + own[i + j]
                for k in range(j):
                    rest -= lower[i, k] * lower[j, k]
                lower[i, j] = np.sqrt(rest) if i == j else rest / lower[j, j]
            rest = own[i] - flat[i]
            for k in range(i):
                rest -= lower[i, k] * step[k]
            step[i] = rest / lower[i, i]
        for i in range(size - 1, -1, -1):
            for k in range(i + 1, size):
                step[i] -= lower[k, i] * step[k]
            step[i] /= lower[i, i]
    return steps


@kernel
def _best_path(first: Floats, second: Floats) -> Indices:
    """`first` has a row for each frame, and `second` a column."""
    rows, columns = len(first), second.shape[1]
    came_by = np.empty((rows, columns), np.uint8)
    above, here = np.full(columns + 1, np.inf), np.full(columns + 1, np.inf)
    above[0] = 0
    squares = np.empty(columns, np.float32)
    for i in range(rows):
        squares[:] = 0
        for m in range(first.shape[1]):
            for j in range(columns):
                squares[j] += (first[i, m] - second[m, j]) ** 2
        here[0] = np.inf
        for j in range(columns):
            least, way = above[j], 3  # Bit 1 is a step in `first`, and bit 2 one in `second`.
            if above[j + 1] < least:
                least, way = above[j + 1], 1
            if here[j] < least:
                least, way = here[j], 2
            here[j + 1], came_by[i, j] = least + np.sqrt(squares[j]), way
        above, here = here, above
    path, length = np.empty((rows + columns, 2), np.int64), 0
    i, j = rows - 1, columns - 1
    while i >= 0 and j >= 0:
        path[length, 0], path[length, 1], length = i, j, length + 1
        way = came_by[i, j]
        i, j = i - (way & 1), j - (way >> 1)
    return path[:length][::-1]

"""Linear prediction by the autocorrelation method.

A predictor is the polynomial A(z) = 1 + a[1]/z + ... : the residual is speech through A(z), and
speech is the residual through 1/A(z).
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from synth.arrays import Floats, Indices
from synth.audio import Audio
from synth.dsp.compiled import kernel
from synth.dsp.windows import cut, dot, hann, read_only

WINDOW_MS = 25.0
# A Gaussian lag window of this width keeps a pole from locking onto one harmonic of a high voice.
_SMOOTHING_HZ = 50.0
_NOISE_FLOOR = 1e-5
# Short loops run much faster over whole blocks of vector registers, with nothing left over.
_BLOCK = 32


def reflections(
    samples: Floats,
    centres: Indices,
    rate: int,
    *,
    order: int,
    window_ms: float = WINDOW_MS,
    emphasis: float = 0.0,
) -> Floats:
    """A row of reflection coefficients for each centre. Any mean of such rows is a stable filter.

    `emphasis` tilts the spectrum by 1 - emphasis/z first, which leaves that tilt in the residual.
    """
    return _analyse(read_only(samples), centres, *_windows(rate, order, window_ms), emphasis)


@lru_cache(maxsize=16)
def _windows(rate: int, order: int, window_ms: float) -> tuple[Floats, Floats]:
    """That for the samples, and that for their correlation."""
    lag_window = np.exp(-0.5 * (2 * np.pi * _SMOOTHING_HZ / rate * np.arange(order + 1)) ** 2)
    lag_window[0] += _NOISE_FLOOR
    return hann(max(round(window_ms * rate / 1000), 2 * order)), lag_window


@kernel
def _analyse(
    samples: Floats, centres: Indices, window: Floats, lag_window: Floats, emphasis: float
) -> Floats:
    order, size = len(lag_window) - 1, len(window)
    rows = np.zeros((len(centres), order), np.float32)
    whole = -(-size // _BLOCK) * _BLOCK
    raw, frame = np.zeros(size + 1, np.float32), np.zeros(whole + order, np.float32)
    correlation, work = np.zeros(order + 1), np.zeros(order + 1)
    tilt = np.float32(emphasis)
    for row in range(len(centres)):
        if row and centres[row] == centres[row - 1]:
            for m in range(order):
                rows[row, m] = rows[row - 1, m]
            continue
        cut(samples, centres[row] - size // 2 - 1, raw)
        for i in range(size):
            frame[i] = window[i] * (raw[i + 1] - tilt * raw[i])
        for lag in range(order + 1):
            correlation[lag] = lag_window[lag] * dot(frame[:whole], frame[lag:])
        _levinson(correlation, work, rows[row])
    return rows


@kernel
def _levinson(correlation: Floats, a: Floats, row: Floats) -> None:
    error = correlation[0] + 1e-12
    for m in range(1, len(correlation)):
        total = correlation[m]
        for j in range(1, m):
            total += a[np.uint64(j)] * correlation[np.uint64(m - j)]
        k = min(0.9995, max(-0.9995, -total / error))
        _step_up(a, m, k)
        row[m - 1] = k
        error *= 1 - k * k


@kernel
def _step_up(a: Floats, m: int, k: float) -> None:
    for j in range(1, m // 2 + 1):
        a[j], a[m - j] = a[j] + k * a[m - j], a[m - j] + k * a[j]
    a[m] = k


@kernel
def predictors(rows: Floats) -> Floats:
    """A(z) for each row of reflection coefficients."""
    polynomials = np.ones((len(rows), rows.shape[1] + 1))
    for row in range(len(rows)):
        for m in range(rows.shape[1]):
            _step_up(polynomials[row], m + 1, float(rows[row, m]))
    return polynomials


@kernel
def inverse_filter(samples: Floats, start: int, a: Floats, residual: Floats) -> None:
    """Fill `residual` with that of `samples[start:]` under one predictor."""
    order = len(a) - 1
    size = -(-len(residual) // _BLOCK) * _BLOCK
    speech, total = np.empty(size + order, np.float32), np.zeros(size, np.float32)
    cut(samples, start - order, speech)
    for j in range(order + 1):
        weight, delayed = np.float32(a[j]), speech[order - j :]
        for i in range(size):
            total[i] += weight * delayed[i]
    for i in range(len(residual)):
        residual[i] = total[i]


@kernel
def all_pole_filter(signal: Floats, a: Floats) -> None:
    """Filter through 1/A(z) in place. The first `order` samples are the output so far."""
    order = len(a) - 1
    # Unsigned indices spare numba a test for negative ones, which would triple the time.
    blocks_end = order + (len(signal) - order) // 4 * 4 * (order >= 3)
    for i in range(order, blocks_end, 4):
        # Four sums at once share their loads. The terms that join the four are added afterwards.
        four = signal[i : i + 4]
        p, q, r, s = four[0] + 1e-20, four[1], four[2], four[3]
        later, further, last = 0.0, 0.0, 0.0
        for j in range(1, order + 1):
            weight, y = a[np.uint64(j)], signal[np.uint64(i - j)]
            p, q, r, s = p - weight * y, q - weight * later, r - weight * further, s - weight * last
            later, further, last = y, later, further
        q -= a[1] * p
        r -= a[2] * p + a[1] * q
        s -= a[3] * p + a[2] * q + a[1] * r
        four[0], four[1], four[2], four[3] = p, q, r, s
    for i in range(blocks_end, len(signal)):
        total = signal[np.uint64(i)] + 1e-20
        for j in range(order, 0, -1):
            total -= a[np.uint64(j)] * signal[np.uint64(i - j)]
        signal[np.uint64(i)] = total


def residual_of(samples: Floats, rate: int, *, order: int, emphasis: float = 0.0) -> Floats:
    """The residual of a whole signal, with a new predictor every 10 ms."""
    hop = rate // 100
    centres = np.arange(0, len(samples), hop) + hop // 2
    polynomials = predictors(reflections(samples, centres, rate, order=order, emphasis=emphasis))
    return _inverse_filter_frames(read_only(samples), polynomials, hop)


@kernel
def _inverse_filter_frames(samples: Floats, polynomials: Floats, hop: int) -> Floats:
    residual = np.zeros(len(samples), np.float32)
    for row in range(len(polynomials)):
        inverse_filter(samples, row * hop, polynomials[row], residual[row * hop : (row + 1) * hop])
    return residual


@dataclass(frozen=True, eq=False)
class FrameView:
    """One frame as linear prediction sees it. The spectra are in dB below a full-scale sine."""

    hz: Floats
    spectrum_db: Floats
    envelope_db: Floats
    samples: Floats
    residual: Floats


def inspect_frame(audio: Audio, time_s: float, *, order: int = 18) -> FrameView:
    """The spectrum, LPC envelope and residual of the 25 ms around a moment."""
    speech, centre = read_only(audio.mono().samples), round(time_s * audio.rate)
    window = hann(round(WINDOW_MS * audio.rate / 1000))
    a = predictors(reflections(speech, np.array([centre]), audio.rate, order=order))[0]
    samples, residual = np.empty_like(window), np.empty_like(window)
    cut(speech, centre - len(window) // 2, samples)
    inverse_filter(speech, centre - len(window) // 2, a, residual)
    size = 2 << len(window).bit_length()
    spectrum = np.abs(np.fft.rfft(samples * window, size))
    envelope = np.linalg.norm(residual * window) / np.abs(np.fft.rfft(a, size))
    spectrum_db, envelope_db = 20 * np.log10(
        np.array([spectrum, envelope]) * 2 / window.sum() + 1e-7
    )
    hz = np.fft.rfftfreq(size, 1 / audio.rate)
    return FrameView(hz, spectrum_db, envelope_db, samples, residual)

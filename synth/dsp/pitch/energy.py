"""Pitch marks by energy and dynamic programming, and the hybrid (Alías and Iriondo).

Their marks run on through unvoiced sound, and they decide neither voicing nor the speaker's range.
Here `energy` takes those two from the default method, and `hybrid` from the marks it starts with.
"""

from collections.abc import Callable

import numpy as np

from synth.arrays import Flags, Floats, Indices
from synth.audio import Audio
from synth.dsp.compiled import kernel
from synth.dsp.pitch import glottal
from synth.dsp.pitch.track import STEP_S, Pitch, prepared
from synth.dsp.windows import hann
from synth.units import MarkedSpeech

# The paper's figures, in samples at its rate.
_RATE = 16000
_FRAME, _ENERGY_HOP, _HYBRID_HOP = 320, 40, 80
_HANN, _LONGEST, _PERIOD_SLOPE, _OFFSET_SLOPE = 102, 267, 7, 9
# That window would smooth away the periods of a high voice, so it shrinks for one.
_HANN_PERIODS = 0.9
# Enough to choose the smoothest of equally strong paths, as the hybrid needs.
_ROUGHNESS = 1e-4
_BLOCK = 8192


def by_energy(audio: Audio, range_hz: tuple[float, float]) -> Pitch:
    signal, guide = prepared(audio, _RATE), glottal.analyse(audio, range_hz).f0_hz
    periods = _RATE / guide[guide > 0]
    window = hann(min(_HANN, round(_HANN_PERIODS * np.median(periods))) if len(periods) else _HANN)
    window = np.convolve(window, window)
    contour = np.convolve(signal**2, window)[len(window) // 2 :][: len(signal)]
    peaks = 1 + np.flatnonzero((contour[1:-1] > contour[:-2]) & (contour[1:-1] >= contour[2:]))
    curve = _period_curve(peaks, contour[peaks], len(signal), _ENERGY_HOP, _span(periods, range_hz))
    return _pitch(audio, signal, curve, _ENERGY_HOP, lambda at: _frames_at(guide > 0, at))


def hybrid(audio: Audio, marks_s: Floats, range_hz: tuple[float, float]) -> Pitch:
    """Start from the voiced marks of another method."""
    signal, given = prepared(audio, _RATE), np.unique(np.rint(marks_s * _RATE).astype(np.int64))
    gaps = np.diff(given)
    span = _span(gaps[gaps <= _RATE / range_hz[0]].astype(np.float64), range_hz)
    curve = _period_curve(given, np.ones(len(given)), len(signal), _HYBRID_HOP, span)
    within = np.concatenate([[False], gaps <= span[1], [False]])
    return _pitch(audio, signal, curve, _HYBRID_HOP, lambda at: within[np.searchsorted(given, at)])


def _frames_at(flags: Flags, at: Floats) -> Flags:
    frames: Indices = np.rint(at / (_RATE * STEP_S)).astype(int)
    return flags.take(frames, mode="clip")


def _span(periods: Floats, range_hz: tuple[float, float]) -> tuple[int, int]:
    """The shortest and longest period to search: the speaker's usual ones, with room to spare."""
    limits = _RATE / range_hz[1], _RATE / range_hz[0]
    usual = np.percentile(periods, (10, 90)) if len(periods) else np.array([160, 160])
    shortest, longest = np.clip(usual * (0.7, 1.5), *limits)
    return int(shortest), int(longest)


def _period_curve(
    marks: Indices, weights: Floats, length: int, hop: int, span: tuple[int, int]
) -> Floats:
    """First pass: each mark enters the distance to each neighbour, at that neighbour's weight."""
    gaps = np.tile(np.diff(marks), 2)
    at, votes = np.append(marks[1:], marks[:-1]), np.append(weights[:-1], weights[1:])
    fits = (span[0] <= gaps) & (gaps <= span[1])
    rows, at, votes = gaps[fits] - span[0], at[fits], votes[fits].astype(np.float32)
    paths, frames, overlap = [], length // hop + 1, _FRAME // hop
    for first in range(0, frames, _BLOCK):
        matrix = np.zeros((min(_BLOCK, frames - first), span[1] - span[0] + 1), np.float32)
        # Marks near a frame's middle weigh most, or the path would cling to a period gone by.
        for shift, nearness in enumerate(hann(overlap), 1 - overlap // 2):
            frame = at // hop + shift - first
            inside = (frame >= 0) & (frame < len(matrix))
            np.add.at(matrix, (frame[inside], rows[inside]), nearness * votes[inside])
        paths.append(strongest_path(matrix, _PERIOD_SLOPE))
    return np.concatenate(paths) + float(span[0])


def _pitch(
    audio: Audio, signal: Floats, curve: Floats, hop: int, is_voiced: Callable[[Floats], Flags]
) -> Pitch:
    laid = _on_peaks(signal, _lay(curve, hop, len(signal)), max(int(curve.max()), _LONGEST))
    times = np.arange(int(audio.seconds / STEP_S) + 1) * (_RATE * STEP_S)
    f0_hz = _RATE / np.interp(times, np.arange(len(curve)) * hop, curve)
    marks = np.unique(np.append(0, laid * audio.rate // _RATE).clip(0, len(audio.samples) - 1))
    at = marks * (_RATE / audio.rate)
    reach = np.interp(at, np.arange(len(curve)) * hop, curve) / 2
    speech = MarkedSpeech(
        audio.samples, audio.rate, marks, is_voiced(at - reach) | is_voiced(at + reach)
    )
    return Pitch(np.where(is_voiced(times), f0_hz, 0.0), speech)


def _lay(curve: Floats, hop: int, length: int) -> Indices:
    marks, periods = [0], curve.astype(int).tolist()
    while (following := marks[-1] + periods[marks[-1] // hop]) < length:
        marks.append(following)
    return np.array(marks)


def _on_peaks(signal: Floats, marks: Indices, longest: int) -> Indices:
    """Second pass: the offset that takes each mark to the largest peak of its period."""
    window = hann(2 * longest + 1)
    frames = np.lib.stride_tricks.sliding_window_view(np.pad(np.abs(signal), longest), len(window))
    offsets = [
        strongest_path(frames[marks[first : first + _BLOCK]] * window, _OFFSET_SLOPE)
        for first in range(0, len(marks), _BLOCK)
    ]
    return np.asarray(marks + np.concatenate(offsets) - longest)


@kernel
def strongest_path(matrix: Floats, slope: int) -> Indices:
    """A column for each row, moving by at most `slope` from row to row, with the greatest sum."""
    rows, columns = matrix.shape
    moves, total = np.zeros((rows, columns), np.int8), np.zeros(columns)
    for row in range(rows):
        previous, total = total, np.full(columns, -np.inf)
        for move in range(-slope, slope + 1):
            for column in range(max(0, -move), min(columns, columns - move)):
                if previous[column + move] - _ROUGHNESS * move * move > total[column]:
                    total[column] = previous[column + move] - _ROUGHNESS * move * move
                    moves[row, column] = move
        for column in range(columns):
            total[column] += matrix[row, column]
    path, last = np.zeros(rows, np.int64), int(total.argmax())
    for row in range(rows - 1, -1, -1):
        path[row] = last
        last += moves[row, last]
    return path

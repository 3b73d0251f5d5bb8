"""Frequency-domain PSOLA: each window's fine structure is rescaled under its envelope."""

import numpy as np
from numpy.typing import NDArray

from synth.arrays import Floats, Indices
from synth.dsp.compiled import kernel
from synth.dsp.lpc import predictors
from synth.dsp.windows import HANN_RISE, add, cut, taper
from synth.methods import tract
from synth.methods.frames import Frames, lay_frames
from synth.methods.levels import levelled
from synth.methods.options import SmoothFilterOptions
from synth.methods.td_psola import overlap_add
from synth.methods.timeline import Timeline

# A window of four periods resolves the harmonics, which one of two would not.
_REACH = 2
_BATCH = 64


def synthesise(timeline: Timeline, options: SmoothFilterOptions) -> Floats:
    frames = lay_frames(timeline, join_periods=options.join_periods)
    recording, voiced = timeline.speech.samples, np.flatnonzero(frames.periods)
    rows = tract.analyse(timeline.speech, frames.centres, options)
    envelopes = np.array([predictors(rows), tract.smoothed(rows, frames)], np.float32)
    samples = overlap_add(recording, frames, frames.periods == 0, timeline.length)
    for first in range(0, len(voiced), _BATCH):
        batch = voiced[first : first + _BATCH]
        _add_rescaled(samples, recording, frames, batch, envelopes[:, batch])
    return levelled(samples, timeline, frames)


def _add_rescaled(
    output: Floats, recording: Floats, frames: Frames, batch: Indices, envelopes: Floats
) -> None:
    periods = frames.periods[batch]
    # Where voicing ends, the next mark is not a period away.
    wanted = np.where(frames.after[batch] == periods, frames.fall[batch], frames.rise[batch])
    # Padding keeps the spectrum smooth enough to interpolate.
    size = 1 << int(_REACH * max(4 * periods.max(), 2 * wanted.max(), 32)).bit_length()
    recorded, smoothed = np.fft.rfft(envelopes, size)
    fine = np.fft.rfft(_windows(recording, frames.centres[batch], periods, size)) * recorded
    waves = np.fft.irfft(_rescale(fine, periods, wanted) / smoothed)
    _lay(output, waves, frames.times[batch], wanted)


@kernel
def _windows(recording: Floats, centres: Indices, periods: Indices, size: int) -> Floats:
    """Windows with their marks at time zero, so that phase turns slowly from bin to bin."""
    windows = np.zeros((len(centres), size), np.float32)
    for k in range(len(centres)):
        reach = _REACH * periods[k]
        frame = np.empty(2 * reach, np.float32)
        cut(recording, centres[k] - reach, frame)
        taper(frame, reach, HANN_RISE)
        add(windows[k], -reach, frame, 1.0)
        add(windows[k], size - reach, frame, 1.0)
    return windows


@kernel
def _rescale(
    fine: NDArray[np.complex64], periods: Indices, wanted: Indices
) -> NDArray[np.complex64]:
    """Move each harmonic to its place at the new F0."""
    rescaled, top = np.empty_like(fine), fine.shape[1] - 1
    for k in range(len(fine)):
        ratio, gain = wanted[k] / periods[k], np.float32(np.sqrt(wanted[k] / periods[k]))
        # A lower F0 leaves the top of the band empty. Whole harmonics from below fill it.
        refill = max(1, periods[k] // 4) * 2 * top / periods[k]
        source = 0.0
        for i in range(top + 1):
            while source >= top:
                source = max(source - refill, 0.0)
            low = int(source)
            share = np.float32(source - low)
            rescaled[k, i] = gain * (fine[k, low] + share * (fine[k, low + 1] - fine[k, low]))
            source += ratio
    return rescaled


@kernel
def _lay(output: Floats, waves: Floats, times: Indices, periods: Indices) -> None:
    for k in range(len(waves)):
        reach = _REACH * periods[k]
        add(output, times[k] - reach, waves[k, waves.shape[1] - reach :], 1 / _REACH)
        add(output, times[k], waves[k, :reach], 1 / _REACH)

"""Overlap-add on the LPC residual, then the filter, interpolated across joins."""

import numpy as np

from synth.arrays import Floats
from synth.dsp.compiled import kernel
from synth.dsp.lpc import inverse_filter, predictors
from synth.dsp.windows import add, taper
from synth.methods import tract
from synth.methods.frames import Frames, lay_frames
from synth.methods.levels import levelled
from synth.methods.options import SmoothFilterOptions
from synth.methods.td_psola import LATE_RISE, window_of
from synth.methods.timeline import Timeline


def synthesise(timeline: Timeline, options: SmoothFilterOptions) -> Floats:
    frames = lay_frames(timeline, join_periods=options.join_periods)
    # A window covers two periods. Each is inverse filtered with its own predictor, so that
    # unchanged speech comes back exactly.
    middles = [
        frames.centres - frames.before + frames.before // 2,
        frames.centres + frames.after // 2,
    ]
    rows = tract.analyse(timeline.speech, np.column_stack(middles).ravel(), options)
    source = _overlap_residuals(timeline.speech.samples, frames, predictors(rows), timeline.length)
    samples = tract.resonate(source, frames, tract.smoothed(rows[1::2], frames))
    return levelled(samples, timeline, frames)


@kernel
def _overlap_residuals(recording: Floats, frames: Frames, halves: Floats, length: int) -> Floats:
    source = np.zeros(length, np.float32)
    for k in range(len(frames.times)):
        left, right = window_of(frames, k)
        frame = np.empty(left + right, np.float32)
        inverse_filter(recording, frames.centres[k] - left, halves[2 * k], frame[:left])
        inverse_filter(recording, frames.centres[k], halves[2 * k + 1], frame[left:])
        taper(frame, left, LATE_RISE)
        add(source, frames.times[k] - left, frame, 1.0)
    return source

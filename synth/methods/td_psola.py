"""Time-domain pitch-synchronous overlap-add: recorded periods, windowed and laid at a new pace."""

import numpy as np

from synth.arrays import Flags, Floats
from synth.dsp.compiled import kernel
from synth.dsp.windows import add, cut, taper
from synth.methods.frames import Frames, lay_frames
from synth.methods.levels import levelled
from synth.methods.options import JoinOptions
from synth.methods.timeline import Timeline


def synthesise(timeline: Timeline, options: JoinOptions) -> Floats:
    frames = lay_frames(timeline, join_periods=options.join_periods)
    every = np.ones(len(frames.times), bool)
    samples = overlap_add(timeline.speech.samples, frames, every, timeline.length)
    return levelled(samples, timeline, frames)


@kernel
def window_of(frames: Frames, k: int) -> tuple[int, int]:
    """A window's reach on each side: short of the next recorded pulse and of the next new one."""
    if not frames.periods[k]:
        return frames.rise[k], frames.fall[k]
    return min(frames.before[k], frames.rise[k]), min(frames.after[k], frames.fall[k])


@kernel
def overlap_add(recording: Floats, frames: Frames, chosen: Flags, length: int) -> Floats:
    """The sum of the chosen frames."""
    output = np.zeros(length, np.float32)
    for k in range(len(chosen)):
        if not chosen[k]:
            continue
        left, right = window_of(frames, k)
        frame = np.empty(left + right, np.float32)
        for source, weight in ((k, 1 - frames.shares[k]), (frames.partners[k], frames.shares[k])):
            if weight == 0:
                continue
            if not frames.periods[k] and frames.repeats[k] % 2:
                cut(recording, frames.centres[k] - right, frame)
                for i in range(len(frame) // 2):
                    frame[i], frame[-1 - i] = frame[-1 - i], frame[i]
            else:
                cut(recording, frames.centres[source] - left, frame)
            taper(frame, left)
            add(output, frames.times[k] - left, frame, weight)
    return output

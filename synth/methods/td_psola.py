"""Time-domain pitch-synchronous overlap-add: recorded periods, windowed and laid at a new pace."""

import numpy as np

from synth.arrays import Flags, Floats
from synth.dsp.compiled import kernel
from synth.dsp.windows import add, cut, rise, taper
from synth.methods.frames import Frames, lay_frames
from synth.methods.levels import levelled
from synth.methods.options import JoinOptions
from synth.methods.timeline import Timeline

LATE_RISE = rise(0.5, 0.9)
"""One period gives way to the next when its ringing has died down. Under a Hann window the two
would overlap throughout, and cancel each other's upper harmonics whenever F0 is changed."""
# So much of a recorded period may be used, since the window has shut by then.
_REACH = 1.08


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
    before, after = int(_REACH * frames.before[k]), int(_REACH * frames.after[k])
    return min(before, frames.rise[k]), min(after, frames.fall[k])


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
            taper(frame, left, LATE_RISE)
            add(output, frames.times[k] - left, frame, weight)
    return output

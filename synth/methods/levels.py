"""Loudness: that of the recording, times the Target's gains, and never past full scale."""

import numpy as np

from synth.arrays import Floats
from synth.dsp.compiled import kernel
from synth.dsp.windows import dot
from synth.methods.frames import Frames
from synth.methods.timeline import Timeline

_CEILING = 0.99
_RAMP_S = 0.015
_GREATEST_BOOST = 4.0


def levelled(samples: Floats, timeline: Timeline, frames: Frames) -> Floats:
    """Give each period the power that it was recorded with, then apply the Target's gains.

    Changing F0 changes power, by an amount that depends on the method. Left alone, that would be
    part of every comparison.
    """
    powers = _powers(samples, timeline.speech.samples, frames)
    powers += frames.shares * (powers[:, frames.partners] - powers) * [[0], [1]]
    made, wanted = (np.convolve(row, [1, 2, 1])[1:-1] + 1e-12 for row in powers)
    gains = np.minimum(np.sqrt(wanted / made), _GREATEST_BOOST)
    apply_gains(samples, frames.times.astype(np.float64), gains)
    return with_phone_gains(samples, timeline)


def with_phone_gains(samples: Floats, timeline: Timeline) -> Floats:
    """Apply each phone's gain. A silence fades the sound out inside its own time."""
    if not timeline.phones:
        return samples
    bounds, silent = timeline.edges[::2], timeline.are("silence")
    gains = np.where(silent, 0, 10 ** (np.array([p.gain_db for p in timeline.phones]) / 20))
    ramps = np.minimum(_RAMP_S * timeline.speech.rate, np.diff(bounds) / 4)
    before, after = np.append(gains[0], gains), np.append(gains, gains[-1])
    at_bounds = np.where(before * after > 0, (before + after) / 2, before + after)
    times = np.column_stack([bounds[:-1], bounds[:-1] + ramps, bounds[1:] - ramps, bounds[1:]])
    curve = np.column_stack([at_bounds[:-1], gains, gains, at_bounds[1:]])
    apply_gains(samples, times.ravel(), curve.ravel())
    # A Target may begin or end in the middle of a sound.
    edge, end = min(0.002 * timeline.speech.rate, len(samples) / 2), len(samples)
    for phone, span, ramp in ((0, (0, edge), (0, 1)), (-1, (end - edge, end), (1, 0))):
        if not silent[phone]:
            apply_gains(samples, np.array(span, np.float64), np.array(ramp, np.float64))
    return samples


def unclipped(samples: Floats) -> Floats:
    """Turn the whole down if any sample would clip."""
    peak = max(samples.max(initial=0), -samples.min(initial=0))
    if peak > _CEILING:
        samples *= _CEILING / peak
    return samples


@kernel
def apply_gains(samples: Floats, times: Floats, gains: Floats) -> None:
    """Multiply in place by a curve that is linear between its points."""
    for point in range(len(times) - 1):
        if gains[point] == 1 and gains[point + 1] == 1:
            continue
        start, stop = int(times[point] + 0.5), int(times[point + 1] + 0.5)
        part, first = samples[start:stop], np.float32(gains[point])
        slope = np.float32((gains[point + 1] - gains[point]) / max(stop - start, 1))
        for i in range(len(part)):
            part[i] *= first + slope * np.float32(i)


@kernel
def _powers(output: Floats, recording: Floats, frames: Frames) -> Floats:
    """Mean power per period, made and recorded, from a little before each mark."""
    powers = np.zeros((2, len(frames.times)))
    for k in range(len(frames.times)):
        lead = min(frames.before[k], frames.rise[k]) // 4
        start, centre = max(frames.times[k] - lead, 0), max(frames.centres[k] - lead, 0)
        made = output[start : start + frames.fall[k]]
        recorded = recording[centre : centre + frames.after[k]]
        if len(made) and len(recorded):
            powers[0, k] = dot(made, made) / len(made)
            powers[1, k] = dot(recorded, recorded) / len(recorded)
    return powers

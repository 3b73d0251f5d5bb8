"""Loudness: that of the recording, times the Target's gains, and never past full scale."""

import numpy as np

from synth.arrays import Floats
from synth.dsp.compiled import kernel
from synth.dsp.windows import dot
from synth.methods.frames import Frames, blend_joins
from synth.methods.timeline import Timeline
from synth.phones import SILENCE

_CEILING = 0.99
_RAMP_S, _EDGE_S = 0.015, 0.002
_GREATEST_BOOST = 4.0
# A time, not a count of periods: ten of a low voice's would flatten its consonants.
_JOIN_S = 0.05


def levelled(samples: Floats, timeline: Timeline, frames: Frames) -> Floats:
    """Give each period the power that it was recorded with, then apply the Target's gains.

    Changing F0 changes power, by an amount that depends on the method. Left alone, that would be
    part of every comparison.
    """
    _match_powers(samples, timeline.speech.samples, frames, timeline.speech.rate)
    return with_phone_gains(samples, timeline)


def with_phone_gains(samples: Floats, timeline: Timeline) -> Floats:
    """Apply each phone's gain. A silence fades the sound out inside its own time."""
    if timeline.phones:
        gains = [0.0 if p.symbol == SILENCE else 10 ** (p.gain_db / 20) for p in timeline.phones]
        _apply_phone_gains(samples, timeline.edges, np.array(gains), timeline.speech.rate)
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
def _apply_phone_gains(samples: Floats, edges: Floats, gains: Floats, rate: int) -> None:
    times, curve = np.empty(4), np.empty(4)
    for phone, gain in enumerate(gains):
        start, end = edges[2 * phone], edges[2 * phone + 2]
        ramp = min(_RAMP_S * rate, (end - start) / 4)
        times[0], times[1], times[2], times[3] = start, start + ramp, end - ramp, end
        curve[1] = curve[2] = gain
        for at, beside in ((0, max(phone - 1, 0)), (3, min(phone + 1, len(gains) - 1))):
            curve[at] = (gain + gains[beside]) / (2 if gain * gains[beside] > 0 else 1)
        apply_gains(samples, times, curve)
    # A Target may begin or end in the middle of a sound.
    edge = min(_EDGE_S * rate, len(samples) / 2)
    if gains[0]:
        apply_gains(samples, np.array([0.0, edge]), np.array([0.0, 1.0]))
    if gains[-1]:
        apply_gains(samples, np.array([len(samples) - edge, len(samples)]), np.array([1.0, 0.0]))


@kernel
def _match_powers(output: Floats, recording: Floats, frames: Frames, rate: int) -> None:
    """Powers are blended across joins, and smoothed over three periods."""
    powers = _powers(output, recording, frames)
    sums = np.full((2, len(frames.times) + 2), 1e-12)
    period = max(frames.periods.sum(), 1) / max((frames.periods > 0).sum(), 1)
    partners, shares = blend_joins(frames.runs, frames.periods, round(_JOIN_S * rate / period))
    for k, share in enumerate(shares):
        wanted = powers[1, k] + share * (powers[1, partners[k]] - powers[1, k])
        for offset, weight in enumerate((1, 2, 1)):
            sums[0, k + offset] += weight * powers[0, k]
            sums[1, k + offset] += weight * wanted
    gains = np.minimum(np.sqrt(sums[1, 1:-1] / sums[0, 1:-1]), _GREATEST_BOOST)
    apply_gains(output, frames.times.astype(np.float64), gains)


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

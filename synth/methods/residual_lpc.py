"""Hoyos's synthesizer: the true LPC residual, resampled a period at a time, excites the filter."""

import numpy as np

from synth.arrays import Flags, Floats
from synth.dsp.compiled import kernel
from synth.dsp.lpc import all_pole_filter, inverse_filter, predictors
from synth.dsp.windows import cut
from synth.methods import tract
from synth.methods.frames import Frames, lay_frames
from synth.methods.levels import apply_gains, levelled
from synth.methods.options import ResidualLpcOptions
from synth.methods.stretches import waits_for
from synth.methods.timeline import Timeline

_DECAY_POINTS = 8
# The narrowest resonance that the analysis allows has fallen by 30 dB after this.
_RINGING_S = 0.02


def synthesise(timeline: Timeline, options: ResidualLpcOptions) -> Floats:
    # These have a stable middle to repeat. Plosives stretch their closure, taps and trills evenly.
    held = timeline.are("vowel", "glide", "approximant", "fricative", "nasal", "lateral")
    waits = waits_for(timeline, held)
    frames = lay_frames(timeline, join_periods=0, waits=waits)
    filtered = _to_filter(frames, _RINGING_S * timeline.speech.rate)
    rows = tract.analyse(timeline.speech, (frames.centres + frames.after // 2)[filtered], options)
    recording = timeline.speech.samples
    samples = _excite(recording, frames, filtered, predictors(rows), options.join_samples)
    samples = levelled(samples[: timeline.length], timeline, frames)
    if timeline.phones and options.decay_ms:
        _decay(samples, timeline.edges, waits, options.decay_ms * timeline.speech.rate / 1000)
    return samples


@kernel
def _decay(samples: Floats, edges: Floats, waits: Floats, reach: float) -> None:
    """Let each repeated stretch fall along half a Hamming window.

    The window ends `reach` after the repeats do, and the level returns by the end of the phone.
    A window that ended with them would leave the silences that the paper regrets.
    """
    times, gains = np.empty(_DECAY_POINTS + 1), np.ones(_DECAY_POINTS + 1)
    for first in range(0, len(waits), 2):
        span = waits[first] + waits[first + 1]
        for point in range(_DECAY_POINTS):
            along = span * point / (_DECAY_POINTS - 1)
            times[point] = edges[first + 1] - waits[first] + along
            gains[point] = 0.54 + 0.46 * np.cos(np.pi * along / (span + reach))
        times[-1] = edges[first + 2]
        apply_gains(samples, times, gains)


@kernel
def _to_filter(frames: Frames, ringing: float) -> Flags:
    """The frames that are resampled or out of their recorded order, and those that these ring into.
    Any other would come back from the filter just as it was recorded."""
    filtered, rings_until = np.zeros(len(frames.times), np.bool_), 0.0
    for k, time in enumerate(frames.times):
        follows = k > 0 and frames.centres[k] == frames.centres[k - 1] + frames.after[k - 1]
        if not follows or frames.after[k] != frames.fall[k] or frames.runs[k] != frames.runs[k - 1]:
            rings_until = time + frames.fall[k] + ringing
        filtered[k] = time < rings_until
    return filtered


@kernel
def _excite(
    recording: Floats, frames: Frames, filtered: Flags, polynomials: Floats, spread: int
) -> Floats:
    """Filter each run by itself. A run starts a period early, so that the join can be chosen."""
    order, times = polynomials.shape[1] - 1, frames.times
    output, memory = np.zeros(times[-1], np.float32), np.zeros(order, np.float32)
    join = row = 0
    for k in range(len(times) - 1):
        centre = frames.centres[k]
        if not filtered[k]:
            cut(recording, centre, output[times[k] : times[k + 1]])
            cut(recording, centre + frames.after[k] - order, memory)
            continue
        a, row = polynomials[row], row + 1
        if k and frames.runs[k] != frames.runs[k - 1]:
            span = frames.before[k] if frames.periods[k] else frames.rise[k]
            cut(recording, centre - span - order, memory)
            lead_in = np.zeros(frames.rise[k], np.float32)
            _play_period(recording, centre - span, span, a, memory, lead_in)
            join = times[k - 1] + _cut_over(output[times[k - 1] : times[k]], lead_in)
        _play_period(recording, centre, frames.after[k], a, memory, output[times[k] : times[k + 1]])
        if join:
            close_step(output[: times[k + 1]], join, spread)
            join = 0
    return output


@kernel
def _play_period(
    recording: Floats, start: int, span: int, a: Floats, memory: Floats, output: Floats
) -> None:
    """Resample the residual of a recorded period to the length of `output`, and filter it."""
    order, step = len(memory), span / len(output)
    residual, signal = np.empty(span + 4, np.float32), np.empty(order + len(output))
    inverse_filter(recording, start - 1, a, residual)
    for j in range(order):
        signal[j] = memory[j]
    resampled = signal[order:]
    for i in range(len(output)):
        n = np.uint32(i * step)
        t, p, q, r, s = i * step - n, residual[n], residual[n + 1], residual[n + 2], residual[n + 3]
        # Catmull-Rom: cubic, so that the pulses keep their edges.
        curve = 2 * p - 5 * q + 4 * r - s + t * (3 * (q - r) + s - p)
        resampled[i] = q + 0.5 * t * (r - p + t * curve)
    all_pole_filter(signal, a)
    for j in range(order):
        memory[j] = signal[len(output) + j]
    for i in range(len(output)):
        output[i] = resampled[i]


@kernel
def _cut_over(old: Floats, new: Floats) -> int:
    """Replace the end of `old` by that of `new`, and say where.

    The cut is where energy is lowest, among the places where the old run rises concave-up and the
    new one rises concave-down. Both are cut at one instant, so no time is gained or lost.
    """
    place, fewest, lowest = len(old), 5, np.inf
    for i in range(3, len(old) - 2):
        arriving, leaving = old[i - 1] - old[i - 2], new[i + 1] - new[i]
        broken = int(arriving <= 0) + int(arriving <= old[i - 2] - old[i - 3])
        broken += int(leaving <= 0) + int(leaving <= new[i + 2] - new[i + 1])
        energy = old[i - 2] ** 2 + old[i - 1] ** 2 + new[i] ** 2 + new[i + 1] ** 2
        if broken < fewest or (broken == fewest and energy < lowest):
            place, fewest, lowest = i, broken, energy
    for i in range(place, len(old)):
        old[i] = new[i]
    return place


@kernel
def close_step(samples: Floats, join: int, spread: int) -> None:
    """Share out the step before `samples[join]`: half to each side, falling linearly to nothing."""
    reach = min(spread, join, len(samples) - join)
    if reach < 1 or join < 2 or join + 1 >= len(samples):
        return
    slope = (samples[join - 1] - samples[join - 2] + samples[join + 1] - samples[join]) / 2
    step = samples[join] - samples[join - 1] - slope
    for i in range(reach):
        correction = step * (reach - i) / (2 * reach)
        samples[join - 1 - i] += correction
        samples[join + i] -= correction

"""Hoyos's synthesizer: the true LPC residual, resampled a period at a time, excites the filter."""

import numpy as np

from synth.arrays import Floats
from synth.dsp.compiled import kernel
from synth.dsp.lpc import all_pole_filter, inverse_filter, predictors
from synth.methods import tract
from synth.methods.frames import Frames, lay_frames
from synth.methods.levels import apply_gains, levelled
from synth.methods.options import ResidualLpcOptions
from synth.methods.stretches import waits_for
from synth.methods.timeline import Timeline

_DECAY_POINTS = 8


def synthesise(timeline: Timeline, options: ResidualLpcOptions) -> Floats:
    # These have a stable middle to repeat. Plosives stretch their closure, taps and trills evenly.
    held = timeline.are("vowel", "glide", "approximant", "fricative", "nasal", "lateral")
    waits = waits_for(timeline, held)
    frames = lay_frames(timeline, join_periods=0, waits=waits)
    rows = tract.analyse(timeline.speech, frames.centres + frames.after // 2, options)
    recording = timeline.speech.samples
    samples = _excite(recording, frames, predictors(rows), options.join_samples)
    samples = levelled(samples[: timeline.length], timeline, frames)
    if timeline.phones and options.decay_ms:
        apply_gains(samples, *_decay(timeline, waits, options.decay_ms))
    return samples


def _decay(timeline: Timeline, waits: Floats, decay_ms: float) -> tuple[Floats, Floats]:
    """A gain curve on which each repeated stretch falls along half a Hamming window.

    The window ends `decay_ms` after the repeats do, and the level returns by the end of the phone.
    A window that ended with them would leave the silences that the paper regrets.
    """
    along = np.linspace(0, 1, _DECAY_POINTS)
    starts, spans = timeline.edges[1::2] - waits[::2], (waits[::2] + waits[1::2])[:, None]
    angles = np.pi * along * spans / (spans + decay_ms * timeline.speech.rate / 1000)
    times = np.column_stack([starts[:, None] + along * spans, timeline.edges[2::2]])
    gains = np.column_stack([0.54 + 0.46 * np.cos(angles), np.ones(len(starts))])
    return times.ravel(), gains.ravel()


@kernel
def _excite(recording: Floats, frames: Frames, polynomials: Floats, spread: int) -> Floats:
    """Filter each run by itself. A run starts a period early, so that the join can be chosen."""
    order, times = polynomials.shape[1] - 1, frames.times
    output, memory = np.zeros(times[-1], np.float32), np.zeros(order)
    join = 0
    for k in range(len(times) - 1):
        centre, a = frames.centres[k], polynomials[k]
        if k and frames.runs[k] != frames.runs[k - 1]:
            span = frames.before[k] if frames.periods[k] else frames.rise[k]
            for j in range(order):
                earlier = centre - span - order + j
                memory[j] = recording[earlier] if 0 <= earlier < len(recording) else 0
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
    cut, fewest, lowest = len(old), 5, np.inf
    for i in range(3, len(old) - 2):
        arriving, leaving = old[i - 1] - old[i - 2], new[i + 1] - new[i]
        broken = int(arriving <= 0) + int(arriving <= old[i - 2] - old[i - 3])
        broken += int(leaving <= 0) + int(leaving <= new[i + 2] - new[i + 1])
        energy = old[i - 2] ** 2 + old[i - 1] ** 2 + new[i] ** 2 + new[i + 1] ** 2
        if broken < fewest or (broken == fewest and energy < lowest):
            cut, fewest, lowest = i, broken, energy
    for i in range(cut, len(old)):
        old[i] = new[i]
    return cut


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

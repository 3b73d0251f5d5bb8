"""Harmonics plus noise: sinusoids up to a maximum voiced frequency, and shaped noise above it."""

import numpy as np

from synth.arrays import Floats
from synth.dsp.compiled import kernel
from synth.dsp.harmonics import Spectrum, around_mark, between, measure, respace, size, sound
from synth.dsp.windows import add
from synth.methods import tract
from synth.methods.frames import Frames, lay_frames
from synth.methods.levels import levelled
from synth.methods.options import FilterOptions, HnmOptions
from synth.methods.timeline import Timeline

_ALWAYS_VOICED_HZ = 2000.0
# Noise in two overlapping windows has a coherence of about 0.45 over five harmonics.
_COHERENT, _BAND = 0.7, 2
_INERTIA = 0.5
# Unvoiced noise follows the recording's level within a frame, so that a burst stays sharp.
_NOISE_PARTS = 4
_PHASES = np.exp(2j * np.pi * np.random.default_rng(0).random(16381))


def synthesise(timeline: Timeline, options: HnmOptions) -> Floats:
    frames = lay_frames(timeline, join_periods=options.join_periods)
    speech = timeline.speech
    if options.max_voiced_hz:
        limits = np.full(len(frames.times), options.max_voiced_hz / speech.rate)
    else:
        limits = np.maximum(voiced_limits(speech.samples, frames), _ALWAYS_VOICED_HZ / speech.rate)
        limits += frames.shares * (limits[frames.partners] - limits)
    polynomials, gains = tract.whole_spectrum(speech, frames, FilterOptions(), parts=_NOISE_PARTS)
    noise = tract.white_noise(frames, gains)
    samples = tract.resonate(noise, frames, polynomials)[: timeline.length]
    _add_voiced(samples, speech.samples, frames, limits, _PHASES)
    return levelled(samples, timeline, frames)


@kernel
def voiced_limits(recording: Floats, frames: Frames) -> Floats:
    """Per frame, in cycles per sample: up to where one period foretells the next."""
    limits = np.zeros(len(frames.times))
    for k in range(len(limits)):
        period, centre = frames.periods[k], frames.centres[k]
        if not period:
            continue
        other = centre + period if frames.after[k] == period else centre - period
        limit = _coherent(measure(recording, centre, period), measure(recording, other, period))
        inertia = _INERTIA if k and frames.periods[k - 1] else 0.0
        limits[k] = inertia * limits[k - 1] + (1 - inertia) * (limit + 0.5) / period
    return limits


@kernel
def _coherent(one: Spectrum, other: Spectrum) -> int:
    """The number of harmonics that best parts coherent bands below from incoherent ones above."""
    count, total, best = 0, 0.0, 0.0
    for h in range(len(one)):
        cross, powers = 0j, 1e-20
        for j in range(max(h - _BAND, 0), min(h + _BAND + 1, len(one))):
            cross += one[j] * other[j].conjugate()
            powers += size(one[j]) * size(other[j])
        total += size(cross) / powers - _COHERENT
        if total > best:
            count, best = h + 1, total
    return count


@kernel
def _add_voiced(
    output: Floats, recording: Floats, frames: Frames, limits: Floats, phases: Spectrum
) -> None:
    """Above the limit, harmonics get new random phases each period. That is noise with the right
    spectrum, and the overlap of the windows makes it loudest at the glottal closures."""
    drawn = 0
    for k in range(len(frames.times)):
        recorded, partner = frames.periods[k], frames.partners[k]
        if not recorded:
            continue
        period = frames.fall[k] if frames.after[k] == recorded else frames.rise[k]
        spectrum = respace(measure(recording, frames.centres[k], recorded), recorded, period)
        if frames.shares[k]:
            recorded = frames.periods[partner]
            other = respace(measure(recording, frames.centres[partner], recorded), recorded, period)
            for h in range(len(spectrum)):
                spectrum[h] = between(spectrum[h], other[h], frames.shares[k])
        for h in range(int(limits[k] * period), len(spectrum)):
            drawn = (drawn + 1) % len(phases)
            spectrum[h] *= phases[drawn]
        frame = around_mark(sound(spectrum, period), frames.rise[k], frames.fall[k])
        add(output, frames.times[k] - frames.rise[k], frame, 1.0)

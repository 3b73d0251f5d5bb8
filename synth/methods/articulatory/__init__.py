"""A vocal tract that moves, with no recordings: jaw, tongue, lips, velum and glottis shape a tube,
whose sound is worked out in the frequency domain, as Sondhi and Schroeter (1987) did."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from synth.arrays import Floats
from synth.methods import by_rule
from synth.methods.articulatory import tube
from synth.methods.articulatory.movement import Movement, move
from synth.methods.by_rule import RATE
from synth.methods.options import RuleOptions
from synth.methods.timeline import Timeline

_HOP = 40
_WINDOW = np.hanning(2 * _HOP + 1)[:-1]
_FRAMES_AT_ONCE = 1024
_LEVEL = 0.085
_VOICE, _BREATH, _ASPIRATION = 0.4, 0.015, 0.012
# The time in which the folds finish closing. Longer is softer.
_RETURN_S = 0.00015
_VOICING_CM2, _SPREAD_CM2 = 0.05, 0.25
"""The glottis's mean opening as it vibrates, and when it is spread."""
# The walls yield, so air goes on flowing through the glottis for a while behind a closure.
_VOICE_IN_CLOSURE = 0.45


def synthesise(timeline: Timeline, options: RuleOptions) -> Floats:
    times_ms = by_rule.frame_times_ms(timeline, _HOP)
    movement = move(timeline.phones, times_ms)
    scale = options.formant_scale or by_rule.formant_scale(timeline.speech)
    voice, aspiration, friction = _source_levels(movement) * by_rule.effort_at(
        timeline.phones, times_ms
    )
    frames = np.arange(len(times_ms) * _HOP) / _HOP

    def each_sample(values: Floats) -> Floats:
        return np.asarray(np.interp(frames, np.arange(len(values)), values))

    noise = np.random.default_rng(0).standard_normal(len(frames))
    pulses = _pulses(each_sample(by_rule.f0_at(timeline, times_ms)), noise, options.open_quotient)
    glottal = each_sample(voice) * pulses + each_sample(aspiration) * noise
    samples = _filtered(glottal, each_sample(friction) * noise, movement, tube.LENGTH_CM / scale)
    return by_rule.finished((_LEVEL * samples).astype(np.float32), timeline)


def _source_levels(movement: Movement) -> Floats:
    """Voice, aspiration and friction. The lungs' pressure is shared between the glottis and the
    narrowest place, each by the inverse square of its area, and each sounds by its share."""
    narrowest = movement.areas_cm2.min(axis=1)
    glottis = _VOICING_CM2 + (_SPREAD_CM2 - _VOICING_CM2) * movement.glottis
    in_mouth = glottis**2 / (glottis**2 + (narrowest + movement.velum_cm2) ** 2)
    vibrating = np.clip(1 - 2 * movement.glottis, 0, 1)
    flowing = np.sqrt(np.minimum(narrowest / _VOICING_CM2, 1))
    return np.array(
        [
            _VOICE * vibrating * (1 - (1 - _VOICE_IN_CLOSURE) * in_mouth),
            _ASPIRATION * movement.glottis * (1 - in_mouth),
            movement.friction * in_mouth * flowing,
        ]
    )


def _pulses(f0_hz: Floats, noise: Floats, open_quotient: float) -> Floats:
    """The slope of the glottal flow, at unit power: the lips radiate the slope of what they get."""
    phase = np.cumsum(f0_hz / RATE)

    def flow(at: Floats) -> Floats:
        t = at % 1 / open_quotient
        return np.where(t < 1, t * t * (1 - t), 0)

    # A difference over the return phase rounds the closure, and keeps its timing between samples.
    span = _RETURN_S * f0_hz
    slope = (flow(phase) - flow(phase - span)) * open_quotient / span
    return np.asarray((slope + _BREATH * 4 * flow(phase) * noise) / np.sqrt(open_quotient * 2 / 15))


def _filtered(glottal: Floats, friction: Floats, movement: Movement, length_cm: float) -> Floats:
    """Each frame of each source rings through the tract as it stands at that instant."""
    sources = [
        sliding_window_view(np.pad(source, _HOP), 2 * _HOP)[::_HOP][:-1]
        for source in (glottal, friction)
    ]
    output = np.zeros(len(glottal) + tube.SIZE + _HOP)
    for first in range(0, len(movement.glottis), _FRAMES_AT_ONCE):
        part = slice(first, first + _FRAMES_AT_ONCE)
        responses = tube.responses(Movement(*(track[part] for track in movement)), length_cm)
        spectra = sum(
            np.fft.rfft(source[part] * _WINDOW, tube.SIZE) * response
            for source, response in zip(sources, responses, strict=True)
        )
        for frame, ringing in enumerate(np.fft.irfft(spectra), first):
            output[frame * _HOP : frame * _HOP + tube.SIZE] += ringing
    return output[_HOP : _HOP + len(glottal)]

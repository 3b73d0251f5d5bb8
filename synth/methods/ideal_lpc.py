"""The textbook vocoder: pulses or white noise through the LPC filter, at the analysis gain."""

import numpy as np

from synth.arrays import Floats
from synth.dsp.filters import high_pass
from synth.methods import tract
from synth.methods.frames import lay_frames
from synth.methods.levels import levelled
from synth.methods.options import IdealLpcOptions
from synth.methods.timeline import Timeline

# Hoyos names double pulses without defining them. Ours adds the weaker, opposite pulse that the
# opening of the glottis leaves in a real residual.
_OPENING_AT, _OPENING_HEIGHT = 0.4, -0.3
_OFFSET_HZ = 40.0


def synthesise(timeline: Timeline, options: IdealLpcOptions) -> Floats:
    frames = lay_frames(timeline, join_periods=options.join_periods)
    polynomials, gains = tract.whole_spectrum(timeline.speech, frames, options, parts=1)
    voiced = frames.periods > 0
    source = tract.white_noise(frames, gains)
    times, periods = frames.times[voiced], frames.fall[voiced]
    heights = gains[voiced, 0] * np.sqrt(periods)
    source[times] += heights
    if options.pulses == "double":
        source[times + (_OPENING_AT * periods).astype(int)] += _OPENING_HEIGHT * heights
    samples = tract.resonate(source, frames, polynomials)[: timeline.length]
    # Pulses of one sign have a mean, which no voice radiates.
    return levelled(high_pass(samples, _OFFSET_HZ, timeline.speech.rate), timeline, frames)

"""The vocal tract as an LPC filter per frame, for the methods that part source from filter."""

import numpy as np

from synth.arrays import Floats, Indices
from synth.dsp.compiled import kernel
from synth.dsp.lpc import all_pole_filter, inverse_filter, predictors, reflections
from synth.dsp.windows import dot
from synth.methods.frames import Frames
from synth.methods.options import FilterOptions
from synth.units import MarkedSpeech

_WINDOW_FRAMES = 2.5
# The tilt of the glottal pulse stays in the residual. The filter then spends its poles on the
# formants, and amplifies less whatever the residual and the filter disagree on.
EMPHASIS = 0.9


def analyse(
    speech: MarkedSpeech, positions: Indices, options: FilterOptions, emphasis: float = EMPHASIS
) -> Floats:
    """The reflection coefficients of the LPC frame that holds each position."""
    hop = max(1, round(options.frame_ms * speech.rate / 1000))
    return reflections(
        speech.samples,
        positions // hop * hop + hop // 2,
        speech.rate,
        order=options.order or min(speech.rate // 1000 + 2, 64),
        window_ms=_WINDOW_FRAMES * options.frame_ms,
        emphasis=emphasis,
    )


def smoothed(rows: Floats, frames: Frames) -> Floats:
    """A predictor for each frame, interpolated across joins as reflection coefficients."""
    shares = frames.shares[:, None].astype(np.float32)
    return predictors(rows + shares * (rows[frames.partners] - rows))


def whole_spectrum(
    speech: MarkedSpeech, frames: Frames, options: FilterOptions
) -> tuple[Floats, Floats]:
    """Predictors that model the tilt too, for a white source, and the RMS that source needs."""
    rows = analyse(speech, frames.centres + frames.after // 2, options, emphasis=0.0)
    gains = _residual_levels(speech.samples, frames, predictors(rows))
    return smoothed(rows, frames), gains + frames.shares * (gains[frames.partners] - gains)


def white_noise(frames: Frames, gains: Floats) -> Floats:
    """Noise at each frame's RMS. It is seeded: the same input always gives the same output."""
    levels = np.repeat(gains.astype(np.float32), frames.fall)
    return levels * np.random.default_rng(0).standard_normal(len(levels), np.float32)


@kernel
def _residual_levels(recording: Floats, frames: Frames, polynomials: Floats) -> Floats:
    levels = np.zeros(len(polynomials))
    for k in range(len(levels)):
        residual = np.empty(frames.after[k], np.float32)
        lead = frames.after[k] // 4 if frames.periods[k] else 0
        inverse_filter(recording, frames.centres[k] - lead, polynomials[k], residual)
        levels[k] = np.sqrt(dot(residual, residual) / len(residual))
    return levels


@kernel
def resonate(source: Floats, frames: Frames, polynomials: Floats) -> Floats:
    """Pass a source through each frame's filter, from its mark to the next."""
    order = polynomials.shape[1] - 1
    signal = np.zeros(order + len(source))
    for i in range(len(source)):
        signal[order + i] = source[i]
    for k in range(len(frames.times) - 1):
        all_pole_filter(signal[frames.times[k] : frames.times[k + 1] + order], polynomials[k])
    return signal[order:].astype(np.float32)

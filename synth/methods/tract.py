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
_EMPHASIS = 1.0


def analyse(
    speech: MarkedSpeech, positions: Indices, options: FilterOptions, emphasis: float = _EMPHASIS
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
    speech: MarkedSpeech, frames: Frames, options: FilterOptions, *, parts: int
) -> tuple[Floats, Floats]:
    """Predictors that model the tilt too, for a white source, and the RMS which that source needs
    in each of so many parts of each frame."""
    rows = analyse(speech, frames.centres + frames.after // 2, options, emphasis=0.0)
    gains = _residual_levels(speech.samples, frames, predictors(rows), parts)
    return smoothed(rows, frames), gains


def white_noise(frames: Frames, gains: Floats) -> Floats:
    """Noise in the unvoiced frames. It is seeded: the same input gives the same output."""
    lengths = np.diff(frames.fall[:, None] * np.arange(gains.shape[1] + 1) // gains.shape[1])
    levels = np.repeat(np.where(frames.periods[:, None], 0, gains).ravel(), lengths.ravel())
    noise: Floats = np.random.default_rng(0).standard_normal(len(levels), np.float32)
    noise *= levels
    return noise


@kernel
def _residual_levels(recording: Floats, frames: Frames, polynomials: Floats, parts: int) -> Floats:
    levels = np.zeros((len(polynomials), parts), np.float32)
    for k in range(len(levels)):
        residual = np.empty(frames.after[k], np.float32)
        lead = frames.after[k] // 4 if frames.periods[k] else 0
        inverse_filter(recording, frames.centres[k] - lead, polynomials[k], residual)
        for i in range(parts):
            part = residual[i * len(residual) // parts : (i + 1) * len(residual) // parts]
            levels[k, i] = np.sqrt(dot(part, part) / max(len(part), 1))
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

"""Pitch from a laryngograph, whose signal jumps as the vocal folds meet."""

import numpy as np

from synth.audio import Audio
from synth.dsp.pitch import glottal, voicing
from synth.dsp.pitch.closures import pick_marks
from synth.dsp.pitch.polarity import skewness, upright
from synth.dsp.pitch.track import Pitch, marked, prepared


def analyse(speech: Audio, laryngograph: Audio, range_hz: tuple[float, float]) -> Pitch:
    contact = prepared(laryngograph)
    # The slope has a spike at each closure, and none of the slow movement of the larynx.
    slope = np.gradient(np.pad(contact, 1, "edge"))[1:-1]
    f0_hz = voicing.decide(*glottal.survey(slope, slope, range_hz))
    spikes = upright(slope, skewness(slope, f0_hz))
    return Pitch(f0_hz, marked(speech, pick_marks(contact, spikes, f0_hz)))

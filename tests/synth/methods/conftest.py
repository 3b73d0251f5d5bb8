import numpy as np
import pytest

from synth.dsp.pitch import analyse_pitch
from synth.units import Units
from tests.synth.dsp.signals import in_a_row, noise, vowel

LOW, HIGH, HISS, CLICK = 0, 9600, 19200, 28800
"""Where each sound of the tiny voice starts: [a] at 100 and 115 Hz, noise, and a stop's burst."""


@pytest.fixture(scope="session")
def units_at():
    """Units of the tiny voice, from a start and a length for each half-phone."""
    stop = in_a_row(noise(0.065, level=1e-4), noise(0.005, level=0.2), noise(0.1, level=1e-4))
    speech = analyse_pitch(
        in_a_row(vowel(100)[0], vowel(115, peak=0.25)[0], noise(0.6), stop)
    ).speech

    def units(*halves):
        starts, lengths = np.array(halves).T
        return Units(speech, starts, starts + lengths)

    return units

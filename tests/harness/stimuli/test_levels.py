import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from harness.stimuli.levels import active_level_db, loudness_db
from synth.audio import Audio
from tests.studies import voice_like


def p56(samples, rate):
    """Method B as the standard words it: a counter per threshold, sample by sample."""
    g, hangover = np.exp(-1 / (0.03 * rate)), round(0.2 * rate)
    thresholds = 2.0 ** np.arange(-15, 0)
    active, since = np.zeros(15), np.full(15, hangover)
    p = q = 0.0
    for sample in abs(samples):
        p = g * p + (1 - g) * sample
        q = g * q + (1 - g) * p
        since = np.where(q >= thresholds, 0, since + 1)
        active += since <= hangover
    levels = 10 * np.log10(np.square(samples).sum() / np.maximum(active, 1e-9))
    margins = levels - 20 * np.log10(thresholds)
    upper = int(np.argmax(margins <= 15.9))
    return np.interp(15.9, margins[[upper, upper - 1]], levels[[upper, upper - 1]])


def test_the_active_level_is_the_standards():
    pause = np.zeros(4000)
    speech = np.concatenate(
        [pause, voice_like(0.5, 8000), pause, voice_like(0.3, 8000, gain=0.05), pause]
    )
    assert active_level_db(Audio(speech, 8000)) == pytest.approx(p56(speech, 8000), abs=0.1)


def test_a_steady_sine_has_its_rms_and_its_published_loudness():
    sine = Audio(np.sin(2 * np.pi * 997 * np.arange(480_000) / 48000), 48000)
    assert active_level_db(sine) == pytest.approx(-3.01, abs=0.05)
    assert loudness_db(sine) == pytest.approx(-3.01, abs=0.1)


@given(st.floats(-60, 10), st.integers(0, 3))
def test_gain_moves_the_level_and_long_silence_does_not(gain_db, seconds):
    speech = np.pad(voice_like(), 8000)
    changed = np.pad(speech * 10 ** (gain_db / 20), 16000 * seconds)
    moved = active_level_db(Audio(changed, 16000)) - active_level_db(Audio(speech, 16000))
    assert moved == pytest.approx(gain_db, abs=0.01)

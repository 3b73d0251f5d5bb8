import numpy as np
import pytest

from synth.audio import Audio
from synth.errors import EscuchaError
from synth.methods import METHODS
from synth.methods.resynthesis import resynthesise
from synth.voice.library import load_voice
from tests.synth.dsp.signals import A, cents, noise, praat_f0, praat_formants, vowel

every_method = pytest.mark.parametrize("name", [n for n in METHODS if METHODS[n].resynthesises])


@pytest.mark.parametrize("name", ["td-psola", "lp-psola", "residual-lpc"])
@pytest.mark.parametrize("rate", [8000, 44100])
def test_unchanged_speech_comes_back(name, rate):
    speech = load_voice("allison").speech
    audio = Audio(np.array(speech.samples[5000:45000]), speech.rate).resampled(rate)
    error = resynthesise(audio, name).samples - audio.samples
    assert error.std() < 10 ** (-60 / 20) * audio.samples.std()


@every_method
@pytest.mark.parametrize(("pitch", "speed", "rate"), [(0.6, 0.5, 48000), (1.5, 1.7, 11025)])
def test_factors_change_f0_and_length_at_any_sample_rate(name, pitch, speed, rate):
    changed = resynthesise(vowel((100, 130), rate=rate)[0], name, pitch=pitch, rate=speed)
    assert (changed.rate, changed.seconds) == (rate, pytest.approx(0.6 / speed, abs=0.001))
    times_s, f0_hz = praat_f0(changed)
    assert np.median(cents(f0_hz, pitch * 100 * 1.3 ** (times_s * speed / 0.6))) < 15
    assert praat_formants(changed) == pytest.approx(A[:2], rel=0.08)


@every_method
def test_a_contour_is_timed_by_the_recording(name):
    contour = np.array([[0.6, 90], [0, 160]])
    times_s, f0_hz = praat_f0(resynthesise(vowel(120)[0], name, rate=0.5, contour=contour))
    assert np.median(cents(f0_hz, 160 - 70 * times_s / 1.2)) < 10


@every_method
@pytest.mark.parametrize("audio", [noise(0.3, level=0), noise(0.3), noise(0.01), noise(1 / 16000)])
def test_sound_with_no_voice_keeps_its_level(name, audio):
    changed = resynthesise(audio, name, pitch=2, rate=0.5).samples
    assert len(changed) == 2 * len(audio.samples)
    assert changed.std() == pytest.approx(audio.samples.std(), abs=0.02)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"pitch": 0}, "from 0.25 to 4"),
        ({"rate": np.nan}, "from 0.25 to 4"),
        ({"method": "formant"}, "cannot change a recording"),
        ({"method": "psola"}, "Did you mean"),
        ({"contour": np.array([[0.1, -5]])}, "from 20 to 2000"),
        ({"contour": np.empty((0, 2))}, "no points"),
    ],
)
def test_refuses_what_cannot_be_done(settings, message):
    with pytest.raises(EscuchaError, match=message):
        resynthesise(noise(0.1), **settings)


@every_method
def test_an_offset_changes_nothing_else(name):
    audio = vowel(120)[0]
    plain, raised = (
        resynthesise(Audio(audio.samples + offset, 16000), name, pitch=0.6).samples
        for offset in (0, 0.25)
    )
    assert (raised - 0.25 - plain).std() < 0.01 * plain.std()

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from synth.audio import Audio
from synth.dsp.pitch import analyse_pitch
from synth.dsp.pitch.polarity import inverted
from synth.errors import EscuchaError
from tests.synth.dsp.signals import A, I, cents, in_a_row, noise, vowel

METHODS = ("glottal", "correlation", "energy", "hybrid")


def voiced_marks_s(pitch):
    return pitch.speech.marks[pitch.speech.voiced] / pitch.speech.rate


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("f0_hz", "rate"), [(60, 16000), (110, 8000), (220, 44100), (330, 22050), (500, 96000)]
)
def test_finds_one_mark_at_the_same_point_of_each_period(method, f0_hz, rate):
    audio, closures_s = vowel(f0_hz, rate=rate)
    pitch = analyse_pitch(audio, method)
    assert np.percentile(cents(pitch.f0_hz[10:-10], f0_hz), 90) < 25
    marks_s = voiced_marks_s(pitch)
    offsets = np.array(
        [marks_s[marks_s > time - 0.2 / f0_hz][0] - time for time in closures_s[3:-3]]
    )
    assert abs(len(marks_s) - len(closures_s)) <= 3
    # The paper's second pass lets a mark or two slip wherever its whole-sample periods drift.
    share = 75 if method in ("energy", "hybrid") else 100
    assert np.percentile(abs(offsets - np.median(offsets)), share) < 0.00015


@pytest.mark.parametrize("formants", [A, I])
@pytest.mark.parametrize("polarity", [1, -1])
def test_default_marks_lie_on_the_closures_whatever_the_polarity(formants, polarity):
    audio, closures_s = vowel((100, 140), formants=formants)
    marks_s = voiced_marks_s(analyse_pitch(Audio(polarity * audio.samples, audio.rate)))
    assert abs(marks_s - closures_s[2:-2, None]).min(axis=1).max() < 0.0006


def test_follows_a_glide_over_three_octaves_with_no_delay():
    pitch = analyse_pitch(vowel((70, 560), seconds=1.5)[0])
    assert np.percentile(cents(pitch.f0_hz, 70 * 8 ** (pitch.times_s / 1.5))[8:-8], 95) < 20


def test_a_bass_and_a_child_may_share_a_recording():
    pitch = analyse_pitch(in_a_row(vowel(75, seconds=1)[0], noise(0.2), vowel(400)[0]))
    assert cents(pitch.f0_hz[10:190], 75).max() < 20
    assert not pitch.f0_hz[208:232].any()
    assert cents(pitch.f0_hz[250:-10], 400).max() < 20


@pytest.mark.parametrize(
    "spoil",
    [
        lambda x: x + 0.5,
        lambda x: np.clip(8 * x, -1, 1),
        lambda x: x / 300,
        lambda x: np.column_stack([x, x / 2]),
        lambda x: np.column_stack([x, -x]),
        lambda x: np.column_stack([0 * x, x]),
    ],
    ids=["offset", "clipped", "faint", "stereo", "opposed channels", "dead channel"],
)
def test_careless_recordings_give_the_same_f0(spoil):
    pitch = analyse_pitch(Audio(spoil(vowel(150)[0].samples), 16000))
    assert cents(pitch.f0_hz[10:-10], 150).max() < 10


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("audio", [noise(2), noise(1, level=0), Audio(np.full(9000, 0.3), 16000)])
def test_noise_and_silence_are_unvoiced_but_still_marked(method, audio):
    pitch = analyse_pitch(audio, method)
    assert not pitch.f0_hz.any()
    assert not pitch.speech.voiced.any()
    assert np.diff(pitch.speech.marks).max() < 0.02 * audio.rate


@given(
    st.sampled_from(METHODS),
    st.integers(1, 3000),
    st.sampled_from([8000, 11025, 48000]),
    st.floats(55, 600),
)
def test_marks_rise_inside_any_scrap_of_sound(method, length, rate, f0_hz):
    samples = vowel(f0_hz, seconds=0.4, rate=8000)[0].samples[:length]
    pitch = analyse_pitch(Audio(samples, rate), method)
    marks = pitch.speech.marks
    assert marks[0] == 0 and marks[-1] < length and (np.diff(marks) > 0).all()
    assert len(pitch.speech.voiced) == len(marks)
    assert np.isfinite(pitch.f0_hz).all()


@pytest.mark.parametrize("polarity", [1, -1])
def test_egg_reads_the_laryngograph_and_not_the_speech(polarity):
    times = np.arange(16000) / 16000
    contact = np.maximum(1 - 2 * (125 * times % 1), 0) + np.sin(2 * np.pi * 3 * times)
    audio = Audio(np.column_stack([noise(1).samples, 0.3 * polarity * contact]), 16000)
    pitch = analyse_pitch(audio, "egg")
    assert cents(pitch.f0_hz[10:-10], 125).max() < 5
    assert abs((voiced_marks_s(pitch)[1:-1] + 0.004) % 0.008 - 0.004).max() < 0.0002
    assert np.array_equal(pitch.speech.samples, noise(1).samples)


def test_hybrid_mends_the_marks_it_is_given():
    audio, closures_s = vowel(120)
    spoilt = np.append(np.delete(closures_s, 30), closures_s[20] + 0.002)
    pitch = analyse_pitch(audio, "hybrid", marks_s=spoilt[spoilt < 0.4])
    assert cents(pitch.f0_hz[5:45], 120).max() < 20
    assert not pitch.f0_hz[85:].any()


def test_finds_the_recordings_that_are_upside_down():
    clips = [vowel(f0_hz)[0].samples for f0_hz in (100, 130, 170, 210)]
    signs = (1, 1, -1, 1)
    skews = [analyse_pitch(Audio(s * c, 16000)).skewness for s, c in zip(signs, clips, strict=True)]
    assert inverted(skews).tolist() == [False, False, True, False]
    assert not inverted([0.2, -0.3, 0.1]).any()


@pytest.mark.parametrize(
    ("audio", "settings", "message"),
    [
        (noise(0), {}, "empty"),
        (Audio(np.array([0, np.nan]), 16000), {}, "NaN"),
        (noise(1, rate=100), {}, "100 Hz"),
        (noise(1), {"method": "enrgy"}, "Did you mean 'energy'"),
        (noise(1), {"method": "egg"}, "second channel"),
        (noise(1), {"channel": 2}, "no channel 2"),
        (noise(1), {"range_hz": (300, np.nan)}, "from 30 to 1200"),
    ],
)
def test_refuses_what_cannot_be_analysed(audio, settings, message):
    with pytest.raises(EscuchaError, match=message):
        analyse_pitch(audio, **settings)

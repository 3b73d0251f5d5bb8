"""What every method promises. `splice` keeps its units' own durations and F0."""

import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.lib.stride_tricks import sliding_window_view

from synth.methods import METHODS
from synth.phones import PHONES
from synth.pipeline import Settings, utter_text
from synth.target import Phone, Target
from tests.synth.dsp.signals import A, cents, praat_f0, praat_formants
from tests.synth.methods.conftest import CLICK, HIGH, HISS, LOW

every_method = pytest.mark.parametrize("name", METHODS)
every_factor = pytest.mark.parametrize(
    ("pitch", "rate"), [(1, 1), (0.6, 0.6), (0.6, 1.8), (1.8, 0.6), (1.8, 1.8)]
)
# Six halves of [a] from two recordings, cut anywhere in their periods: five joins.
PATCHWORK = [(start + shift, 1280) for shift in (1000, 3043, 5111) for start in (LOW, HIGH)]


def long_a(pitch=1, rate=1):
    return Target((Phone("a", 160 / rate, ((50, 100 * pitch),)),) * 3)


def rms(samples):
    return np.sqrt(np.mean(samples**2, axis=-1))


@pytest.fixture(scope="module")
def sentence():
    return next(utter_text("¿Llegará mañana el vuelo de Chile a las nueve?", Settings()))


@every_method
@every_factor
def test_real_speech_has_the_duration_and_f0_of_its_target(sentence, name, pitch, rate):
    target, units = sentence.target.scaled(pitch=pitch, rate=rate), sentence.units
    audio = METHODS[name].render(units, target)
    assert 0.05 < abs(audio.samples).max() < 1
    assert np.array_equal(audio.samples, METHODS[name].render(units, target).samples)
    if name == "splice":
        recorded = (units.ends - units.starts).reshape(-1, 2).sum(axis=1) / audio.rate
        pairs = zip(target.phones, recorded, strict=True)
        seconds = sum(p.duration_ms / 1000 if p.symbol == "_" else own for p, own in pairs)
        assert audio.seconds == pytest.approx(seconds, abs=0.001)
        return
    assert audio.seconds == pytest.approx(target.seconds, abs=0.001)
    times_s, f0_hz = praat_f0(audio)
    assert len(f0_hz) * 0.01 > 0.5 * audio.seconds
    assert np.median(cents(f0_hz, np.interp(times_s * 1000, *target.contour()))) < 30


@every_method
@every_factor
def test_joins_leave_no_click_and_no_gap(units_at, name, pitch, rate):
    def inner(halves):
        return METHODS[name].render(units_at(*halves), long_a(pitch, rate)).samples[400:-400]

    joined, whole = inner(PATCHWORK), inner([(1000 + 1280 * i, 1280) for i in range(6)])
    period = round(160 / pitch)
    levels = [rms(sliding_window_view(x, 2 * period)).min() for x in (joined, whole)]
    assert levels[0] > 0.65 * levels[1]
    assert abs(np.diff(joined, 2)).max() < 1.6 * abs(np.diff(whole, 2)).max()


@every_method
@every_factor
def test_formants_stay_in_place(units_at, name, pitch, rate):
    audio = METHODS[name].render(units_at(*PATCHWORK), long_a(pitch, rate))
    assert praat_formants(audio) == pytest.approx(A[:2], rel=0.08)


@every_method
@pytest.mark.parametrize("pause_ms", [40, 3000])
def test_a_pause_is_silent_even_if_its_units_are_not(units_at, name, pause_ms):
    a = Phone("a", 100, ((0, 100),))
    units = units_at((1000, 800), (1800, 800), (HISS, 900), (HIGH, 900), (3000, 800), (3800, 800))
    samples = METHODS[name].render(units, Target((a, Phone("_", pause_ms), a))).samples
    assert not samples[1600 + 241 : -1600 - 241].any()
    assert rms(samples[400:1000]) > 0.03


@every_method
def test_gain_changes_its_own_phone_and_never_clips(units_at, name):
    def levels(gain_db):
        a, louder = long_a().phones[0], Phone("a", 160, gain_db=gain_db)
        samples = METHODS[name].render(units_at(*PATCHWORK), Target((a, louder, a))).samples
        assert abs(samples).max() < 1
        return 20 * np.log10(rms(samples.reshape(3, -1)[:, 320:-320]))

    assert levels(-9) - levels(0) == pytest.approx([0, -9, 0], abs=0.1)
    assert np.diff(levels(30) - levels(0)) == pytest.approx([30, -30], abs=0.1)


@pytest.mark.parametrize("name", sorted(METHODS.keys() - {"splice"}))
@pytest.mark.parametrize("marked_voiced", [False, True])
def test_a_long_fricative_does_not_buzz(units_at, name, marked_voiced):
    units = units_at((HISS + 2000, 800), (HISS + 2800, 800))
    units = replace(units, speech=replace(units.speech, voiced=units.speech.voiced | marked_voiced))
    samples = METHODS[name].render(units, Target((Phone("s", 500, ((0, 200),)),))).samples
    samples = samples[1200:-1200]
    correlation = np.correlate(samples, samples, "full")[len(samples) - 1 :]
    assert correlation[32:800].max() < 0.25 * correlation[0]


@pytest.mark.parametrize("name", [name for name in METHODS if METHODS[name].resynthesises])
@pytest.mark.parametrize("duration_ms", [60, 300])
def test_a_plosive_bursts_once(units_at, name, duration_ms):
    units = units_at((CLICK + 160, 640), (CLICK + 800, 640))
    samples = METHODS[name].render(units, Target((Phone("t", duration_ms),))).samples
    loud = np.flatnonzero(abs(samples) > 0.3 * abs(samples).max())
    assert abs(samples).max() > 0.1
    assert np.ptp(loud) < 0.025 * 16000
    assert len(samples) - loud[0] == pytest.approx(400, abs=170)


@every_method
@settings(max_examples=15)
@given(st.data())
def test_any_units_and_target_give_sound_in_range(units_at, name, data):
    f0 = st.lists(st.tuples(st.floats(0, 100), st.floats(20, 1500)), max_size=2).map(tuple)
    phone = st.builds(Phone, st.sampled_from(list(PHONES)), st.floats(0.05, 300), f0)
    target = Target(tuple(data.draw(st.lists(phone, min_size=1, max_size=4))))
    half = st.tuples(st.integers(0, 30000), st.integers(0, 1500))
    units = units_at(*(data.draw(half) for _ in range(2 * len(target.phones))))
    audio = METHODS[name].render(units, target)
    assert (abs(audio.samples) < 1).all()
    assert name == "splice" or abs(len(audio.samples) - 16000 * target.seconds) < 1


@every_method
def test_every_option_changes_the_sound(sentence, name):
    model = METHODS[name].options
    plain = sentence.target.scaled(pitch=1.2, rate=0.8)
    usual = METHODS[name].render(sentence.units, plain).samples
    for option, field in model.model_fields.items():
        limits = [
            getattr(m, key) for m in field.metadata for key in ("ge", "le") if hasattr(m, key)
        ]
        for value in limits or ["double"]:
            changed = METHODS[name].render(sentence.units, plain, model(**{option: value})).samples
            assert not np.array_equal(changed, usual), (option, value)
            assert 0.5 < rms(changed) / rms(usual) < 2, (option, value)


def test_options_are_checked_without_loading_numba():
    code = (
        "import sys, synth.methods as m; m.METHODS['hnm'].options(); print('numba' in sys.modules)"
    )
    assert subprocess.check_output([sys.executable, "-c", code]).strip() == b"False"

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal

from synth.dsp import filters, harmonics, lpc, windows
from tests.synth.dsp.signals import A, noise, vowel


def test_lpc_recovers_a_known_filter():
    known = [1, -1.2, 0.8, -0.3]
    samples = signal.lfilter([1], known, noise(2).samples)
    rows = lpc.reflections(samples, np.array([16000]), 16000, order=3, window_ms=2000)
    assert lpc.predictors(rows)[0] == pytest.approx(known, abs=0.02)


@pytest.mark.parametrize("order", [2, 7, 18])
def test_the_two_lpc_filters_agree_with_scipy(order):
    samples = windows.read_only(vowel(120)[0].samples[:800])
    a = lpc.predictors(lpc.reflections(samples, np.array([400]), 16000, order=order))[0]
    residual = np.empty(800, np.float32)
    lpc.inverse_filter(samples, 0, a, residual)
    assert residual == pytest.approx(signal.lfilter(a, [1], samples), abs=1e-5)
    restored = np.append(np.zeros(order), residual)
    lpc.all_pole_filter(restored, a)
    assert restored[order:] == pytest.approx(samples, abs=1e-4)


def test_an_inspected_frame_shows_formants_and_closures():
    audio, closures_s = vowel(100)
    view = lpc.inspect_frame(audio, closures_s[20])
    assert view.hz[signal.find_peaks(view.envelope_db, prominence=3)[0][:3]] == pytest.approx(
        A, rel=0.05
    )
    assert abs(view.envelope_db.max() - view.spectrum_db.max()) < 6
    assert abs(np.abs(view.residual[120:280]).argmax() - 80) <= 2


@pytest.mark.parametrize(("ours", "kind"), [(filters.low_pass, "low"), (filters.high_pass, "high")])
def test_filters_agree_with_scipy(ours, kind):
    samples = noise(0.2).samples
    expected = signal.filtfilt(*signal.butter(2, 900, kind, fs=16000), samples)
    assert ours(samples, 900, 16000)[200:-200] == pytest.approx(expected[200:-200], abs=1e-6)


@given(st.integers(8, 400))
def test_harmonics_agree_with_the_fourier_transform(period):
    spectrum = np.fft.rfft(noise(1).samples[:period])
    spectrum[0] = spectrum[(period + 1) // 2 :] = 0
    wave = np.fft.irfft(spectrum, period)
    measured = harmonics.measure(windows.read_only(np.tile(wave, 3)), period, period)
    assert measured == pytest.approx(spectrum[1 : (period + 1) // 2] * 2 / period, abs=1e-5)
    assert harmonics.sound(measured, period) == pytest.approx(wave, abs=1e-5)


@given(st.integers(-30, 30), st.integers(0, 25))
def test_frames_may_reach_past_either_end(start, length):
    samples, frame = np.arange(1, 11, dtype=np.float32), np.full(length, np.nan, np.float32)
    windows.cut(windows.read_only(samples), start, frame)
    assert frame.tolist() == np.pad(samples, 60)[60 + start : 60 + start + length].tolist()
    output = np.zeros(10, np.float32)
    windows.add(output, start, frame, 2.0)
    assert output.tolist() == [2 * x * (start < x <= start + length) for x in samples]

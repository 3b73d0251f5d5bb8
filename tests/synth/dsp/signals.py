"""Sounds whose F0, closures and formants are known, and Praat's view of a sound."""

import numpy as np
import parselmouth
from scipy.signal import lfilter

from synth.audio import Audio

A, I = (700, 1250, 2600), (300, 2200, 2900)  # noqa: E741


def vowel(f0_hz, *, seconds=0.6, rate=16000, formants=A, peak=0.3):
    """A vowel, and the times of its closures. `f0_hz` is one value or the ends of a glide."""
    length = round(seconds * rate)
    phase = np.cumsum(np.geomspace(*np.broadcast_to(f0_hz, 2), length)) / rate + 0.5
    harmonics = np.arange(1, int(min(rate, 16000) * 0.45 / np.max(f0_hz)))
    wave = sum(-np.cos(2 * np.pi * h * phase) / h for h in harmonics)
    for hz in (*formants, 3600, 4600, 5600):
        if hz < rate / 2:
            radius = np.exp(-np.pi * (60 + hz / 25) / rate)
            wave = lfilter([1], [1, -2 * radius * np.cos(2 * np.pi * hz / rate), radius**2], wave)
    wave += 1e-4 * wave.std() * np.random.default_rng(0).standard_normal(length)
    closures_s = np.interp(np.arange(1, phase[-1]), phase, np.arange(length) / rate)
    return Audio((peak * wave / abs(wave).max()).astype(np.float32), rate), closures_s


def noise(seconds, *, rate=16000, level=0.05):
    samples = level * np.random.default_rng(1).standard_normal(round(seconds * rate))
    return Audio(samples.astype(np.float32), rate)


def in_a_row(*parts):
    return Audio(np.concatenate([part.samples for part in parts]), parts[0].rate)


def praat_f0(audio):
    """The times and F0 of the voiced frames."""
    sound = parselmouth.Sound(audio.samples.astype(float), audio.rate)
    pitch = sound.to_pitch_ac(0.01, pitch_floor=50, pitch_ceiling=700)
    f0_hz = pitch.selected_array["frequency"]
    return pitch.xs()[f0_hz > 0], f0_hz[f0_hz > 0]


def praat_formants(audio):
    """The median F1 and F2."""
    formants = parselmouth.Sound(audio.samples.astype(float), audio.rate).to_formant_burg(
        0.02, maximum_formant=5100
    )
    return [np.nanmedian([formants.get_value_at_time(n, t) for t in formants.xs()]) for n in (1, 2)]


def cents(a, b):
    with np.errstate(divide="ignore"):  # An unvoiced frame is infinitely far off.
        return np.abs(1200 * np.log2(a / b))

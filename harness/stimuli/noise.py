"""Maskers. All systems get the same stretch of the same noise for an item."""

from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

import numpy as np

from harness.core.digests import file_digest
from harness.stimuli.levels import is_silent
from harness.stimuli.shaping import TELEPHONE_HZ, band_limited, padded, with_channels
from synth.arrays import Floats
from synth.audio import Audio, read_audio
from synth.errors import EscuchaError

_LEAD_S = 0.5
_RAMP_S = 0.05
_LOOP_S = 60
_FIXED_NOISE_S = 20
_FIXED_NOISE_BELOW_DB = 6
"""How far under the study's level a staircase's noise lies, so that speech can rise above it."""
_HIGHEST_MIX = 0.99
# ITU-T P.50, equation 4-1: the long-term spectrum of speech in dB, a cubic in log10(Hz).
_P50 = (16.7124, -157.745, 465.439, -376.44)
_P50_RANGE_HZ = (100, 8000)
_SKIRT_DB_PER_OCTAVE = 18


@dataclass(frozen=True)
class Masker:
    snr_db: float
    file: Path | None
    file_digest: str | None
    start: int
    """Where the item's stretch begins, wrapping round the end of the noise."""


def speech_shaped_noise(rate: int, seconds: float) -> Audio:
    """Noise of RMS 1 that can be looped.

    Its spectrum is the standard's and not the study's own, so that it favours no system and a
    changed sentence changes no other stimulus.
    """
    length = round(seconds * rate)
    hz = np.fft.rfftfreq(length, 1 / rate)[1:]
    defined = np.clip(hz, *_P50_RANGE_HZ)
    shape_db = np.polyval(_P50, np.log10(defined))
    shape_db -= _SKIRT_DB_PER_OCTAVE * abs(np.log2(hz / defined))
    phases = np.random.default_rng(0).uniform(0, 2 * np.pi, len(hz))
    noise = np.fft.irfft(np.append(0, 10 ** (shape_db / 20) * np.exp(1j * phases)), length)
    return Audio(noise / noise.std(), rate)


def masked(speech: Audio, speech_db: float, masker: Masker, *, telephone: bool) -> Audio:
    """The speech in noise that begins before it and ends after it."""
    rate, samples = speech.rate, padded(speech, _LEAD_S).samples
    loop = _loop(masker.file, masker.file_digest, rate, speech.channels, telephone).samples
    rms = 10 ** ((speech_db - masker.snr_db) / 20)
    return Audio(samples + _stretch(loop, masker.start, len(samples), rate, rms), rate)


def fixed_noise(file: Path | None, rate: int, channels: int, speech_db: float) -> Audio:
    """The noise of a staircase, which `at_ratio` mixes with speech of this level."""
    noise = _loop(file, file and file_digest(file), rate, channels, False).samples
    noise = noise[: _FIXED_NOISE_S * rate]
    gain = 10 ** ((speech_db - _FIXED_NOISE_BELOW_DB) / 20) / np.sqrt(np.square(noise).mean())
    if gain * abs(noise).max() > 1:
        raise EscuchaError(f"The noise {file or ''} would clip. Lower `audio: {{level_db: ...}}`.")
    return Audio(noise * gain, rate)


def at_ratio(speech: Audio, noise: Audio, snr_db: float, start: int) -> Audio:
    """Speech in a stretch of `fixed_noise`. Where the sum would clip, both are lowered alike."""
    rate, samples = speech.rate, padded(speech, _LEAD_S).samples
    whole_rms = np.sqrt(np.square(noise.samples).mean())
    mixed = samples * 10 ** ((snr_db - _FIXED_NOISE_BELOW_DB) / 20)
    mixed += _stretch(noise.samples, start, len(samples), rate, whole_rms)
    return Audio(mixed / max(1, abs(mixed).max() / _HIGHEST_MIX), rate)


def _stretch(loop: Floats, start: int, length: int, rate: int, rms: float) -> Floats:
    """Part of a looped noise at this level, faded in and out."""
    stretch = loop[(start % len(loop) + np.arange(length)) % len(loop)]
    own_rms = max(float(np.sqrt(np.square(stretch).mean())), 1e-9)
    from_end = np.minimum(np.arange(length), np.arange(length)[::-1])
    faded: Floats = (stretch.T * np.minimum(1, from_end / (_RAMP_S * rate)) * (rms / own_rms)).T
    return faded


@lru_cache(maxsize=8)
def _loop(
    file: Path | None, _content: str | None, rate: int, channels: int, telephone: bool
) -> Audio:
    noise = read_audio(file).resampled(rate) if file else speech_shaped_noise(rate, _LOOP_S)
    if is_silent(noise):
        raise EscuchaError(f"The noise file {file} is silent. Give another.")
    noise = with_channels(noise, channels)
    return band_limited(noise, *TELEPHONE_HZ) if telephone else noise

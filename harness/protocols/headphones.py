"""Headphone checks: pick the odd one of three sounds, which loudspeakers make hard."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from synth.arrays import Floats
from synth.audio import Audio

HEADPHONE_TRIALS = 6
_RATE = 44100
_RMS = 10 ** (-26 / 20)


@dataclass(frozen=True)
class HeadphoneCheck:
    needed: int
    """Right answers needed to pass."""
    sounds: Callable[[], list[Audio]]
    """Three sounds of a second each. The first is the right answer."""


def _antiphase_tones() -> list[Audio]:
    """Woods and others (2017): a tone in antiphase cancels in a room, and so seems softest."""
    tone = np.sqrt(2) * _RMS * np.sin(2 * np.pi * 200 * np.arange(_RATE) / _RATE)
    soft = tone * 10 ** (-6 / 20)
    return [_ramped(soft, soft), _ramped(tone, tone), _ramped(tone, -tone)]


def _huggins_noises() -> list[Audio]:
    """Milne and others (2021): a narrow band inverted in one ear is heard as a faint tone."""
    first, *plain = np.random.default_rng(0).normal(0, _RMS, (3, _RATE))
    spectrum = np.fft.rfft(first)
    spectrum[abs(np.fft.rfftfreq(_RATE, 1 / _RATE) - 600) <= 0.06 * 600] *= -1
    return [_ramped(first, np.fft.irfft(spectrum)), *(_ramped(noise, noise) for noise in plain)]


def _ramped(left: Floats, right: Floats) -> Audio:
    ramp = np.hanning(_RATE // 5)
    envelope = np.insert(ramp, len(ramp) // 2, np.ones(_RATE - len(ramp)))
    return Audio(np.column_stack([left, right]) * envelope[:, None], _RATE)


HEADPHONE_CHECKS = {
    "antiphase": HeadphoneCheck(5, _antiphase_tones),
    "huggins": HeadphoneCheck(6, _huggins_noises),
}

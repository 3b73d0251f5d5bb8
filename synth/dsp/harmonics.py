"""One period of speech as a sum of harmonics, and back.

A spectrum holds the complex amplitude of harmonics 1, 2, ... with time zero at the pitch mark.
"""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from synth.arrays import Floats
from synth.dsp.compiled import kernel
from synth.dsp.windows import HANN_RISE, cut, taper

Spectrum: TypeAlias = NDArray[np.complex128]


@kernel
def turns(period: int) -> Spectrum:
    """How far each harmonic below half the sample rate turns in one sample."""
    steps = np.empty((period - 1) // 2, np.complex128)
    first = turn = np.exp(2j * np.pi / period)
    for h in range(len(steps)):
        steps[h] = turn
        turn *= first
    return steps


@kernel
def measure(recording: Floats, centre: int, period: int) -> Spectrum:
    """A Hann window of two periods has zeros on all other harmonics, so each is measured alone."""
    frame, steps = np.empty(2 * period, np.float32), turns(period)
    cut(recording, centre - period, frame)
    taper(frame, period, HANN_RISE)
    # Goertzel's recurrence, for all harmonics at once, over the two periods folded into one.
    twice_cosines, latest, earlier = (
        np.empty(len(steps)),
        np.zeros(len(steps)),
        np.zeros(len(steps)),
    )
    for h in range(len(steps)):
        twice_cosines[h] = 2 * steps[h].real
    for i in range(period):
        sample = frame[i] + frame[i + period]
        for h in range(len(steps)):
            latest[h], earlier[h] = sample + twice_cosines[h] * latest[h] - earlier[h], latest[h]
    for h in range(len(steps)):
        steps[h] = (steps[h] * latest[h] - earlier[h]) * (2 / period)
    return steps


@kernel
def respace(spectrum: Spectrum, period: int, new_period: int) -> Spectrum:
    """Read the envelopes of amplitude and phase at the harmonics of another period."""
    spaced, ratio = np.zeros((new_period - 1) // 2, np.complex128), period / new_period
    for h in range(len(spaced) if len(spectrum) else 0):
        place = min(max((h + 1) * ratio - 1, 0.0), len(spectrum) - 1.0)
        low = int(place)
        spaced[h] = between(spectrum[low], spectrum[min(low + 1, len(spectrum) - 1)], place - low)
        spaced[h] *= np.sqrt(ratio)
    return spaced


@kernel
def between(a: complex, b: complex, share: float) -> complex:
    """Interpolate amplitude apart from phase, so that opposed phases do not cancel."""
    mixed = a + share * (b - a)
    return mixed * ((size(a) + share * (size(b) - size(a))) / (size(mixed) + 1e-20))


@kernel
def size(value: complex) -> float:
    """`abs`, without its slow care for overflow."""
    return float(np.sqrt(value.real * value.real + value.imag * value.imag))


@kernel
def sound(spectrum: Spectrum, period: int) -> Floats:
    """One period of the sum of these harmonics, from the mark on."""
    steps, wave = turns(period), np.empty(period, np.float32)
    count = min(len(steps), len(spectrum))
    twice_cosines, latest, earlier = np.empty(count), np.empty(count), np.empty(count)
    for h in range(count):
        twice_cosines[h], latest[h] = 2 * steps[h].real, spectrum[h].real
        earlier[h] = (spectrum[h] * steps[h].conjugate()).real
    for i in range(period):
        total = 0.0
        for h in range(count):
            total += latest[h]
            latest[h], earlier[h] = twice_cosines[h] * latest[h] - earlier[h], latest[h]
        wave[i] = total
    return wave


@kernel
def around_mark(wave: Floats, left: int, right: int) -> Floats:
    """A period, repeated to reach this far on each side of its mark, under a Hann window."""
    frame, place = np.empty(left + right, np.float32), -left % len(wave)
    for i in range(len(frame)):
        frame[i] = wave[place]
        place = place + 1 if place + 1 < len(wave) else 0
    taper(frame, left, HANN_RISE)
    return frame

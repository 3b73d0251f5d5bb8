"""The acoustics of the tract: a chain of short lossy tubes with yielding walls, and a nasal branch.

Pressure and flow are carried from the lips back to the glottis, a section at a time. Impedances
are in units of the density of air times the speed of sound, per square centimetre.
"""

from functools import cache

import numpy as np
from numpy.typing import NDArray

from synth.arrays import Floats
from synth.dsp.compiled import kernel
from synth.methods.articulatory.movement import Movement
from synth.methods.articulatory.shape import SECTIONS, VELUM
from synth.methods.by_rule import RATE

Spectra = NDArray[np.complex128]

LENGTH_CM = 17.0
SIZE = 640
"""Samples in a frame's response."""

_SOUND_CM_S = 35000.0
_S = 2j * np.pi * np.maximum(np.fft.rfftfreq(SIZE, 1 / RATE), 1.0)
# The walls' resistance over mass, their own resonance, and that of the closed tract, per second.
_WALL_LOSS, _WALL_RESONANCE, _CLOSED_RESONANCE = 130 * np.pi, 30 * np.pi, 406 * np.pi
_ORAL_LOSS, _NASAL_LOSS = 5.0, 72.0
_NOSE_CM2 = np.array([1.6, 2.4, 3.4, 4.2, 4.4, 3.6, 2.4, 1.6, 1.1, 0.9])
_NOSE_SHARE = 0.065
"""The length of a section of the nose, as a share of the tract's."""
_CLOSED_CM2 = 1e-4
_GLOTTAL_ADMITTANCE = 0.12
# Sound that the throat's walls radiate: all that is heard of voice behind a closure.
_THROUGH_WALLS = 0.25 / (1 + _S / (2 * np.pi * 250)) ** 2
# Turbulence is weak at the lowest frequencies, and falls off gently at the highest.
_TURBULENCE = _S / (_S + 2 * np.pi * 700) / (1 + _S / (2 * np.pi * 4000))


def responses(movement: Movement, length_cm: float) -> tuple[Spectra, Spectra]:
    """For each frame, what comes out for a flow at the glottis, and for noise just past the
    narrowest place. The second has unit power, since the tables give friction as it is heard."""
    areas = np.maximum(movement.areas_cm2, _CLOSED_CM2)
    lips = _radiation(areas[:, -1:]) + _S / _SOUND_CM_S * (
        movement.protrusion_cm[:, None] * length_cm / LENGTH_CM / areas[:, -1:]
    )
    voice, noise = _through(
        areas,
        lips,
        movement.velum_cm2,
        _section(length_cm / SECTIONS, _ORAL_LOSS),
        _nose(length_cm),
        _THROUGH_WALLS,
    )
    noise *= _TURBULENCE * _S
    return voice, noise / np.sqrt(np.mean(np.abs(noise) ** 2, axis=1, keepdims=True))


def _radiation(area_cm2: Floats) -> Spectra:
    """A piston in a wall, as a resistance beside a mass (Flanagan)."""
    resistance = 128 / (9 * np.pi**2)
    mass = _S * 8 * np.sqrt(area_cm2 / np.pi) / (3 * np.pi * _SOUND_CM_S)
    return np.asarray(resistance * mass / (resistance + mass) / area_cm2)


@cache
def _section(length_cm: float, loss: float) -> Spectra:
    """The chain matrix [[a, b / area], [c * area, a]] of one section, as the rows a, b and c."""
    friction = np.sqrt(_S * loss)
    walls = _S * _CLOSED_RESONANCE**2 / ((_S + _WALL_LOSS) * _S + _WALL_RESONANCE**2)
    impedance = np.sqrt((_S + friction) / (_S + friction + walls))
    travel = impedance * (_S + friction + walls) * length_cm / _SOUND_CM_S
    return np.array([np.cosh(travel), np.sinh(travel) * impedance, np.sinh(travel) / impedance])


@cache
def _nose(length_cm: float) -> Spectra:
    """Pressure and flow behind the velum for a unit flow at the nostrils, and the impedance of a
    port of 1 cm²."""
    a, b, c = _section(_NOSE_SHARE * length_cm, _NASAL_LOSS)
    pressure, flow = _radiation(_NOSE_CM2[-1:]), np.ones_like(_S)
    for area in _NOSE_CM2[::-1]:
        pressure, flow = a * pressure + b / area * flow, c * area * pressure + a * flow
    return np.array([pressure, flow, b])


@kernel
def _through(
    areas: Floats, lips: Spectra, velum: Floats, section: Spectra, nose: Spectra, walls: Spectra
) -> tuple[Spectra, Spectra]:
    voice, noise = np.empty_like(lips), np.empty_like(lips)
    a, b, c = section[0], section[1], section[2]
    for frame in range(len(areas)):
        pressure, flow, out = lips[frame].copy(), np.ones_like(a), np.ones_like(a)
        narrowest = np.argmin(areas[frame])
        for place in range(SECTIONS - 1, -1, -1):
            area = areas[frame, place]
            if place == narrowest:
                # The narrow place hides the cavity behind it, and its jet resists the flow.
                noise[frame] = 1 / (pressure + flow * (2 * b + 0.08) / area)
            for i in range(len(a)):
                pressure[i], flow[i] = (
                    a[i] * pressure[i] + b[i] * flow[i] * (1 / area),
                    c[i] * pressure[i] * area + a[i] * flow[i],
                )
            if place == VELUM and velum[frame] > 0:
                nostrils = pressure / (nose[0] + nose[2] * nose[1] / velum[frame])
                flow += nostrils * nose[1]
                out += nostrils
        flow += _GLOTTAL_ADMITTANCE * pressure
        voice[frame] = (out + walls * pressure) / flow
    return voice, noise

"""From the positions of the jaw, tongue and lips to the width of the tract along its length."""

import numpy as np

from synth.arrays import Floats

SECTIONS = 40
VELUM = 19
"""The section at which the nose branches off."""
PLACES = (np.arange(SECTIONS) + 0.5) / SECTIONS
"""The middle of each section, from 0 at the glottis to 1 at the lips."""
POSTURE = ("jaw", "front", "high", "lips", "protrusion")

_AT_REST_CM = np.interp(PLACES, [0, 0.1, 0.16, 0.5, 0.85, 0.93], [0.9, 1.0, 1.8, 1.9, 1.8, 1.5])
# The tract bends round the tongue's body: this is the direction from there to each place.
_BEARING = np.radians(np.interp(PLACES, [0.15, 0.35, 0.6, 0.85], [215, 175, 95, 25]))
_ON_TONGUE = np.interp(PLACES, [0.1, 0.22, 0.78, 0.95], [0, 1, 1, 0])
_ON_JAW = np.interp(PLACES, [0.1, 0.3, 0.55, 0.85], [0, -0.3, 0.2, 1])
_ON_LIPS = np.interp(PLACES, [0.91, 0.96], [0, 1])
_NARROWEST_VOWEL_CM = 0.5


def diameters_cm(postures: Floats) -> Floats:
    """A row of diameters for each row of `POSTURE`, before any consonant narrows it."""
    jaw, front, high, lips, _ = postures.T[:, :, None]
    tongue = _ON_TONGUE * (front * np.cos(_BEARING) + high * np.sin(_BEARING))
    inside = np.maximum(_AT_REST_CM + jaw * _ON_JAW - tongue, _NARROWEST_VOWEL_CM)
    return np.asarray(inside + _ON_LIPS * (lips - inside))


def narrowed(
    diameters: Floats, place: float, width: float, gap_cm: Floats, reach: Floats
) -> Floats:
    """With the tongue or lips `reach` of the way to a gap at a place. A negative gap presses them
    against the other side, so that they close early and part quickly."""
    bump = np.exp(-0.5 * ((PLACES - place) / width) ** 2)
    pushed = reach[:, None] * bump / bump.max() * np.maximum(diameters - gap_cm[:, None], 0)
    return np.asarray(np.maximum(diameters - pushed, 0))

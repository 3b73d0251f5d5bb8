"""From phones to the movement of the articulators, by the table of targets beside this file.

As in Öhman's model, the tongue's body glides from vowel to vowel, and a consonant is a brief
narrowing laid over that movement.
"""

from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from synth.arrays import Floats
from synth.methods.articulatory.shape import POSTURE, diameters_cm, narrowed
from synth.methods.by_rule import in_context, number, rows_for, sampled
from synth.phones import PHONES, SILENCE
from synth.target import Phone

_GLIDE_MS, _LONGEST_GLIDE = 45.0, 0.45
_VELUM_MS, _GLOTTIS_MS = 30.0, 10.0
_VELUM_CM2 = 1.0
_CONTACT_MS = 30.0
_BETWEEN_CONTACTS = 0.6


class Movement(NamedTuple):
    """The tract at each of several instants."""

    diameters_cm: Floats
    """A row of sections from the glottis to the lips."""
    protrusion_cm: Floats
    velum_cm2: Floats
    """The opening into the nose."""
    glottis: Floats
    """From 0, where the folds vibrate, to 1, where they are spread."""
    friction: Floats
    """How loud a jet at the narrowest place is, at the lungs' full pressure."""

    @property
    def areas_cm2(self) -> Floats:
        return np.asarray(np.pi / 4 * self.diameters_cm**2)


class _Aim(NamedTuple):
    """A phone's row of the table. A vowel or glide has no place."""

    posture: Floats
    hold: float
    place: float
    width: float
    gap_cm: float
    move_ms: float
    release_ms: float
    friction: float


def move(phones: Sequence[Phone], times_ms: Floats) -> Movement:
    """Where the articulators are at each of the times, which are in order."""
    aims = [_aim(*key) for key in in_context(phones)]
    edges = np.append(0, np.cumsum([phone.duration_ms for phone in phones]))
    postures = _vowel_postures(phones, aims, edges, times_ms)
    friction, velum, glottis = np.zeros((3, len(times_ms)))
    gestures = []
    for phone, aim, start, end in zip(phones, aims, edges, edges[1:], strict=False):
        features = PHONES[phone.symbol]
        if not features.voiced:
            span, reach = _reach(
                times_ms, start + _GLOTTIS_MS / 2, end - _GLOTTIS_MS / 2, _GLOTTIS_MS
            )
            glottis[span] = np.minimum(glottis[span] + reach, 1)
        if features.manner == "nasal":
            span, reach = _reach(times_ms, start, end, _VELUM_MS)
            velum[span] = np.maximum(velum[span], _VELUM_CM2 * reach**2)
        if not aim.place:
            continue
        release = end - min(aim.release_ms, (end - start) / 2)
        span, reach = _reach(times_ms, start, end, _GLIDE_MS)
        postures[span] += aim.hold * reach[:, None] * (aim.posture - postures[span])
        span, reach = _reach(times_ms, start, release, aim.move_ms)
        friction[span] = np.where(times_ms[span] >= start, aim.friction * reach, friction[span])
        if features.manner in ("tap", "trill"):
            reach = reach * _contacts(times_ms[span], start, end, trill=features.manner == "trill")
        gap_cm = np.full(len(reach), aim.gap_cm)
        if features.manner == "affricate":
            gap_cm[times_ms[span] < (start + end) / 2] = -0.1
        gestures.append((span, aim, gap_cm, reach**2))
    diameters = diameters_cm(postures)
    for span, aim, gap_cm, reach in gestures:
        diameters[span] = narrowed(diameters[span], aim.place, aim.width, gap_cm, reach)
    return Movement(diameters, postures[:, POSTURE.index("protrusion")], velum, glottis, friction)


def _vowel_postures(
    phones: Sequence[Phone], aims: Sequence[_Aim], edges: Floats, times_ms: Floats
) -> Floats:
    """Each vowel and glide is held in its middle. With none, the tract is at rest."""
    points = []
    for phone, aim, start, end in zip(phones, aims, edges, edges[1:], strict=False):
        if not aim.place and phone.symbol != SILENCE:
            glide = min(_GLIDE_MS, _LONGEST_GLIDE * (end - start))
            points += [(start + glide, *aim.posture), (end - glide, *aim.posture)]
    return sampled(np.array(points or [(0, *_aim(SILENCE, "-").posture)]), times_ms).T


def _reach(times_ms: Floats, start: float, end: float, move_ms: float) -> tuple[slice, Floats]:
    """The instants of a gesture that is held from `start` to `end`, and how far it has gone."""
    span = slice(*np.searchsorted(times_ms, [start - move_ms, end + move_ms]))
    outside = np.maximum(start - times_ms[span], times_ms[span] - end)
    return span, np.clip(1 - outside / move_ms, 0, 1)


def _contacts(times_ms: Floats, start: float, end: float, *, trill: bool) -> Floats:
    """The tip touches once in a tap and at least twice in a trill, and falls back between."""
    count = max(2, round((end - start) / _CONTACT_MS)) if trill else 1
    turns = count * np.clip((times_ms - start) / (end - start), 0, 1)
    return np.asarray(1 - (1 - _BETWEEN_CONTACTS) * np.cos(np.pi * turns) ** 4)


@cache
def _aim(symbol: str, before: str) -> _Aim:
    (row,) = rows_for(__package__, "targets.tsv", symbol, before)
    friction = 0 if row["friction_db"] == "-" else 10 ** (float(row["friction_db"]) / 20)
    others = {name: number(row[name]) for name in _Aim._fields[1:-1]}
    return _Aim(np.array([float(row[name]) for name in POSTURE]), friction=friction, **others)

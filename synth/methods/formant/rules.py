"""From phones to the curves that drive the synthesizer, by the two tables beside this file."""

from collections.abc import Iterator, Sequence
from functools import cache
from typing import NamedTuple, TypeAlias

import numpy as np

from synth.arrays import Floats
from synth.methods.by_rule import in_context, number, rows_for
from synth.target import Phone

Point: TypeAlias = tuple[float, ...]
"""A time in milliseconds, then a value for each curve."""

_RESONANCES = ("f1", "f2", "f3", "b1", "b2", "b3", "zero")
_LEVELS = ("voice", "f2", "f3", "peak", "flat")
# The jaw follows a neighbouring vowel less than the tongue does.
_F1_PULL = 0.25
_LONGEST_TRANSITION = 0.48
_MOST_FOR_BURSTS = 0.6


class Shape(NamedTuple):
    """A phone's row of resonances. A vowel or glide has no locus."""

    middle: Point
    locus: Point | None
    pull: float
    inner_ms: float
    outer_ms: float


class Part(NamedTuple):
    """One of a phone's rows of sources."""

    fixed_ms: float
    share: float
    ramp_ms: float
    levels: Point
    peak: Point | None


def resonance_curves(phones: Sequence[Phone]) -> Floats:
    """Points of F1 to F3, their bandwidths and the nasal zero."""
    shapes = [_shape(*key) for key in in_context(phones)]
    points: list[Point] = []
    start = 0.0
    for i, (phone, shape) in enumerate(zip(phones, shapes, strict=True)):
        left, right = shapes[max(i - 1, 0)], shapes[min(i + 1, len(shapes) - 1)]
        end, longest = start + phone.duration_ms, _LONGEST_TRANSITION * phone.duration_ms
        edge, middle, ms = _transition(shape, left, right)
        points += [(start, *edge), (start + min(ms, longest), *middle)]
        edge, middle, ms = _transition(shape, right, left)
        points += [(end - min(ms, longest), *middle), (end, *edge)]
        start = end
    return np.array(points)


def source_curves(phones: Sequence[Phone]) -> tuple[Floats, Floats]:
    """Points of the five levels, and points of the centre and width of the noise peak."""
    levels: list[Point] = []
    peaks: list[Point] = []
    for start, end, part in _timed_parts(phones):
        ramp = min(part.ramp_ms, (end - start) / 2)
        levels += [(start + ramp, *part.levels), (end - ramp, *part.levels)]
        if part.peak:
            peaks += [(start, *part.peak), (end, *part.peak)]
    return np.array(levels), np.array(peaks or [(0, 4000, 2000)])


def _transition(shape: Shape, neighbour: Shape, opposite: Shape) -> tuple[Point, Point, float]:
    """A phone's values at its edge with a neighbour and in its middle, and the time between."""
    if shape.locus:
        vowel = next((s.middle for s in (neighbour, opposite) if not s.locus), shape.middle)
        middle = (shape.middle[0], *_pulled(shape.middle, vowel, shape.pull)[1:], *shape.middle[3:])
        return middle if neighbour.locus else _boundary(shape, vowel), middle, shape.inner_ms
    if neighbour.locus:
        return _boundary(neighbour, shape.middle), shape.middle, neighbour.outer_ms
    between = tuple((a + b) / 2 for a, b in zip(shape.middle, neighbour.middle, strict=True))
    return between, shape.middle, shape.inner_ms


def _boundary(consonant: Shape, vowel: Point) -> Point:
    rest = ((a + b) / 2 for a, b in zip(consonant.middle[3:], vowel[3:], strict=True))
    return (*_pulled(consonant.locus or consonant.middle, vowel, consonant.pull), *rest)


def _pulled(formants: Point, vowel: Point, pull: float) -> Point:
    pulls = (1 if pull == 1 else _F1_PULL, pull, pull)
    return tuple(f + share * (v - f) for f, v, share in zip(formants, vowel, pulls, strict=False))


def _timed_parts(phones: Sequence[Phone]) -> Iterator[tuple[float, float, Part]]:
    start = 0.0
    for phone, key in zip(phones, in_context(phones), strict=True):
        parts = _parts(*key)
        fixed_ms = sum(part.fixed_ms for part in parts)
        squeeze = min(1, _MOST_FOR_BURSTS * phone.duration_ms / fixed_ms) if fixed_ms else 1
        per_share = (phone.duration_ms - squeeze * fixed_ms) / sum(part.share for part in parts)
        for part in parts:
            end = start + squeeze * part.fixed_ms + per_share * part.share
            yield start, end, part
            start = end


@cache
def _shape(symbol: str, before: str) -> Shape:
    (row,) = rows_for(__package__, "resonances.tsv", symbol, before)
    pull, inner_ms, outer_ms = (number(row[name]) for name in ("pull", "inner_ms", "outer_ms"))
    locus = tuple(number(row[f"edge{n}"]) for n in (1, 2, 3))
    middle = tuple(float(row[name]) for name in _RESONANCES)
    return Shape(middle, locus if any(locus) else None, pull, inner_ms, outer_ms)


@cache
def _parts(symbol: str, before: str) -> list[Part]:
    parts = []
    for row in rows_for(__package__, "sources.tsv", symbol, before):
        length = float(row["length"].removesuffix("ms"))
        fixed_ms, share = (length, 0.0) if row["length"].endswith("ms") else (0.0, length)
        levels = tuple(0 if row[name] == "-" else 10 ** (float(row[name]) / 20) for name in _LEVELS)
        peak = (number(row["peak_hz"]), number(row["peak_width"]))
        parts.append(
            Part(fixed_ms, share, float(row["ramp_ms"]), levels, peak if any(peak) else None)
        )
    return parts

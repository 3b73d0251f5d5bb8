"""Cutting frames out of a signal, and adding them into another."""

from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from synth.arrays import Floats
from synth.dsp.compiled import kernel

_STEPS = 2048


def rise(start: float, end: float) -> Floats:
    """A table for `taper`: 0 up to the share `start`, then half a Hann window, and 1 from `end`."""
    angles = np.interp(np.linspace(0, 1, _STEPS + 1), [start, end], [0, np.pi])
    return np.asarray(0.5 - 0.5 * np.cos(angles), np.float32)


HANN_RISE = rise(0, 1)


def hann(length: int) -> Floats:
    """A Hann window without its two zeros."""
    return np.hanning(length + 2)[1:-1].astype(np.float32)


def read_only(values: NDArray[Any], dtype: DTypeLike = np.float32) -> NDArray[Any]:
    """A view of one type for memory maps and arrays alike, so that kernels compile once."""
    view = np.ascontiguousarray(values, dtype).view()
    view.flags.writeable = False
    return view


@kernel
def cut(samples: Floats, start: int, frame: Floats) -> None:
    """Fill `frame` from `samples[start:]`, with zeros where it reaches past either end."""
    first = min(max(0, -start), len(frame))
    inside = samples[start + first : max(0, start + len(frame))]
    if len(inside) < len(frame):
        frame.fill(0)
    filled = frame[first:]
    for i in range(len(inside)):
        filled[i] = inside[i]


@kernel
def dot(a: Floats, b: Floats) -> float:
    """The sum of products over the length of `a`. Quicker than BLAS on short frames."""
    total = np.float32(0)
    for i in range(len(a)):
        total += a[i] * b[i]
    return float(total)


@kernel
def taper(frame: Floats, peak: int, table: Floats) -> None:
    """Rise to `peak` by a table, and fall by its complement. Sides of equal length add up to 1."""
    falling = frame[peak:]
    step = _STEPS / max(peak, 1)
    for i in range(peak):
        frame[i] *= table[np.uint32(i * step)]
    step = _STEPS / max(len(falling), 1)
    for i in range(len(falling)):
        falling[i] *= 1 - table[np.uint32(i * step)]


@kernel
def add(output: Floats, start: int, frame: Floats, weight: float) -> None:
    """Add a weighted frame at `start`, leaving out what falls past either end."""
    first = max(0, -start)
    inside, part = output[start + first : max(0, start + len(frame))], frame[first:]
    scale = np.float32(weight)
    for i in range(len(inside)):
        inside[i] += scale * part[i]

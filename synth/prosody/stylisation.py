"""An F0 track reduced to straight lines between its inflection points."""

import numpy as np

from synth.arrays import Floats, Indices

TOLERANCE_ST = 1.0
"""Smaller movements are taken as micro-melody."""


def stylise(times: Floats, semitones: Floats, *, tolerance_st: float = TOLERANCE_ST) -> Indices:
    """The frames between which straight lines stay within the tolerance of every frame."""
    kept = {0, len(times) - 1}
    pending = [(0, len(times) - 1)]
    while pending:
        first, last = pending.pop()
        inside = slice(first, last + 1)
        line = np.interp(times[inside], times[[first, last]], semitones[[first, last]])
        error = np.abs(semitones[inside] - line)
        if error.max() > tolerance_st:
            worst = first + int(error.argmax())
            kept.add(worst)
            pending += [(first, worst), (worst, last)]
    return np.array(sorted(kept))

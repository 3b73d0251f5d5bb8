"""The table of half-phones: where each lies in a voice's speech, and what selection must know."""

from dataclasses import fields
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from synth.arrays import Floats
from synth.target import Context
from synth.voice.features import CEPSTRA

Halves: TypeAlias = NDArray[np.void]

HALF = np.dtype(
    [
        ("start", "<i8"),  # In samples.
        ("end", "<i8"),
        ("recording", "<i4"),
        ("word", "<i4"),  # A place in the voice's vocabulary, or -1 in a pause.
        ("phone", "u1"),
        ("second", "u1"),  # 1 in the second half of a phone.
        ("near", "u1"),  # The neighbouring phone that this half touches.
        ("far", "u1"),
        ("context", "u1"),  # A bit for each of `CONTEXT_FIELDS`.
        ("phone_ms", "<f4"),
        ("semitones", "<f4"),  # Mean F0 above 1 Hz, interpolated where unvoiced.
        ("voicing", "<f4"),  # The voiced share of its frames.
        ("misfit", "<f4"),  # How unlike its label it sounds to the aligner.
        ("cepstra", "<f4", CEPSTRA),  # Its mean level and spectrum.
        ("head", "<f4", CEPSTRA + 1),  # The same and the semitones, at its first instant.
        ("tail", "<f4", CEPSTRA + 1),
    ]
)
CONTEXT_FIELDS = tuple(field.name for field in fields(Context))


def context_bits(at: Context) -> int:
    return (
        at.stressed
        | at.coda << 1
        | at.starts_word << 2
        | at.ends_word << 3
        | at.in_last_syllable << 4
    )


def phone_middles(halves: Halves) -> Floats:
    """Each half's head or tail, whichever lies in the middle of its phone."""
    return np.where(halves["second"][:, None], halves["head"], halves["tail"])

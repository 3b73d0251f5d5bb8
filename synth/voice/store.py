"""A voice as a folder of plain arrays and JSON, opened by memory map."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from synth.arrays import Floats
from synth.errors import EscuchaError
from synth.phones import PHONES
from synth.prosody import Prosody
from synth.units import MarkedSpeech
from synth.voice.halves import CONTEXT_FIELDS, HALF, Halves
from synth.voice.manifest import Manifest, read_manifest

PROSODY_FILE = "prosody.json"


@dataclass(frozen=True, eq=False)
class Voice:
    folder: Path
    manifest: Manifest
    speech: MarkedSpeech
    halves: Halves
    """Two for each phone, in the order in which they were said."""
    f0_hz: Floats
    """The recordings' F0 tracks, end to end."""
    prosody: Prosody


def open_voice(folder: Path) -> Voice:
    manifest = read_manifest(folder)
    try:
        samples, marks, voiced, halves, f0_hz = (
            _mapped(folder / f"{name}.npy")
            for name in ("samples", "marks", "voiced", "halves", "f0")
        )
        prosody = Prosody.from_json((folder / PROSODY_FILE).read_text(encoding="utf-8"))
        speech = MarkedSpeech(samples, manifest.rate, marks, voiced)
        _check(speech, halves)
    except (OSError, ValueError, EOFError) as error:
        raise EscuchaError(
            f"The voice in {folder} is damaged: {error}. Delete it and build it again."
        ) from error
    return Voice(folder, manifest, speech, halves, f0_hz, prosody)


def _mapped(path: Path) -> NDArray[Any]:
    # Copy-on-write, because numba compiles every loop a second time for a read-only array.
    return np.asarray(np.load(path, mmap_mode="c", allow_pickle=False))


def _check(speech: MarkedSpeech, halves: Halves) -> None:
    """Compiled loops do not check their indices, and a voice may come from anyone."""
    samples, marks, voiced = speech.samples, speech.marks, speech.voiced
    types = [(array.dtype, array.ndim) for array in (samples, marks, voiced, halves)]
    if types != [(np.dtype(kind), 1) for kind in (np.float32, np.int64, np.bool_, HALF)]:
        raise ValueError("an array has the wrong type")
    starts, ends = halves["start"], halves["end"]
    if not (
        len(marks) == len(voiced) > 1
        and 0 <= marks[0] <= marks[-1] < len(samples)
        and (np.diff(marks) > 0).all()
        and 0 <= starts.min() <= ends.max() <= len(samples)
        and (starts <= ends).all()
        and max(halves[name].max() for name in ("phone", "near", "far")) < len(PHONES)
        and halves["second"].max() == 1
        and halves["context"].max() < 2 ** len(CONTEXT_FIELDS)
    ):
        raise ValueError("its arrays do not belong together")

"""Laying the recordings end to end in a voice's arrays, with one in memory at a time."""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import BinaryIO

import numpy as np

from synth.dsp.pitch.polarity import inverted
from synth.errors import EscuchaError
from synth.voice.corpus import Clip
from synth.voice.cutting import Cut
from synth.voice.manifest import Source

_SAMPLE = np.dtype("<f4")


def write_arrays(folder: Path, clips: Sequence[Clip], cuts: Iterable[Cut]) -> tuple[Source, ...]:
    sources, marks, voiced, f0, halves, skews, starts = [], [], [], [], [], [], [0]
    with (folder / "samples.npy").open("w+b") as file:
        _write_header(file, 0)
        for number, (part, clip) in enumerate(zip(cuts, clips, strict=True)):
            start = starts[-1]
            file.write(part.speech.samples.astype(_SAMPLE).tobytes())
            part.halves["start"] += start
            part.halves["end"] += start
            part.halves["recording"] = number
            halves.append(part.halves)
            marks.append(part.speech.marks.astype(np.int64) + start)
            voiced.append(part.speech.voiced)
            f0.append(part.f0_hz)
            skews.append(part.skewness)
            sources.append(_source(clip, start, len(part.f0_hz)))
            starts.append(start + len(part.speech.samples))
        _write_header(file, starts[-1])
        offset = file.tell()
        # Units of opposite polarity would cancel each other at a join.
        for number in np.flatnonzero(inverted(skews)).tolist():
            _negate(
                file,
                offset + starts[number] * _SAMPLE.itemsize,
                starts[number + 1] - starts[number],
            )
    if not any(flags.any() for flags in voiced):
        raise EscuchaError("No recording has voiced speech. A voice cannot be made from whispers.")
    np.save(folder / "marks.npy", np.concatenate(marks))
    np.save(folder / "voiced.npy", np.concatenate(voiced))
    np.save(folder / "f0.npy", np.concatenate(f0))
    np.save(folder / "halves.npy", np.concatenate(halves))
    return tuple(sources)


def _source(clip: Clip, start: int, f0_frames: int) -> Source:
    return Source(
        name=clip.name,
        text=clip.text,
        start=start,
        f0_frames=f0_frames,
        labelled_by="textgrid" if clip.textgrid else "aligner",
    )


def _write_header(file: BinaryIO, length: int) -> None:
    """numpy pads a header so that it can be written again, in place, once the length is known."""
    file.seek(0)
    header = {"descr": _SAMPLE.str, "fortran_order": False, "shape": (length,)}
    np.lib.format.write_array_header_1_0(file, header)


def _negate(file: BinaryIO, position: int, length: int) -> None:
    file.seek(position)
    samples = np.frombuffer(file.read(length * _SAMPLE.itemsize), _SAMPLE)
    file.seek(position)
    file.write((-samples).tobytes())

"""The files that `pitch` and `resynth` read and write."""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from harness.sheets import read_sheet
from harness.study.outputs import check_outputs
from synth.arrays import Floats
from synth.audio import audio_among, read_audio
from synth.dsp.pitch import analyse_pitch, check_settings, files
from synth.errors import EscuchaError
from synth.methods.resynthesis import checked_contour

_MARK_SUFFIXES = (".PointProcess", ".marks.csv")
_OUTPUTS = (*_MARK_SUFFIXES, ".f0.csv", ".PitchTier", ".png")


@dataclass(frozen=True)
class Summary:
    """F0 is the 5th, 50th and 95th percentile of the voiced frames."""

    file: str
    seconds: float
    voiced_percent: float
    voiced_marks: int
    low_hz: float | None = None
    median_hz: float | None = None
    high_hz: float | None = None

    def __str__(self) -> str:
        if self.median_hz is None:
            return f"{self.file}: {self.seconds:.2f} s, nothing voiced"
        return (
            f"{self.file}: {self.seconds:.2f} s, {self.voiced_percent:.0f}% voiced, "
            f"{self.voiced_marks} periods, F0 {self.median_hz:.0f} Hz "
            f"(mostly {self.low_hz:.0f} to {self.high_hz:.0f})"
        )


@dataclass(frozen=True)
class Marker:
    folder: Path
    method: str
    range_hz: tuple[float, float]
    channel: int | None
    marks: Path | None
    plot: bool

    def __post_init__(self) -> None:
        check_settings(self.method, self.range_hz)
        if self.marks and self.method != "hybrid":
            raise EscuchaError("Only the hybrid starts from marks. Add --method hybrid.")

    def mark(self, path: Path) -> Summary:
        given = self.marks and _marks_file(self.marks, path)
        check_outputs((self.folder / f"{path.stem}{end}" for end in _OUTPUTS), [path, given])
        audio = read_audio(path)
        marks_s = _read_marks(given, audio.seconds) if given else None
        with naming(path):
            pitch = analyse_pitch(
                audio, self.method, range_hz=self.range_hz, channel=self.channel, marks_s=marks_s
            )
        files.write_pitch(pitch, self.folder, path.stem)
        if self.plot:
            from synth.dsp.pitch.plot import plot_pitch  # matplotlib is slow to import.

            plot_pitch(pitch, self.folder / f"{path.stem}.png", f"{path.name}, by {self.method}")
        f0_hz = pitch.f0_hz[pitch.f0_hz > 0]
        return Summary(
            str(path),
            round(audio.seconds, 3),
            round(100 * len(f0_hz) / len(pitch.f0_hz), 1),
            int(pitch.speech.voiced.sum()),
            *(np.percentile(f0_hz, (5, 50, 95)).round(1).tolist() if len(f0_hz) else ()),
        )


@contextmanager
def naming(path: Path) -> Iterator[None]:
    """Say which file an error is about."""
    try:
        yield
    except EscuchaError as error:
        raise EscuchaError(f"{path}: {error}") from error


def recordings(given: Sequence[Path]) -> list[Path]:
    """The files given and the audio in the folders, if their results would not share a name."""
    by_stem: dict[str, Path] = {}
    for path in (path for each in given for path in (_audio_in(each) if each.is_dir() else [each])):
        other = by_stem.setdefault(path.stem.casefold(), path)
        if other.resolve() != path.resolve():
            raise EscuchaError(
                f"The results of {other} and {path} would have the same name. "
                "Rename one, or mark them into different folders."
            )
    return list(by_stem.values())


def _audio_in(folder: Path) -> list[Path]:
    paths = audio_among(folder.glob("[!.]*"))
    if not paths:
        raise EscuchaError(f"{folder} holds no audio file. Check the path.")
    return sorted(paths)


def read_contour(path: Path) -> Floats:
    """A PitchTier, or a table such as `pitch` writes, less its unvoiced rows."""
    if files.is_praat_file(path):
        points = files.read_pitch_tier(path)
    else:
        points = _read_numbers(path, {"time_s": None, "f0_hz": None})
        points = points[points[:, 1] != 0]
    with naming(path):
        return checked_contour(points)


def _marks_file(given: Path, recording: Path) -> Path:
    names = [recording.stem + suffix for suffix in _MARK_SUFFIXES]
    for path in [given / name for name in names] if given.is_dir() else [given]:
        if path == given or path.exists():
            return path
    raise EscuchaError(f"{given} has no marks for {recording}. Add {' or '.join(names)}.")


def _read_marks(path: Path, seconds: float) -> Floats:
    if files.is_praat_file(path):
        times_s = files.read_point_process(path)
    else:
        rows = _read_numbers(path, {"time_s": None, "voiced": "1"})
        times_s = rows[rows[:, 1] != 0, 0]
    for time_s in times_s[~((times_s >= 0) & (times_s <= seconds + 0.05))][:1]:
        raise EscuchaError(
            f"{path} has a mark at {time_s:g}, but the recording runs from 0 to {seconds:g} s. "
            "Give its own marks, in seconds."
        )
    return times_s


def _read_numbers(path: Path, defaults: dict[str, str | None]) -> Floats:
    """These columns of a table. One with a default may be missing."""
    sheet = read_sheet(path, expect=defaults)
    records, needed = sheet.records(), [name for name, value in defaults.items() if value is None]
    if not records or not records[0].keys() >= set(needed):
        raise EscuchaError(f"{path} needs rows under {' and '.join(needed)}, or Praat's format.")
    return np.array(
        [
            [_number(row.get(name, value or ""), path, line) for name, value in defaults.items()]
            for line, row in zip(sheet.lines, records, strict=True)
        ]
    )


def _number(cell: str, path: Path, line: int) -> float:
    try:
        number = float(cell.replace(",", "."))
    except ValueError:
        number = math.nan
    if not math.isfinite(number):
        raise EscuchaError(f"{path}, line {line}: '{cell}' is not a number. Correct it.")
    return number

"""F0 tracks and marks as CSV, and in Praat's PitchTier and PointProcess formats."""

import re
import struct
from pathlib import Path

import numpy as np

from synth.arrays import Floats
from synth.dsp.pitch.track import Pitch
from synth.errors import EscuchaError
from synth.files import decode_text, read_bytes, write_whole

_LIMIT_MB = 100
_BINARY = b"ooBinaryFile"
_CLASS = re.compile(r'"ooTextFile[^"]*"[^"]*"(\w+)[^"]*"')
# Praat reads only what stands free: labels such as `xmin =` and `points [1]:` are for people.
_NUMBER = re.compile(r"(?<!\S)[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?(?!\S)")


def write_pitch(pitch: Pitch, folder: Path, stem: str) -> None:
    speech, voiced = pitch.speech, pitch.f0_hz > 0
    marks_s, seconds = speech.marks / speech.rate, len(speech.samples) / speech.rate
    track = (f"{t:.3f},{hz:.2f}" for t, hz in zip(pitch.times_s, pitch.f0_hz, strict=True))
    marks = (f"{t:.6f},{flag:d}" for t, flag in zip(marks_s, speech.voiced.tolist(), strict=True))
    points = np.column_stack([pitch.times_s[voiced], pitch.f0_hz[voiced]])
    for suffix, lines in {
        "f0.csv": ["time_s,f0_hz", *track],
        "marks.csv": ["time_s,voiced", *marks],
        "PitchTier": _praat_lines("PitchTier", seconds, points),
        "PointProcess": _praat_lines("PointProcess", seconds, marks_s[speech.voiced]),
    }.items():
        write_whole(folder / f"{stem}.{suffix}", "\n".join(lines) + "\n")


def _praat_lines(kind: str, seconds: float, points: Floats) -> list[str]:
    """Praat's short text format."""
    head = ['File type = "ooTextFile"', f'Object class = "{kind}"', "", "0", repr(seconds)]
    return [*head, str(len(points)), *(f"{value:.6f}" for value in points.ravel())]


def is_praat_file(path: Path) -> bool:
    data = read_bytes(path, limit_mb=_LIMIT_MB)
    return data.startswith(_BINARY) or "ooTextFile" in decode_text(data[:256])


def read_pitch_tier(path: Path) -> Floats:
    """Rows of time in seconds and F0 in Hz."""
    return _read_praat(path, "PitchTier", columns=2)


def read_point_process(path: Path) -> Floats:
    """Times in seconds."""
    return _read_praat(path, "PointProcess", columns=1)[:, 0]


def _read_praat(path: Path, kind: str, *, columns: int) -> Floats:
    """Any format that Praat saves: text, short text, spreadsheet or binary."""
    data = read_bytes(path, limit_mb=_LIMIT_MB)
    found, numbers = _binary(data) if data.startswith(_BINARY) else _text(decode_text(data))
    if found != kind:
        raise EscuchaError(f"{path} is not a {kind}. In Praat, select one and save it as text.")
    if len(numbers) < 3 or len(numbers) - 3 != numbers[2] * columns:
        raise EscuchaError(f"{path} is cut short or has a point that is no number. Save it again.")
    if not numbers[2]:
        raise EscuchaError(f"{path} has no points. Add at least one.")
    return np.array(numbers[3:]).reshape(-1, columns)


def _text(text: str) -> tuple[str, list[float]]:
    header = _CLASS.search(text[:256])
    if not header:
        return "", []
    body = re.sub(r"!.*", "", text[header.end() :])
    return header[1], [float(number) for number in _NUMBER.findall(body)]


def _binary(data: bytes) -> tuple[str, list[float]]:
    start = len(_BINARY) + 1
    end = start + int.from_bytes(data[start - 1 : start])
    kind, body = data[start:end].decode("latin-1"), data[end:]
    if len(body) < 20 or len(body) % 8 != 4:
        return kind, []
    return kind, list(struct.unpack(f">ddi{(len(body) - 20) // 8}d", body))

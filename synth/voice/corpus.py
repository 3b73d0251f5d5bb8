"""What a voice is built from: recordings and their text."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from synth.audio import Audio

LONGEST_RECORDING_S = 120


@dataclass(frozen=True)
class Clip:
    name: str
    text: str
    load: Callable[[], Audio]
    """Called each time that the sound is needed, so that a corpus need not fit in memory."""
    textgrid: Path | None = None


@dataclass(frozen=True)
class Corpus:
    name: str
    clips: tuple[Clip, ...]
    credit: str = ""
    dropped: tuple[tuple[str, str], ...] = ()
    """Recordings that were found but cannot be used, each with the reason."""

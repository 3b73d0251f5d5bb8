"""What the harness asks of a system."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from harness.core.digests import file_digest
from harness.core.items import Item
from synth.audio import Audio, read_audio

LONGEST_STIMULUS_S = 600


@dataclass(frozen=True)
class Source:
    """One system's audio for one item, before levelling. It can be sent to a worker process."""

    key: str
    """A digest of everything that decides the sound."""
    make: Callable[[], Audio]
    file: Path | None = None
    """Set if the audio is this file as it is, so that nothing has to be run."""
    voice: str | None = None
    """The voice that must be built first."""

    @classmethod
    def of_file(cls, path: Path) -> "Source":
        return cls(file_digest(path), partial(read_stimulus, path), file=path)


@dataclass(frozen=True, eq=False)
class CommandAudio(Audio):
    """What a command made, and the lines with which it warned."""

    warnings: tuple[str, ...]


class System(ABC):
    @abstractmethod
    def source(self, item: Item, script: str) -> Source: ...

    @abstractmethod
    def describe(self) -> str:
        """A few words for the design and the methods paragraph."""


def read_stimulus(path: Path) -> Audio:
    return read_audio(path, longest_s=LONGEST_STIMULUS_S)

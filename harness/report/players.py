"""The audio of a test's notable items, to be held inside the report."""

import io
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import soundfile

from harness.analysis.answers import Clips
from harness.analysis.results import ItemScores, Section

_ITEMS = 3
_BUDGET_BYTES = 12_000_000
"""For a whole report, so that it can still be sent by mail."""


@dataclass(frozen=True)
class Example:
    item: ItemScores
    sounds: list[tuple[str, float, bytes]]
    """The worst system and the best, each with its mean on the item and its audio as FLAC."""


class Players:
    def __init__(self, clips: Clips, sections: int) -> None:
        self._clips, self._allowance = clips, _BUDGET_BYTES // max(1, 2 * sections)

    def of(self, section: Section) -> dict[str, list[Example]]:
        """Under their headings. An item whose audio is gone, or too long, is left out."""
        lists = {
            "The hardest items": section.details.hardest,
            "Where the systems differ most": section.details.divisive,
        }
        found = {name: list(self._examples(section, items)) for name, items in lists.items()}
        return {name: examples for name, examples in found.items() if examples}

    def _examples(self, section: Section, items: tuple[ItemScores, ...]) -> Iterator[Example]:
        place = section.version, section.test, section.labels.get("condition", "")
        spent = 0
        for item in items[:_ITEMS]:
            means = {item.worst_system: item.worst_mean, item.best_system: item.best_mean}
            files = {system: self._clips.get((*place, system, item.item)) for system in means}
            sounds = [
                (s, means[s], _flac(file)) for s, file in files.items() if file and file.is_file()
            ]
            spent += sum(len(audio) for *_, audio in sounds)
            if sounds and spent <= self._allowance:
                yield Example(item, sounds)


def _flac(file: Path) -> bytes:
    """Lossless, since a listener's score may rest on what a lossy coder would hide."""
    content = io.BytesIO()
    soundfile.write(content, *soundfile.read(file, dtype="int16"), format="FLAC")
    return content.getvalue()

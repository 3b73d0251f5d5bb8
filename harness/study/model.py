"""A study with its systems and items read: all that the later stages need."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from harness.protocols.base import Protocol
from harness.study.sections import StudyFile
from harness.systems.base import System
from harness.trials import Item


@dataclass(frozen=True)
class ListeningTest:
    protocol: Protocol
    systems: tuple[str, ...]
    conditions: tuple[str, ...]
    """One empty name if the test has no conditions."""
    items: tuple[Item, ...]
    training: tuple[Item, ...]
    word_sets: Mapping[str, tuple[str, ...]]
    speech_language: str

    @property
    def id(self) -> str:
        return self.protocol.id

    @cached_property
    def treatments(self) -> list[tuple[str, tuple[str, ...]]]:
        """Each condition with each kind of trial, the systems changing fastest."""
        kinds = self.protocol.treatments(self.systems)
        return [(condition, systems) for condition in self.conditions for systems in kinds]

    @cached_property
    def domains(self) -> dict[str, list[Item]]:
        """The items by domain, with the words of a set side by side."""
        groups: dict[str, dict[str, list[Item]]] = defaultdict(lambda: defaultdict(list))
        for item in self.items:
            groups[item.domain][item.set].append(item)
        return {
            domain: [item for members in sets.values() for item in members]
            for domain, sets in groups.items()
        }


@dataclass(frozen=True)
class Study:
    path: Path
    file: StudyFile
    systems: Mapping[str, System]
    tests: tuple[ListeningTest, ...]
    warnings: tuple[str, ...]

    @property
    def folder(self) -> Path:
        return self.path.parent

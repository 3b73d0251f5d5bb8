"""The list of stimuli that a study needs, and where the audio of each comes from."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from typing import NamedTuple

from harness.study.model import ListeningTest, Study
from harness.systems.base import Source
from harness.systems.folder import FolderSystem
from harness.systems.method import MethodSystem
from synth.errors import EscuchaError

_MOST_LISTED = 30


class Slot(NamedTuple):
    test: str
    condition: str
    system: str
    item: str


@dataclass(frozen=True)
class StimulusSpec:
    slot: Slot
    domain: str
    text: str
    source: Source | None
    """None while its file is missing."""
    file: Path | None
    speaker: str | None
    """The system whose audio it is made from; None for a gold or trap trial."""
    low_pass_hz: float | None = None


def list_specs(study: Study) -> list[StimulusSpec]:
    return [
        spec
        for test in study.tests
        for spec in (*_test_specs(study, test), *_check_specs(study, test))
    ]


def require_files(study: Study, specs: list[StimulusSpec]) -> None:
    """Refuse a study whose audio files are not all there, saying what each should hold."""
    missing = {spec.file: spec.text for spec in specs if spec.source is None}
    noises = [study.folder / c.noise for c in study.file.conditions.values() if c.noise]
    staircases = filter(None, (test.protocol.staircase() for test in study.tests))
    noises += (study.folder / one.noise for one in staircases if one.noise)
    missing |= {noise: "" for noise in noises if not noise.is_file()}
    if missing:
        lines = [f"  {file}  {text}".rstrip() for file, text in missing.items()]
        more = [f"  and {len(lines) - _MOST_LISTED} more"] * (len(lines) > _MOST_LISTED)
        count = "1 audio file is" if len(lines) == 1 else f"{len(lines)} audio files are"
        head = f"{count} missing. Add the audio of each, or remove its item:"
        raise EscuchaError("\n".join([head, *lines[:_MOST_LISTED], *more]))


def _test_specs(study: Study, test: ListeningTest) -> Iterator[StimulusSpec]:
    protocol = test.protocol
    reference = protocol.reference_system()
    rated = {system for _, treatment in test.treatments for system in treatment}
    speakers = [name for name in test.systems if name in rated or not test.references]
    wanted = dict.fromkeys(product(dict.fromkeys((*test.items, *test.training)), speakers))
    wanted |= dict.fromkeys((item, reference) for item in test.references.values() if reference)
    for item, name in wanted:
        script = protocol.script(item)
        system = study.systems[name]
        file = system.path(item) if isinstance(system, FolderSystem) else None
        source = None if file and not file.is_file() else system.source(item, script)
        anchors = protocol.low_passes() if name == reference else {}
        for heard_as, cutoff in {name: None, **anchors}.items():
            for condition in test.conditions:
                slot = Slot(test.id, condition, heard_as, item.id)
                yield StimulusSpec(slot, item.domain, script, source, file, name, cutoff)


def _check_specs(study: Study, test: ListeningTest) -> Iterator[StimulusSpec]:
    for check in test.checks[0]:
        item = check.item
        for name in dict.fromkeys(system for _, system in check.tasks[0].heard):
            slot = Slot(test.id, "", name, item.id)
            if item.text:
                yield StimulusSpec(
                    slot, "", item.text, MethodSystem().source(item, item.text), None, None
                )
            else:
                file = study.folder / item.paths[name]
                yield StimulusSpec(
                    slot, "", "", Source.of_file(file) if file.is_file() else None, file, None
                )

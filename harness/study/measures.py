"""The `measures` section of a study file, and the list of the built-in measures."""

import shlex
from collections.abc import Sequence
from typing import Annotated, Self

from pydantic import Field, model_validator

from harness.core.items import Item
from harness.core.measure import Direction
from harness.core.schema import Name, StudySection, mistake
from harness.systems.programs import placeholder_fault
from synth.errors import suggest

BUILT_IN: dict[str, tuple[str, ...]] = {
    "mcd": ("reference",),
    "f0": ("reference",),
    "estoi": ("reference",),
    "wer": ("model",),
    "speaker": ("reference",),
    "predicted_mos": (),
}
"""Each is a module of `harness.measures`. These are its own keys; `reference` is required."""
PLACEHOLDERS = ("wav", "reference_wav", "text", "id", "system")

_COMMON_KEYS = ("id", "name", "tests")
_EXTERNAL_KEYS = {
    "command": ("command", "better", "unit", "reference", "timeout_s", "depends"),
    "file": ("file", "better", "unit"),
}


class MeasureEntry(StudySection):
    """One entry of `measures`: a built-in objective measure, a command, or a file of values."""

    id: Name
    """Its name in the results. Unless `measure`, `command` or `file` is given, it is also the name
    of a built-in measure."""
    name: Name | None = None
    """The name to show in reports."""
    tests: Annotated[tuple[Name, ...], Field(min_length=1)] | None = None
    """The tests whose stimuli it measures. By default it measures them all."""
    measure: Name | None = None
    """A built-in measure, so that one can be used twice under different ids."""
    reference: Name | None = None
    """The system with which each clip is compared. It need not be in the test."""
    model: Name | None = None
    """For `wer`, the speech recogniser, as `escucha listen --model` takes it."""
    command: Annotated[tuple[str, ...], Field(min_length=1)] | None = None
    """A program and its arguments, which prints one number for a clip."""
    timeout_s: Annotated[float, Field(gt=0, le=86400)] = 60
    """The seconds that the command may take for one clip."""
    depends: tuple[Name, ...] | None = None
    """The files and folders that the command reads without naming them."""
    file: Name | None = None
    """A table of values that were computed elsewhere."""
    better: Direction | None = None
    """Whether `higher` or `lower` is better. A command or a file must state it."""
    unit: Name | None = None
    """The unit to show with the values of a command or a file."""

    @property
    def kind(self) -> str:
        """`command`, `file`, or the name of a built-in measure."""
        if self.command:
            return "command"
        if self.file:
            return "file"
        return self.measure or self.id

    def covers(self, test: str) -> bool:
        """Return whether the measure is taken on the stimuli of this test."""
        return self.tests is None or test in self.tests

    def placeholder_fault(self, items: Sequence[Item]) -> str | None:
        """Return an error message if the command has a `{name}` that is neither built in nor a
        column of the items, or else None.
        """
        columns = dict.fromkeys(column for item in items for column in item.columns)
        return placeholder_fault(self.command or (), [*PLACEHOLDERS, *columns])

    def describe(self) -> str:
        """Describe the measure in a few words, for `check`."""
        if self.command:
            phrases = [f"the command {shlex.join(self.command)}"]
        else:
            phrases = [self.file or self.kind]
        if self.reference:
            phrases.append(f"against {self.reference}")
        if self.tests:
            phrases.append(f"in {', '.join(self.tests)}")
        return ", ".join(phrases)

    @model_validator(mode="after")
    def _has_the_keys_of_its_kind(self) -> Self:
        """Refuse an unknown measure, a key that it does not take, or the lack of one it needs."""
        if self.command or self.file:
            allowed = _EXTERNAL_KEYS[self.kind]
            required = {"better": "Is `higher` or `lower` better?"}
        elif self.kind in BUILT_IN:
            allowed = ("measure", *BUILT_IN[self.kind])
            required = {"reference": "Name the system to compare with."}
        else:
            raise mistake(
                f"there is no built-in measure '{self.kind}'. {suggest(self.kind, BUILT_IN)} "
                "One of your own needs `command` or `file`.",
                key="measure" if self.measure else "id",
            )
        if extra_keys := self.model_fields_set - {*_COMMON_KEYS, *allowed}:
            raise mistake(f"it does not go with `{self.kind}`. Remove it.", key=min(extra_keys))
        for key, remedy in required.items():
            if key in allowed and key not in self.model_fields_set:
                raise mistake(f"the measure '{self.id}' needs this key. {remedy}", key=key)
        if self.command and (fault := self._command_fault(self.command)):
            raise mistake(fault, key="command")
        return self

    def _command_fault(self, command: tuple[str, ...]) -> str | None:
        """Return an error message if a command lacks `{wav}`, or if only one of `{reference_wav}`
        and the key `reference` is given. Otherwise return None.
        """
        if not any("{wav}" in argument for argument in command):
            return 'no argument names the audio. Add "{wav}", in quotes.'
        uses_reference = any("{reference_wav}" in argument for argument in command)
        if uses_reference != bool(self.reference):
            return 'the argument "{reference_wav}" and the key `reference` go together. Give both.'
        return None

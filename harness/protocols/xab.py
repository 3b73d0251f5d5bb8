"""`xab`: hear a reference, then A and B, and pick the one closer to it."""

from collections.abc import Sequence
from dataclasses import replace

from harness.core.schema import Name
from harness.protocols.base import Draw, Task
from harness.protocols.pairs import all_pairs
from harness.protocols.preference import Preference


class Xab(Preference):
    """A choice of the system that is closer to a reference. It is scored as a preference."""

    reference: Name
    """The system to which A and B are compared."""

    MEASURE = replace(Preference.MEASURE, name="percent judged closer")
    REFERENCE_IS_CONTROL = True
    TASK = "chose which of two systems was closer to a reference"

    def treatments(self, systems: Sequence[str]) -> list[tuple[str, ...]]:
        return all_pairs([system for system in systems if system != self.reference])

    def task(self, draw: Draw) -> Task:
        pair = super().task(draw)
        return Task([(draw.wording.text("reference"), self.reference), *pair.heard], pair.form)

"""Who hears what: a Latin square of treatments over items, cut into sittings of bounded length."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from math import ceil, lcm
from typing import TypeAlias

from harness.core.items import Item
from harness.study.model import ListeningTest, Study

CatchUp: TypeAlias = Mapping[str, Sequence[Sequence[int]]]
"""A block that is not the square's. By test, the place of each trial's item and treatment."""


@dataclass(frozen=True)
class Assignment:
    item: Item
    condition: str
    systems: tuple[str, ...]


@dataclass(frozen=True)
class Blocks:
    """A block is one part of the items under one row of the square. A listener hears one block."""

    study: Study
    catch_up: Sequence[CatchUp] = ()
    """After an amendment, the blocks that are heard first. Their numbers follow the square's."""

    @cached_property
    def parts(self) -> int:
        total = sum(
            len(test.items) * _repeats(test) * trials_per_item(test) for test in self.study.tests
        )
        return ceil(total / (self.study.file.trials_per_listener or total))

    @cached_property
    def count(self) -> int:
        """After this many listeners, every treatment of every item has been heard equally often."""
        rotated = (test for test in self.study.tests if not test.adapts)
        return self.parts * lcm(*(len(test.treatments) // _repeats(test) for test in rotated))

    def half(self, listener: int) -> int:
        """Halves the listeners, in a way that does not follow the rows of the square."""
        rounds = (listener - 1) // self.count if self.count % 2 == 0 else 0
        return (listener - 1 + rounds) % 2

    def assignments(self, block: int) -> dict[str, list[Assignment]]:
        """The block's scored trials, by test."""
        chosen: dict[str, list[Assignment]] = defaultdict(list)
        if block >= self.count:
            for test in self.study.tests:
                cells = self.catch_up[block - self.count][test.id]
                chosen[test.id] = [Assignment(test.items[i], *test.treatments[t]) for i, t in cells]
            return chosen
        row, part = divmod(block, self.parts)
        dealt = 0
        for test in self.study.tests:
            repeats, treatments, first = _repeats(test), test.treatments, dealt
            for items in test.domains.values():
                size = len(items) * repeats
                for place in self._run(dealt, size, part):
                    treatment = treatments[(dealt - first + place + row) % len(treatments)]
                    chosen[test.id].append(Assignment(items[place // repeats], *treatment))
                dealt += size
        return chosen

    def cells(self, block: int) -> dict[str, list[tuple[int, int]]]:
        """The same, as the place of each trial's item and treatment."""
        assignments, cells = self.assignments(block), {}
        for test in self.study.tests:
            items = {item.id: place for place, item in enumerate(test.items)}
            kinds = {kind: place for place, kind in enumerate(test.treatments)}
            own = assignments[test.id]
            cells[test.id] = [
                (items[one.item.id], kinds[one.condition, one.systems]) for one in own
            ]
        return cells

    def _run(self, dealt: int, size: int, part: int) -> range:
        """A part's share of a domain: unbroken, so that its treatments take turns evenly.

        The odd trials go to the parts in turn from domain to domain, so no part grows too long.
        """
        each, odd = divmod(size, self.parts)
        start = each * part + sum((p - dealt) % self.parts < odd for p in range(part))
        return range(start, start + each + ((part - dealt) % self.parts < odd))


def trials_per_item(test: ListeningTest) -> int:
    """For one treatment."""
    return len(test.protocol.QUESTION_IDS) * test.protocol.pacing().repeats


def _repeats(test: ListeningTest) -> int:
    """How often one pass through the test presents each item."""
    return len(test.treatments) if test.protocol.design == "full" else 1

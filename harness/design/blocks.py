"""Who hears what: a Latin square of treatments over items, cut into sittings of bounded length."""

from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property
from math import ceil, lcm

from harness.core.items import Item
from harness.study.model import ListeningTest, Study


@dataclass(frozen=True)
class Assignment:
    item: Item
    condition: str
    systems: tuple[str, ...]


@dataclass(frozen=True)
class Blocks:
    """A block is one part of the items under one row of the square. A listener hears one block."""

    study: Study

    @cached_property
    def parts(self) -> int:
        total = sum(
            len(test.items) * _repeats(test) * trials_per_item(test) for test in self.study.tests
        )
        return ceil(total / (self.study.file.trials_per_listener or total))

    @cached_property
    def count(self) -> int:
        """After this many listeners, every treatment of every item has been heard equally often."""
        return self.parts * lcm(*(len(t.treatments) // _repeats(t) for t in self.study.tests))

    def half(self, listener: int) -> int:
        """Halves the listeners, in a way that does not follow the rows of the square."""
        rounds = (listener - 1) // self.count if self.count % 2 == 0 else 0
        return (listener - 1 + rounds) % 2

    def assignments(self, block: int) -> dict[str, list[Assignment]]:
        """The block's scored trials, by test."""
        row, part = divmod(block, self.parts)
        chosen: dict[str, list[Assignment]] = defaultdict(list)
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

"""What the protocols that compare two systems share."""

from collections.abc import Sequence
from itertools import combinations

from harness.core.schema import Name
from harness.protocols.base import Draw, Protocol


class Paired(Protocol):
    reference: Name | None = None
    """Compare each system with this one only, rather than with every other."""

    def reference_system(self) -> str | None:
        return self.reference

    def treatments(self, systems: Sequence[str]) -> list[tuple[str, ...]]:
        if self.reference:
            return [(self.reference, system) for system in systems if system != self.reference]
        return all_pairs(systems)


def all_pairs(systems: Sequence[str]) -> list[tuple[str, ...]]:
    """Every pair, ordered so that any run of them uses the systems about equally often."""
    left = list(combinations(systems, 2))
    uses = dict.fromkeys(systems, 0)
    ordered: list[tuple[str, ...]] = []
    while left:
        pair = min(left, key=lambda pair: uses[pair[0]] + uses[pair[1]])
        left.remove(pair)
        ordered.append(pair)
        for system in pair:
            uses[system] += 1
    return ordered


def a_and_b(draw: Draw) -> list[tuple[str, str]]:
    """The pair under its labels, each system first equally often."""
    return list(zip("AB", draw.systems[:: -1 if draw.turn % 2 else 1], strict=True))

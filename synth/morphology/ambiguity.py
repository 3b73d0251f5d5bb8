"""Ambiguous paradigms and the endings that decide between them (Oliver and others, section 4)."""

from typing import NamedTuple

from synth.morphology.rules import Paradigm, Rule


class Endings(NamedTuple):
    """A paradigm's endings after one stem, with tables written out and alternations left aside."""

    lemma: str
    cells: tuple[str, ...]

    @classmethod
    def of(cls, paradigm: Paradigm) -> "Endings":
        changes = [_net_change(chain) for chain in paradigm.cells()]
        lemma = max((cut for cut, _ in changes), key=len)
        return cls(lemma, tuple(lemma[: len(lemma) - len(cut)] + added for cut, added in changes))

    def ambiguous_with(self, other: "Endings") -> bool:
        """Whether a form of one paradigm can pass for a lemma of the other."""
        return self.lemma in other.cells or other.lemma in self.cells

    def deciding(self, other: "Endings") -> set[str]:
        """The endings that show a lemma to be of this paradigm and not of the other."""
        return set(self.cells) - set(other.cells)


def _net_change(chain: tuple[Rule, ...]) -> tuple[str, str]:
    """The letters that a chain of rules cuts from the lemma, and those that it adds."""
    cut = added = ""
    for rule in chain:
        old, new = rule.rewrite.lemma_tail, rule.rewrite.tail
        cut = old[: max(0, len(old) - len(added))] + cut
        added = added[: max(0, len(added) - len(old))] + new
    return cut, added

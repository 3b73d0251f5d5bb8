"""How well a machine listener agrees with the people who took the same test."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from harness.analysis.results import Section
from harness.core.tidy import ALL, MACHINE


@dataclass(frozen=True)
class Concordance:
    cells: int
    """The cells, of a system in a domain, that both have."""
    mean_gap: float
    """The machine's score less the people's, averaged over those cells."""
    correlation: float | None
    pairs: int
    """The pairs of systems that the people tell apart."""
    pairs_in_order: int
    """How many of those the machine puts in the same order."""


def concordance(machine: Section, sections: Sequence[Section]) -> Concordance | None:
    """None unless this section is a machine's, and people took its test too."""
    same = (s for s in sections if (s.test, s.labels) == (machine.test, machine.labels))
    people = next((section for section in same if section.source == "people"), None)
    if machine.source != MACHINE or people is None:
        return None
    ours, theirs = _cells(machine), _cells(people)
    shared = np.array([(mean, theirs[cell]) for cell, mean in ours.items() if cell in theirs])
    if not len(shared):
        return None
    varied = len(shared) > 2 and np.ptp(shared, axis=0).all()
    gaps = {(c.a, c.b): c.difference.value for c in machine.overall_contrasts}
    told = [c for c in people.overall_contrasts if c.significant and (c.a, c.b) in gaps]
    return Concordance(
        cells=len(shared),
        mean_gap=float(np.mean(shared[:, 0] - shared[:, 1])),
        correlation=float(np.corrcoef(shared.T)[0, 1]) if varied else None,
        pairs=len(told),
        pairs_in_order=sum(c.difference.value * gaps[c.a, c.b] > 0 for c in told),
    )


def _cells(section: Section) -> dict[tuple[str, str], float]:
    domains = section.distinct_domains[:-1] or [ALL]
    return {
        (score.system, score.domain): score.mean.value
        for score in section.scores
        if score.listener_type == section.everyone and score.domain in domains
    }

"""How often a lemma's forms are expected, given how frequent the lemma is.

A form's log count is logistic about the lemma's level plus its cell's offset, and the form is
absent when that falls below the corpus's smallest count. Offsets and scales are learnt from the
corpus. Cells under an optional rule share a level of their own, or are missing together.
"""

from collections import Counter
from dataclasses import dataclass
from functools import reduce
from typing import NamedTuple

import numpy as np

from synth.arrays import Floats, Indices
from synth.morphology.rules import Paradigm, Rule

LEVELS = np.arange(-3.0, 17.0)
"""The natural logarithms of a lemma's frequency that are tried."""
BINS = 40
"""Counts are binned by half a natural logarithm. Bin 0 is for an absent form."""
_UPPER_EDGES = np.append(-0.5, np.arange(BINS - 1) / 2 + 0.25)
_OFFSETS = np.arange(-10.0, 2.1, 0.25)
_SCALES = np.array([0.4, 0.55, 0.7, 0.9, 1.2])
_USUAL_OFFSET, _USUAL_SCALE = -1.0, 0.55
OPTIONAL_MISSING = 0.25
_OPTIONAL_SPREAD = 0.9
_ZIPF_EXPONENT = 1.5
_OUTLIERS = 0.003
_ANY_COUNT = (1 - 0.5 * np.exp(-np.arange(BINS) / 5))[:, None]
"""The chance of no greater count, for a form that ignores its lemma's frequency."""


def rarities(counts: Floats) -> Floats:
    """For each form, the share of the forms that are at least as frequent."""
    _, which, ties = np.unique(-counts, return_inverse=True, return_counts=True)
    return np.asarray(np.cumsum(ties)[which] / len(counts))


def bins_of(counts: Floats) -> Indices:
    """Counts as Zipf's law gives them from their ranks, which suits scaled and merged lists too."""
    steps = np.rint(-2 * _ZIPF_EXPONENT * np.log(rarities(counts)))
    return np.minimum(steps.astype(np.int32) + 1, BINS - 1)


@dataclass(frozen=True)
class Layout:
    """The cells of all paradigms in one row, in groups that share a level."""

    first_cell: Indices
    """By paradigm."""
    first_group: Indices
    """By paradigm. That group holds the cells that are not optional."""
    group: Indices
    """By cell."""
    kind: Indices
    """By cell. Cells with the same tags are of one kind, and share what is learnt."""

    @classmethod
    def of(cls, paradigms: list[Paradigm]) -> "Layout":
        first_cell, first_group, group, kind = [0], [0], [], []
        kinds: dict[object, int] = {}
        for paradigm in paradigms:
            groups: dict[tuple[Rule, ...], int] = {(): 0}
            variants: Counter[tuple[str, ...]] = Counter()
            for chain in paradigm.cells():
                depth = max((at + 1 for at, rule in enumerate(chain) if rule.optional), default=0)
                tags = reduce(lambda rest, rule: rule.continued(rest), chain[::-1], _NO_TAGS)
                variants[tags] += 1
                group.append(first_group[-1] + groups.setdefault(chain[:depth], len(groups)))
                kind.append(kinds.setdefault((tags, variants[tags], depth > 0), len(kinds)))
            first_cell.append(len(group))
            first_group.append(first_group[-1] + len(groups))
        return cls(np.array(first_cell), np.array(first_group), np.array(group), np.array(kind))


_NO_TAGS: tuple[str, ...] = ("",)


class Expectations(NamedTuple):
    """The model as tables. The last axis of each is the level."""

    at_most: Floats
    """By kind and bin: the chance of no greater count, over that of absence."""
    exactly: Floats
    """By kind and bin: the chance of that count, over that of absence."""
    log_absent: Floats
    """By group: that none of its forms is attested."""
    drift: Floats
    """By an optional group's level: the chance of it at each level of the lemma."""
    log_unseen: Floats
    """By group, if it is optional: that it is missing, or else unattested."""
    log_base: Floats
    """By paradigm: the prior of the level, and that nothing at all is attested."""


def first_guess(layout: Layout) -> tuple[Floats, Floats]:
    """An offset and a scale for each kind of cell: the larger its group, the rarer."""
    offsets = np.zeros(layout.kind.max() + 1)
    offsets[layout.kind] = -0.5 * np.log(np.bincount(layout.group)[layout.group])
    return offsets, np.full_like(offsets, _USUAL_SCALE)


def expectations(layout: Layout, offsets: Floats, scales: Floats) -> Expectations:
    at_most, exactly = _chances(offsets, scales)
    absent = at_most[:, :1]
    log_absent = np.zeros((layout.first_group[-1], len(LEVELS)))
    np.add.at(log_absent, layout.group, np.log(absent[layout.kind, 0]))
    drift = np.exp(-np.abs(LEVELS[:, None] - LEVELS) / _OPTIONAL_SPREAD)
    drift *= (1 - OPTIONAL_MISSING) / drift.sum(axis=0)
    log_unseen = np.log(OPTIONAL_MISSING + np.exp(log_absent) @ drift)
    cores = layout.first_group[:-1]
    log_unseen[cores] = log_absent[cores]
    log_base = np.add.reduceat(log_unseen, cores) - 0.5 * np.maximum(LEVELS, 0) - 1
    return Expectations(at_most / absent, exactly / absent, log_absent, drift, log_unseen, log_base)


def refit(explained: Floats, bounded: Floats) -> tuple[Floats, Floats]:
    """The likeliest offset and scale of each kind.

    Both arguments count forms by kind, bin and level: those whose count is the cell's own, and
    those that only bound it, being absent or explained by another lemma.
    """
    offsets, scales = (grid.ravel() for grid in np.meshgrid(_OFFSETS, _SCALES))
    at_most, exactly = (
        np.log(each).reshape(len(offsets), -1) for each in _chances(offsets, scales)
    )
    fit = explained.reshape(len(explained), -1) @ exactly.T
    fit += bounded.reshape(len(bounded), -1) @ at_most.T
    # A weak prior, for the cells of which a small corpus says little.
    fit -= (offsets - _USUAL_OFFSET) ** 2 / 4 + 20 * np.log(scales / _USUAL_SCALE) ** 2
    best = fit.argmax(axis=1)
    return offsets[best], scales[best]


def _chances(offsets: Floats, scales: Floats) -> tuple[Floats, Floats]:
    excess = _UPPER_EDGES[:, None] - LEVELS - offsets[:, None, None]
    at_most = 1 / (1 + np.exp(-excess / scales[:, None, None]))
    at_most += _OUTLIERS * (_ANY_COUNT - at_most)
    return at_most, np.maximum(np.diff(at_most, axis=1, prepend=0), 1e-12)

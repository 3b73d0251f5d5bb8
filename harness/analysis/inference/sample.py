"""Answers as arrays, and the bookkeeping of who heard what."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd
from scipy import sparse

from synth.arrays import Flags, Floats, Indices


@dataclass(frozen=True)
class Sample:
    """An entry per answer. An unknown listener or item has a code of its own in each answer."""

    score: Floats
    out_of: Floats
    """The words in the sentence, where `score` counts words; otherwise ones."""
    system: Indices
    listener: Indices
    item: Indices
    version: Indices | None = None
    """Where versions of a study are pooled, each may shift all its scores alike."""
    step: float = 0
    """The distance between two points of a rating scale, to which listeners had to round."""

    def __len__(self) -> int:
        return len(self.score)

    def __getitem__(self, rows: Indices | Flags) -> Self:
        return replace(self, **{k: v[rows] for k, v in vars(self).items() if np.ndim(v)})

    def linearised(self) -> Floats:
        """Scores whose plain mean in each system is its total score over its total `out_of`."""
        system = levels(self.system)
        total = np.bincount(system, self.out_of)
        ratio = (np.bincount(system, self.score) / total)[system]
        return ratio + (self.score - ratio * self.out_of) / (total / np.bincount(system))[system]

    def is_balanced(self) -> bool:
        """Whether the design favours no system, so that plain means need no adjusting.

        The systems must have had the same items equally often, and each listener must have heard
        them equally often to within one answer, as in a full round of a Latin square. Listeners
        or items may also belong to one system each, if all have as many answers.
        """
        system = levels(self.system)
        systems = count(system)
        if np.ptp(np.bincount(system)):
            return False
        for codes, slack in (self.item, 0), (self.listener, 1):
            level = levels(codes)
            sizes = np.bincount(level)
            if count(levels(level, system)) == len(sizes) and not np.ptp(sizes):
                continue
            counts = np.bincount(level * systems + system, minlength=len(sizes) * systems)
            if np.ptp(counts.reshape(-1, systems), axis=1).max() > slack:
                return False
        return True

    def shortage(self) -> str:
        """Why these answers cannot show how listeners and items vary; empty if they can."""
        if len(self) < 2:
            return "only one answer"
        if np.ptp(self.listener) == 0:
            return "only one listener"
        return "only one item or word set" if np.ptp(self.item) == 0 else ""


def levels(first: Indices, second: Indices | None = None) -> Indices:
    """Codes from 0 for the values, or pairs of values, that occur."""
    joint = first if second is None else first.astype(np.int64) * (int(second.max()) + 1) + second
    return pd.factorize(joint)[0]


def count(codes: Indices) -> int:
    """The number of levels, for codes that `levels` gave."""
    return int(codes.max()) + 1


def crosstab(rows: Indices, columns: Indices) -> sparse.csr_array:
    """How many answers have each pair of levels."""
    return sparse.csr_array((np.ones(len(rows)), (rows.astype(np.int32), columns.astype(np.int32))))

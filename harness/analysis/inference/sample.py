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

    def __len__(self) -> int:
        return len(self.score)

    def __getitem__(self, rows: Indices | Flags) -> Self:
        return replace(self, **{name: values[rows] for name, values in vars(self).items()})

    def linearised(self) -> Floats:
        """Scores whose plain mean in each system is its total score over its total `out_of`."""
        system = levels(self.system)
        total = np.bincount(system, self.out_of)
        ratio = (np.bincount(system, self.score) / total)[system]
        return ratio + (self.score - ratio * self.out_of) / (total / np.bincount(system))[system]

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

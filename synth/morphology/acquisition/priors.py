"""How likely a lemma is from its ending alone, as learnt from the other lemmas of its paradigm."""

import numpy as np
import pandas as pd

from synth.arrays import Floats, Indices
from synth.morphology.acquisition.candidates import Candidates

_LONGEST_ENDING = 5
_PSEUDO_CANDIDATES = 10.0


class EndingPrior:
    """The share of a paradigm's candidates with each ending that prove right."""

    def __init__(self, candidates: Candidates) -> None:
        self._classes = [candidates.paradigm] + [
            _classes(candidates, length) for length in range(1, _LONGEST_ENDING + 1)
        ]
        # Each letter that a paradigm's shape specifies makes a chance resemblance less likely.
        self._by_shape = 0.03 * 2.0 ** np.minimum(candidates.fit, 4)

    def first_guess(self) -> Floats:
        return np.log(self._by_shape)

    def learnt(self, chance: Floats) -> Floats:
        """Each longer ending corrects the share of the shorter. No candidate votes for itself."""
        share = self._by_shape
        for classes in self._classes:
            right = np.bincount(classes, chance)[classes] - chance
            expected = np.bincount(classes, share)[classes] - share
            slack = np.maximum(_PSEUDO_CANDIDATES * share, 0.5)
            share = np.minimum(share * (right + slack) / (expected + slack), 1)
        return np.log(share)


def _classes(candidates: Candidates, length: int) -> Indices:
    ids: dict[str, int] = {}
    endings = np.array([ids.setdefault(lemma[-length:], len(ids)) for lemma in candidates.lemmas])
    return np.asarray(pd.factorize(endings * len(candidates.paradigms) + candidates.paradigm)[0])

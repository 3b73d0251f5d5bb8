"""Every lemma that the rules propose for two or more of a corpus's forms."""

import gc
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from synth.arrays import Flags, Indices
from synth.morphology.acquisition.stripping import Stripper
from synth.morphology.language import Language
from synth.morphology.rules import Paradigm
from synth.progress import track


@dataclass(frozen=True)
class Candidates:
    """Pairs of a lemma and a paradigm, each linked to the attested forms that it would explain."""

    paradigms: list[Paradigm]
    lemmas: list[str]
    paradigm: Indices
    """Each candidate's place in `paradigms`."""
    fit: Indices
    """How many letters of the paradigm's shape each lemma matches, or `LISTED`."""
    starts: Indices
    """The links of candidate `c` are `starts[c]:starts[c + 1]`."""
    form: Indices
    """Each link's form."""
    cell: Indices
    """Each link's place in the `cells` of its paradigm."""

    @property
    def owner(self) -> Indices:
        """Each link's candidate."""
        return np.repeat(np.arange(len(self.lemmas)), np.diff(self.starts))

    def links(self, candidate: int) -> slice:
        return slice(self.starts[candidate], self.starts[candidate + 1])

    def where(self, keep: Flags) -> "Candidates":
        links = keep[self.owner]
        lemmas = [self.lemmas[index] for index in np.flatnonzero(keep).tolist()]
        starts = np.append(0, np.cumsum(np.diff(self.starts)[keep]))
        paradigm, fit = self.paradigm[keep], self.fit[keep]
        form, cell = self.form[links], self.cell[links]
        return Candidates(self.paradigms, lemmas, paradigm, fit, starts, form, cell)


def propose(language: Language, forms: Sequence[str]) -> Candidates:
    """Undo every rule on every form. A listed lemma is proposed only with its own paradigm."""
    stripper = Stripper(language, forms)
    paradigms = list(language.paradigms.values())
    # Millions of small lists are made, none in a cycle. Looking for cycles takes a third longer.
    gc.disable()
    try:
        found = [stripper.lemmas_of(paradigm) for paradigm in track(paradigms, "Proposing lemmas")]
    finally:
        gc.enable()
    lemmas, fit, sizes, form, cell = map(np.concatenate, zip(*found, strict=True))
    paradigm = np.repeat(np.arange(len(found)), [len(each[0]) for each in found])
    starts = np.append(0, np.cumsum(sizes))
    return Candidates(paradigms, lemmas.tolist(), paradigm, fit, starts, form, cell)

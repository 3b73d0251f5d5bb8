"""The method of Oliver, Castellón and Màrquez (2003), as they give it."""

from collections import defaultdict
from collections.abc import Mapping
from functools import cache
from typing import NamedTuple

import numpy as np

from synth.morphology.acquisition.candidates import propose
from synth.morphology.ambiguity import Endings
from synth.morphology.language import Language
from synth.morphology.lexicon import OPEN_CLASSES, Entry

_FEWEST_FORMS = 3


class _Proposal(NamedTuple):
    entry: Entry
    endings: Endings
    attested: set[str]
    """The endings of the entry's forms."""


def learn_as_published(language: Language, counts: Mapping[str, int]) -> list[Entry]:
    """Attested lemmas with three attested forms, less those that a deciding ending rules out.

    The method has no confidence, so each gets 1, and the most frequent come first.
    """
    proposals = _proposals(language, counts)
    by_lemma = defaultdict(list)
    for index, proposal in enumerate(proposals):
        by_lemma[proposal.entry.lemma].append(index)
    deciding = cache(Endings.deciding)
    losers = set()
    for index, one in enumerate(proposals):
        for rival in (each for form in one.entry.forms for each in by_lemma.get(form, ())):
            other = proposals[rival]
            if one.endings.ambiguous_with(other.endings):
                shown = not one.attested.isdisjoint(deciding(one.endings, other.endings))
                rival_shown = not other.attested.isdisjoint(deciding(other.endings, one.endings))
                if shown != rival_shown:
                    losers.add(rival if shown else index)
    kept = [each.entry for index, each in enumerate(proposals) if index not in losers]
    kept.sort(key=lambda entry: -sum(counts[form] for form in entry.forms))
    best: dict[tuple[str, str], Entry] = {}
    for entry in kept:
        best.setdefault((entry.lemma, entry.pos), entry)
    return list(best.values())


def _proposals(language: Language, counts: Mapping[str, int]) -> list[_Proposal]:
    forms = sorted(counts.keys() - _listed_forms(language), key=lambda form: (-counts[form], form))
    candidates, attested = propose(language, forms), set(forms)
    endings = [Endings.of(paradigm) for paradigm in candidates.paradigms]
    proposals = []
    for index in np.flatnonzero(np.diff(candidates.starts) >= _FEWEST_FORMS).tolist():
        lemma, at, links = (
            candidates.lemmas[index],
            candidates.paradigm[index],
            candidates.links(index),
        )
        paradigm = candidates.paradigms[at]
        if paradigm.pos in OPEN_CLASSES and lemma in attested:
            own = tuple(forms[form] for form in candidates.form[links])
            seen = {endings[at].cells[cell] for cell in candidates.cell[links]}
            entry = Entry(lemma, paradigm.pos, paradigm.name, 1.0, own)
            proposals.append(_Proposal(entry, endings[at], seen))
    return proposals


def _listed_forms(language: Language) -> set[str]:
    """Closed-class and irregular forms, which the method leaves out."""
    irregular = (each for each in language.paradigms.values() if not each.shape)
    made = {form for each in irregular for lemma in each.lemmas for form, _ in each.forms(lemma)}
    return made | language.words.keys()

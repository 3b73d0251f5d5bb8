"""From the counts of forms to a lexicon, in which each lemma has a confidence."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from synth.arrays import Floats, Indices
from synth.morphology.acquisition.candidates import Candidates, propose
from synth.morphology.acquisition.frequencies import rarities
from synth.morphology.acquisition.model import LARGE_VOCABULARY, chances
from synth.morphology.acquisition.stripping import LISTED
from synth.morphology.language import Language
from synth.morphology.lexicon import OPEN_CLASSES, Entry
from synth.morphology.spelling import Spelling

_CONSIDERED, _ACCEPTED = 0.3, 0.42
"""Chances of explaining the forms. Two lemmas that are almost level are both accepted."""
_SURE = 0.6
_UNTRIED_RIVALS = 1.5
"""A lemma with close rivals is also the likeliest to have one that the rules cannot propose."""
_NONWORDS_AMONG_RAREST = 0.3
"""The share of the rarest well-formed paradigms that are names, slips or coinages."""
_SLIPS_THAT_ARE_WORDS = 0.15


class Learnt(NamedTuple):
    accepted: list[Entry]
    """The lemmas that won their forms, the most confident first."""
    doubtful: list[Entry]
    """The least sure of those, and the lemmas that narrowly lost; the most frequent first."""


def learn(
    language: Language,
    counts: Mapping[str, int],
    *,
    approved: Sequence[Entry] = (),
    rejected: Sequence[Entry] = (),
) -> Learnt:
    """The lemmas that best explain the counts, given what a review has decided."""
    language = language.with_lemmas((entry.lemma, entry.paradigm) for entry in approved)
    forms = sorted(counts.keys() - language.words.keys(), key=lambda form: (-counts[form], form))
    candidates, entry = _without(propose(language, forms), rejected)
    found: dict[tuple[str, str], tuple[float, Entry]] = {}
    if candidates.lemmas:
        frequency = np.array([counts[form] for form in forms], float)
        chance = chances(candidates, forms, frequency, entry)
        rarity = rarities(frequency) * min(1, len(forms) / LARGE_VOCABULARY)
        trust = _trust(candidates, rarity, _slips(language.spelling, forms))
        found = _best_paradigms(candidates, forms, chance, trust)
    for each in approved:
        attested = _attested(language, each, counts)
        found[each.lemma, each.pos] = 1.0, each._replace(confidence=1.0, forms=attested)
    ranked = sorted(found.values(), key=lambda pair: (-pair[1].confidence, pair[1].lemma))
    doubtful = [each for _, each in ranked if each.confidence < _SURE]
    doubtful.sort(key=lambda each: -counts[each.forms[1]])
    return Learnt([each for chance, each in ranked if chance >= _ACCEPTED], doubtful)


def _without(candidates: Candidates, rejected: Sequence[Entry]) -> tuple[Candidates, Indices]:
    """The candidates not rejected, and a number for each that stands for its lemma and class."""
    ids = {f"{entry.pos} {entry.lemma}": -1 for entry in rejected}
    pos = [candidates.paradigms[index].pos for index in candidates.paradigm.tolist()]
    keys = map("{} {}".format, pos, candidates.lemmas)
    entry = np.array([ids.setdefault(key, len(ids)) for key in keys], int)
    return candidates.where(entry >= 0), entry[entry >= 0]


def _slips(spelling: Spelling, forms: list[str]) -> Floats:
    """1 for each form that is a careless spelling of a commoner one. The commonest come first."""
    slips = np.zeros(len(forms))
    most_marks: dict[str, int] = {}
    marks = set(spelling.slips)
    for index, form in enumerate(forms if marks else ()):
        own = 0 if marks.isdisjoint(form) else sum(map(form.count, marks))
        bare = spelling.careless(form) if own else form
        slips[index] = most_marks.get(bare, 0) > own
        if own:
            most_marks[bare] = max(own, most_marks.get(bare, 0))
    return slips


def _trust(candidates: Candidates, rarity: Floats, slips: Floats) -> Floats:
    """The chance that a candidate which explains its forms is also a word of the language."""
    firsts = candidates.starts[:-1]
    # Links are in order of frequency. The commonest form is the likeliest to be another word's.
    established = 1 - _NONWORDS_AMONG_RAREST * rarity[candidates.form[firsts + 1]]
    careless = np.add.reduceat(slips[candidates.form], firsts) / np.diff(candidates.starts) > 0.6
    return np.where(careless, _SLIPS_THAT_ARE_WORDS, 1) * established


def _best_paradigms(
    candidates: Candidates, forms: list[str], chance: Floats, trust: Floats
) -> dict[tuple[str, str], tuple[float, Entry]]:
    confidence = np.where(candidates.fit == LISTED, chance, chance**_UNTRIED_RIVALS * trust)
    found: dict[tuple[str, str], tuple[float, Entry]] = {}
    for index in np.argsort(-chance, kind="stable")[: np.sum(chance >= _CONSIDERED)].tolist():
        lemma, paradigm = candidates.lemmas[index], candidates.paradigms[candidates.paradigm[index]]
        if paradigm.pos in OPEN_CLASSES and (lemma, paradigm.pos) not in found:
            attested = tuple(forms[form] for form in candidates.form[candidates.links(index)])
            entry = Entry(lemma, paradigm.pos, paradigm.name, float(confidence[index]), attested)
            found[lemma, paradigm.pos] = chance[index], entry
    return found


def _attested(language: Language, entry: Entry, counts: Mapping[str, int]) -> tuple[str, ...]:
    forms = {form for form, _ in language.paradigms[entry.paradigm].forms(entry.lemma)}
    return tuple(sorted(forms & counts.keys(), key=lambda form: (-counts[form], form)))

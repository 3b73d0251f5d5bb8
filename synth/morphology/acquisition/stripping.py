"""Undoing every rule on a whole vocabulary at once."""

from collections import Counter
from collections.abc import Sequence
from functools import cached_property
from itertools import chain
from typing import NamedTuple, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from synth.arrays import Indices
from synth.morphology.endings import Alternation, Rewrite
from synth.morphology.language import Language
from synth.morphology.rules import Paradigm, Rule, Table

Words: TypeAlias = NDArray[np.object_]
_Change: TypeAlias = tuple[Table | None, str, str, tuple[Alternation, ...]]
LISTED = -1


class _Links(NamedTuple):
    """That a table makes each form from each word, by each cell."""

    words: Words
    hashes: Indices
    """Equal words are found by their 64-bit hashes, several times faster than by a dictionary."""
    word: Indices
    """By link, as are the two below."""
    form: Indices
    cell: Indices


def _change(rule: Rule) -> _Change:
    return rule.table, rule.rewrite.form_ending, rule.rewrite.lemma_ending, rule.alternations


def _hashes(words: Sequence[str] | Words) -> Indices:
    return np.fromiter(map(hash, words), np.int64, len(words))


class Stripper:
    """Works from the forms up through the tables, so that a shared table is undone only once."""

    def __init__(self, language: Language, forms: Sequence[str]) -> None:
        self.listed = language.listed
        every = np.arange(len(forms), dtype=np.int32)
        links = _Links(np.array(forms, object), _hashes(forms), every, every, 0 * every)
        self.done: dict[Table | None, _Stems] = {None: _Stems(links)}
        self.undone: dict[_Change, _Links] = {}
        self.changes = Counter(_change(rule) for table in language.tables for rule in table.rules)
        self.uses = Counter(change[0] for change in self.changes)

    def lemmas_of(self, paradigm: Paradigm) -> tuple[Words, Indices, Indices, Indices, Indices]:
        """The paradigm's lemmas, their fit and number of links, and the links' forms and cells."""
        words, _, word, form, cell = self._through(paradigm)
        repeated = np.bincount(word)[word] > 1
        word, form, cell = word[repeated], form[repeated], cell[repeated]
        # A form that fills two cells counts once, for the first.
        _, first = np.unique(word.astype(np.int64) << 32 | form, return_index=True)
        lemmas, sizes = np.unique(word[first], return_counts=True)
        fit = np.zeros(len(lemmas), np.int8)
        fit[sizes > 1] = [self._fit(paradigm, lemma) for lemma in words[lemmas[sizes > 1]]]
        keep = fit != 0
        links = first[np.repeat(keep, sizes)]
        return words[lemmas[keep]], fit[keep], sizes[keep], form[links], cell[links]

    def _fit(self, paradigm: Paradigm, lemma: str) -> int:
        if (lemma, paradigm.pos) in self.listed:
            return LISTED if lemma in paradigm.lemmas else 0
        return paradigm.fit(lemma)

    def _through(self, table: Table) -> _Links:
        parts, words, cells_before = [], 0, 0
        for rule in table.rules:
            links = self._undo(rule)
            parts.append(links._replace(word=links.word + words, cell=links.cell + cells_before))
            words += len(links.words)
            cells_before += len(rule.table.cells()) if rule.table else 1
        sources, hashes, word, form, cell = map(np.concatenate, zip(*parts, strict=True))
        ids, distinct = pd.factorize(hashes)
        places = np.empty(len(distinct), int)
        places[ids] = np.arange(len(ids))
        return _Links(sources[places], distinct, ids.astype(np.int32)[word], form, cell)

    def _undo(self, rule: Rule) -> _Links:
        """Many rules differ only in their tags, so a result is kept until its last use."""
        change = _change(rule)
        if change not in self.undone:
            self.undone[change] = self._take(rule.table).undo(rule)
        self.changes[change] -= 1
        return self.undone[change] if self.changes[change] else self.undone.pop(change)

    def _take(self, table: Table | None) -> "_Stems":
        """What a table was found to take, which is forgotten after its last use."""
        if table and table not in self.done:
            self.done[table] = _Stems(self._through(table))
        self.uses[table] -= 1
        return self.done[table] if self.uses[table] else self.done.pop(table)


class _Stems:
    """The words that a table takes, indexed for undoing the rules that lead to it."""

    def __init__(self, links: _Links) -> None:
        self.links = links

    def undo(self, rule: Rule) -> _Links:
        if rule.keeps_word:
            return self.links
        made, stems, endings = self._strip(rule.rewrite)
        for alternation in reversed(rule.alternations):
            undone = list(map(alternation.undo, stems))
            sizes = np.fromiter(map(len, undone), int, len(undone))
            made, endings = np.repeat(made, sizes), np.repeat(endings, sizes)
            stems = np.fromiter(chain.from_iterable(undone), object, len(made))
        order, starts = self._by_word
        sizes = starts[made + 1] - starts[made]
        rows = order[np.repeat(starts[made + 1] - sizes.cumsum(), sizes) + np.arange(sizes.sum())]
        word = np.repeat(np.arange(len(made), dtype=np.int32), sizes)
        words = stems + endings
        return _Links(words, _hashes(words), word, self.links.form[rows], self.links.cell[rows])

    def _strip(self, rewrite: Rewrite) -> tuple[Indices, Words, Words]:
        """The words that end as the rule's forms do, with their stems and the lemma's endings."""
        made = np.arange(len(self.links.words))
        if rewrite.form_ending:
            ending, ends = self._endings
            made = made[np.array([rewrite.may_make(end) for end in ends], bool)[ending]]
        words, tail = self.links.words[made], rewrite.tail
        if not rewrite.literal:
            undone = [rewrite.undo(word) for word in words]
            parts = np.array(list(filter(None, undone)), object).reshape(-1, 2)
            return made[np.array(list(map(bool, undone)), bool)], parts[:, 0], parts[:, 1]
        if tail:
            fits = np.array([word.endswith(tail) for word in words], bool)
            made, words = made[fits], np.array([word[: -len(tail)] for word in words[fits]], object)
        return made, words, np.repeat(np.array([rewrite.lemma_ending], object), len(made))

    @cached_property
    def _by_word(self) -> tuple[Indices, Indices]:
        word = self.links.word
        return np.argsort(word, kind="stable"), np.append(0, np.bincount(word).cumsum())

    @cached_property
    def _endings(self) -> tuple[Indices, list[str]]:
        ids: dict[str, int] = {}
        ending = [ids.setdefault(word[-2:], len(ids)) for word in self.links.words]
        return np.array(ending, np.int32), list(ids)

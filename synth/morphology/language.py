"""A language's morphology: from a form to its readings, and from a lemma to its forms."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import cached_property, lru_cache
from itertools import product

from synth.errors import EscuchaError, suggest
from synth.morphology.endings import LONGEST_WORD
from synth.morphology.rules import Paradigm, Rule, Table
from synth.morphology.spelling import Spelling
from synth.morphology.tags import Analysis, compatible


class Language:
    """What a language file says. Words given to its methods are spelt as `spelling` leaves them."""

    def __init__(
        self, name: str, spelling: Spelling, tables: list[Table], words: dict[str, list[Analysis]]
    ) -> None:
        self.name, self.spelling, self.tables, self.words = name, spelling, tables, words
        self.paradigms = {table.name: table for table in tables if isinstance(table, Paradigm)}
        self.listed = {(lemma, p.pos) for p in self.paradigms.values() for lemma in p.lemmas}
        """Each lemma that a paradigm lists, with its part of speech."""
        self._remembered = lru_cache(maxsize=1 << 16)(self._analyse)

    def analyse(self, form: str) -> tuple[Analysis, ...]:
        """The listed readings of a form, then the guessed ones, longest matched ending first."""
        return self._remembered(form) if len(form) <= LONGEST_WORD else ()

    def generate(
        self, lemma: str, tag: str = "", *, paradigm: str | None = None
    ) -> list[tuple[str, Analysis]]:
        """The forms of a lemma that fit a tag, in which `-` leaves a feature open.

        Unless a paradigm is named, they are those listed, or those of the best fitting paradigm.
        """
        words = self._words_by_lemma.get(lemma, ())
        named = [self.paradigm(paradigm)] if paradigm else []
        pos = named[0].pos[0] if named else tag[:1]
        forms = [(form, analysis) for form, analysis in words if analysis.tag.startswith(pos)]
        forms += [
            (form, Analysis(lemma, made, each.name, bool(named) or lemma in each.lemmas))
            for each in named or self._paradigms_of(lemma, pos, guess=not forms)
            for form, tags in each.forms(lemma)
            for made in tags
        ]
        return [pair for pair in dict.fromkeys(forms) if compatible(pair[1].tag, tag)]

    def inflect(self, lemma: str, tag: str) -> str:
        """The usual form of a lemma for a tag."""
        for form, _ in self.generate(lemma, tag):
            return form
        raise EscuchaError(f"{self.name} has no form {tag} of '{lemma}'. Check the lemma and tag.")

    def paradigm(self, name: str) -> Paradigm:
        if name not in self.paradigms:
            remedy = suggest(name, self.paradigms)
            raise EscuchaError(f"{self.name} has no paradigm '{name}'. {remedy}")
        return self.paradigms[name]

    def with_lemmas(self, lemmas: Iterable[tuple[str, str]]) -> "Language":
        """The same language with more lemmas listed, each given with its paradigm's name."""
        paradigms = {name: replace(p, lemmas=set(p.lemmas)) for name, p in self.paradigms.items()}
        for lemma, name in lemmas:
            paradigms[name].lemmas.add(lemma)
        tables = [paradigms.get(table.name, table) for table in self.tables]
        return Language(self.name, self.spelling, tables, self.words)

    def _paradigms_of(self, lemma: str, pos: str, *, guess: bool) -> list[Paradigm]:
        paradigms = [each for each in self.paradigms.values() if each.pos.startswith(pos)]
        if (listing := [each for each in paradigms if lemma in each.lemmas]) or not guess:
            return listing
        fitting = [each for each in paradigms if each.fit(lemma)]
        return sorted(fitting, key=lambda each: self._rank(lemma, each, each.fit(lemma)))[:1]

    def _rank(self, lemma: str, paradigm: Paradigm, fit: int) -> tuple[bool, int, int]:
        """Guesses go by the shortest stem, then the file's order. Any word could be a name."""
        return paradigm.pos == "Np", len(lemma) - fit, self._order[paradigm.name]

    def _analyse(self, form: str) -> tuple[Analysis, ...]:
        listed, guesses = list(self.words.get(form, ())), []
        for lemma, paradigm, tags in self._sources(form, None, ()):
            if lemma in paradigm.lemmas:
                listed += [Analysis(lemma, tag, paradigm.name, True) for tag in tags]
            elif (fit := paradigm.fit(lemma)) and (lemma, paradigm.pos) not in self.listed:
                rank = self._rank(lemma, paradigm, fit)
                guesses += [(rank, Analysis(lemma, tag, paradigm.name, False)) for tag in tags]
        guesses.sort(key=lambda guess: guess[0])
        return tuple(dict.fromkeys(listed + [analysis for _, analysis in guesses]))

    def _sources(
        self, word: str, table: Table | None, tags: tuple[str, ...]
    ) -> Iterator[tuple[str, Paradigm, tuple[str, ...]]]:
        """Undo each rule that leads to the table (for None, to a form), up to the paradigms."""
        for lemma, paradigm, rule in self._closed.get((table, word), ()):
            yield lemma, paradigm, rule.continued(tags) if table else rule.tags
        by_tail, lengths = self._callers.get(table, ({}, []))
        for length in lengths:
            if length > len(word):
                break
            for owner, rule in by_tail.get(word[len(word) - length :], ()):
                for source in rule.undo(word):
                    whole = rule.continued(tags) if table else rule.tags
                    if isinstance(owner, Paradigm):
                        yield source, owner, whole
                    else:
                        yield from self._sources(source, owner, whole)

    @cached_property
    def _callers(self) -> dict[Table | None, tuple[dict[str, list[tuple[Table, Rule]]], list[int]]]:
        callers: dict[Table | None, dict[str, list[tuple[Table, Rule]]]] = defaultdict(dict)
        for owner in self.tables:
            for rule in () if isinstance(owner, Paradigm) and not owner.shape else owner.rules:
                callers[rule.table].setdefault(rule.rewrite.tail, []).append((owner, rule))
        return {table: (tails, sorted(set(map(len, tails)))) for table, tails in callers.items()}

    @cached_property
    def _closed(self) -> dict[tuple[Table | None, str], list[tuple[str, Paradigm, Rule]]]:
        """What the paradigms without a shape make of their few lemmas, to save undoing rules."""
        made = defaultdict(list)
        for paradigm in self.paradigms.values():
            lemmas = [] if paradigm.shape else sorted(paradigm.lemmas)
            for lemma, rule in product(lemmas, paradigm.rules):
                if (word := rule.apply(lemma)) is not None:
                    made[rule.table, word].append((lemma, paradigm, rule))
        return made

    @cached_property
    def _order(self) -> dict[str, int]:
        return {name: place for place, name in enumerate(self.paradigms)}

    @cached_property
    def _words_by_lemma(self) -> dict[str, list[tuple[str, Analysis]]]:
        by_lemma = defaultdict(list)
        for form, analyses in self.words.items():
            for analysis in analyses:
                by_lemma[analysis.lemma].append((form, analysis))
        return by_lemma

"""Rules as Oliver and others write them, `form ending : lemma ending : tags`, run both ways."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from synth.morphology.endings import Alternation, Rewrite


@dataclass(eq=False)
class Rule:
    """Makes a form with these tags, or a stem for a table whose tags continue them."""

    rewrite: Rewrite
    alternations: tuple[Alternation, ...]
    tags: tuple[str, ...]
    table: "Table | None"
    optional: bool = False
    """Many lemmas lack these forms, or use them far more or less than their others."""

    @property
    def keeps_word(self) -> bool:
        return not (self.rewrite.form_ending or self.rewrite.lemma_ending or self.alternations)

    def apply(self, lemma: str) -> str | None:
        if not (parts := self.rewrite.apply(lemma)):
            return None
        stem, ending = parts
        for alternation in self.alternations:
            stem = alternation.apply(stem)
        return stem + ending

    def undo(self, form: str) -> list[str]:
        """Every word from which this rule makes the form."""
        if not (parts := self.rewrite.undo(form)):
            return []
        if not self.alternations:
            return [parts[0] + parts[1]]
        stems = [parts[0]]
        for alternation in reversed(self.alternations):
            stems = [source for stem in stems for source in alternation.undo(stem)]
        return [stem + parts[1] for stem in stems]

    def continued(self, tags: tuple[str, ...]) -> tuple[str, ...]:
        """This rule's tags, each continued by each of those from its table."""
        return tuple([start + rest for start in self.tags for rest in tags])


@dataclass(eq=False)
class Table:
    """Rules that paradigms share."""

    name: str
    rules: list[Rule] = field(default_factory=list)

    def cells(self) -> list[tuple[Rule, ...]]:
        """Each chain of rules that leads from a word to one of its forms."""
        return [
            (rule, *rest)
            for rule in self.rules
            for rest in (rule.table.cells() if rule.table else [()])
        ]

    def forms(self, word: str) -> Iterator[tuple[str, tuple[str, ...]]]:
        """Each form of the word, with its tags."""
        for rule in self.rules:
            if (made := rule.apply(word)) is None:
                continue
            if rule.table is None:
                yield made, rule.tags
            else:
                yield from ((form, rule.continued(tags)) for form, tags in rule.table.forms(made))


@dataclass(eq=False)
class Paradigm(Table):
    """The rules for a class of lemmas."""

    pos: str = ""
    """N, A or V; or the start of another tag, for words that are recognised but not acquired."""
    shape: re.Pattern[str] | None = None
    """How its lemmas end. Without a shape, the paradigm has only the lemmas that it lists."""
    never: re.Pattern[str] | None = None
    """What none of its unlisted lemmas contains."""
    lemmas: set[str] = field(default_factory=set)

    def fit(self, lemma: str) -> int:
        """How many final letters mark the lemma as one of this paradigm; 0 if it cannot be."""
        match = self.shape and self.shape.search(lemma)
        if not match or (self.never and self.never.search(lemma)):
            return 0
        context = sum(len(group) for group in match.groups() if group)
        return max(1, len(match[0]) - context)

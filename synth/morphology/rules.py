"""Rules as Oliver and others write them, `form ending : lemma ending : tags`, run both ways."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property

_GROUP = re.compile(r"\(([^()]*)\)")
_REFERENCE = re.compile(r"\\(\d)")


class Rewrite:
    """One ending for another. The lemma's may hold groups, to which the form's refers as `\\1`."""

    def __init__(self, form_ending: str, lemma_ending: str) -> None:
        self.form_ending, self.lemma_ending = form_ending, lemma_ending
        # Splitting leaves literal text at the even places, and groups or references at the odd.
        self._form, self._lemma = _REFERENCE.split(form_ending), _GROUP.split(lemma_ending)
        self._groups = self._lemma[1::2]
        self._references = [int(number) for number in self._form[1::2]]
        self.tail = self._form[-1]
        """The letters in which every form that this makes ends."""
        self._check()

    def apply(self, lemma: str) -> tuple[str, str] | None:
        """The stem and the form's ending, if the lemma ends as it should."""
        if not lemma.endswith(self._lemma[-1]):
            return None
        if not self._groups:
            return lemma.removesuffix(self.lemma_ending), self.form_ending
        match = self._lemma_pattern.search(lemma)
        return match and (lemma[: match.start()], _fill(self._form, self._references, match))

    def undo(self, form: str) -> tuple[str, str] | None:
        """The stem and the lemma's ending, if the form ends as it should."""
        if not form.endswith(self.tail):
            return None
        if not self._groups:
            return form.removesuffix(self.tail), self.lemma_ending
        if not (match := self._form_pattern.search(form)):
            return None
        stem, ending = form[: match.start()], _fill(self._lemma, self._places, match)
        # A group of no fixed length may take more of the lemma than it took of the form.
        return (stem, ending) if self.apply(stem + ending) == (stem, match[0]) else None

    @cached_property
    def form_expression(self) -> str:
        """The form's ending as a regular expression."""
        return _REFERENCE.sub(lambda m: f"({self._groups[int(m[1]) - 1]})", self.form_ending)

    @cached_property
    def _lemma_pattern(self) -> re.Pattern[str]:
        return re.compile(f"{self.lemma_ending}$")

    @cached_property
    def _form_pattern(self) -> re.Pattern[str]:
        return re.compile(f"{self.form_expression}$")

    @cached_property
    def _places(self) -> list[int]:
        return [self._references.index(number + 1) + 1 for number in range(len(self._groups))]

    def _check(self) -> None:
        letters = "".join(self._form[::2] + self._lemma[::2])
        if letters and not letters.isalpha():
            raise ValueError(
                "outside its groups an ending holds only letters. Put a class in round brackets "
                "in the lemma ending, and write \\1 for it in the form ending"
            )
        if sorted(self._references) != list(range(1, len(self._groups) + 1)):
            raise ValueError(
                "the form ending must refer once to each group of the lemma ending, as \\1, \\2"
            )
        if self._groups and self._lemma_pattern.groups != len(self._groups):
            raise ValueError("a group may not begin with '?'. Use plain round brackets")


def _fill(parts: list[str], groups: list[int], match: re.Match[str]) -> str:
    text = parts[0]
    for group, literal in zip(groups, parts[2::2], strict=True):
        text += match[group] + literal
    return text


@dataclass(frozen=True)
class Alternation:
    """A change at the end of a stem. The first rewrite that fits is made; if none does, none."""

    rewrites: tuple[Rewrite, ...]

    def apply(self, stem: str) -> str:
        for rewrite in self.rewrites:
            if parts := rewrite.apply(stem):
                return parts[0] + parts[1]
        return stem

    def undo(self, stem: str) -> list[str]:
        """Every stem that becomes this one."""
        if not self._concerns.search(stem):
            return [stem]
        undone = ["".join(parts) for rewrite in self.rewrites if (parts := rewrite.undo(stem))]
        return [source for source in dict.fromkeys([*undone, stem]) if self.apply(source) == stem]

    @cached_property
    def _concerns(self) -> re.Pattern[str]:
        endings = (f"{each.lemma_ending}|{each.form_expression}" for each in self.rewrites)
        return re.compile(f"(?:{'|'.join(endings)})$")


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

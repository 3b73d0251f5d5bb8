"""Changes to the end of a word, each of which can also be undone."""

import re
from functools import cache, cached_property, lru_cache
from itertools import takewhile

LONGEST_WORD = 48

_GROUP = re.compile(r"\(([^()]*)\)")
_ITEM = re.compile(r"\([^()]*\)|.")
_CLASS = re.compile(r"\[[^]]*\]")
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
        self.lemma_tail = self._lemma[-1]
        self.literal = not self._groups
        self._check()

    def apply(self, lemma: str) -> tuple[str, str] | None:
        """The stem and the form's ending, if the lemma ends as it should."""
        if not lemma.endswith(self.lemma_tail):
            return None
        if self.literal:
            return lemma.removesuffix(self.lemma_ending), self.form_ending
        match = self._lemma_pattern.search(lemma)
        return match and (lemma[: match.start()], _fill(self._form, self._references, match))

    def undo(self, form: str) -> tuple[str, str] | None:
        """The stem and the lemma's ending, if the form ends as it should."""
        if not form.endswith(self.tail):
            return None
        if self.literal:
            return form.removesuffix(self.tail), self.lemma_ending
        if not (match := self._form_pattern.search(form)):
            return None
        stem, ending = form[: match.start()], _fill(self._lemma, self._places, match)
        # A group of no fixed length may take more of the lemma than it took of the form.
        return (stem, ending) if self.apply(stem + ending) == (stem, match[0]) else None

    def may_make(self, end: str) -> bool:
        """False only if no form that ends in these letters comes from this."""
        if self.literal:
            return end.endswith(self.tail[-len(end) :])
        return _may_end(self.form_expression, end)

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


class Alternation:
    """A change at the end of a stem. The first rewrite that fits is made; if none does, none."""

    def __init__(self, rewrites: list[Rewrite]) -> None:
        self._rewrites = rewrites
        # Acquisition undoes millions of stems, which have few distinct endings.
        self._reach = cache(self._letters_that_matter)
        self._sources = lru_cache(maxsize=1 << 15)(self._undo)

    def apply(self, stem: str) -> str:
        for rewrite in self._rewrites:
            if parts := rewrite.apply(stem):
                return parts[0] + parts[1]
        return stem

    def undo(self, stem: str) -> list[str]:
        """Every stem that becomes this one."""
        if not (reach := self._reach(stem[-2:])):
            return [stem]
        head = stem[:-reach]
        return [head + end for end in self._sources(stem[-reach:])]

    def _undo(self, stem: str) -> list[str]:
        if not self._concerns.search(stem):
            return [stem]
        undone = ["".join(parts) for rewrite in self._rewrites if (parts := rewrite.undo(stem))]
        return [source for source in dict.fromkeys([stem, *undone]) if self.apply(source) == stem]

    @cached_property
    def _concerns(self) -> re.Pattern[str]:
        endings = (f"{each.lemma_ending}|{each.form_expression}" for each in self._rewrites)
        return re.compile(f"(?:{'|'.join(endings)})$")

    def _letters_that_matter(self, end: str) -> int:
        """How many final letters decide the sources of a stem with this ending."""
        widest = max(_width(rewrite.lemma_ending) for rewrite in self._rewrites)
        always = any(not rewrite.lemma_ending for rewrite in self._rewrites)
        reaches = [0]
        for rewrite in self._rewrites:
            before, after = _width(rewrite.lemma_ending), _width(rewrite.form_expression)
            if _may_end(rewrite.lemma_ending, end):
                reaches.append(1 if always else before)
            if rewrite.may_make(end):
                reaches.append(max(1, widest + after - before))
        return max(reaches)


@cache
def _width(expression: str) -> int:
    """No fewer letters than the expression can match."""
    plain = _CLASS.sub("x", expression)
    if any(mark in plain for mark in "+*{^"):
        return LONGEST_WORD + len(plain)
    return len(_GROUP.sub(lambda group: max(group[1].split("|"), key=len), plain))


def _may_end(expression: str, end: str) -> bool:
    """False only if the expression cannot match the end of a word that ends in these letters."""
    return all(map(re.Pattern.match, _last_letters(expression), reversed(end)))


@cache
def _last_letters(expression: str) -> list[re.Pattern[str]]:
    """Patterns for the last letter, the one before and so on, while each is a single letter."""
    items = reversed(_ITEM.findall(expression))
    single = takewhile(lambda item: len(item) == 1 or _CLASS.fullmatch(item[1:-1]), items)
    return list(map(re.compile, single))

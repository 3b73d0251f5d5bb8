"""Tonic groups, and the intonation groups that are cut between them (Garrido et al.)."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import accumulate

from synth.text.sentence import Word
from synth.text.tables import mapping, rows

MOST_SYLLABLES = 30
"""Few readers manage more in one breath (Garrido et al.)."""
_FEWEST_SYLLABLES = 6
# A boundary of strength s is taken in a stretch of more than 30 - 2s syllables.
_SYLLABLES_PER_STRENGTH = 2
_INSIDE = -99
_PARTICIPLE = re.compile(r"(?:[aií]d|ech|ich|iert|uelt|uest|ist|rit|uert|rot)[oa]s?$")
_GERUND = re.compile(r"[aáeé]ndo(?:[mts]e|n?os|l[aeo]s?){0,2}$")
_INFINITIVE = re.compile(r"[aeiáéí]r(?:[mts]e|n?os|l[aeo]s?){0,2}$")


@dataclass(frozen=True, slots=True)
class TonicGroup:
    """A stressed word and the unstressed ones before it, as a range of words."""

    label: str
    start: int
    end: int


def tonic_groups(words: Sequence[Word]) -> list[TonicGroup]:
    groups = []
    start = 0
    for end, word in enumerate(words, 1):
        if word.stress is not None or end == len(words):
            groups.append(TonicGroup(_label(words[start], word), start, end))
            start = end
    return groups


def split_phrase(words: Sequence[Word]) -> Iterator[Sequence[Word]]:
    """Cut the words between two punctuation marks where they are too long for one contour."""
    offsets = [0, *accumulate(len(word.syllables) for word in words)]
    start, boundaries = 0, None
    while offsets[-1] - offsets[start] > _never_cut():
        boundaries = _boundaries(words) if boundaries is None else boundaries
        if not (cut := _best_cut(boundaries, offsets, start)):
            break
        yield words[start:cut]
        start = cut
    yield words[start:]


@cache
def _never_cut() -> int:
    return MOST_SYLLABLES - _SYLLABLES_PER_STRENGTH * max(_strengths().values())


def _best_cut(boundaries: dict[int, int], offsets: list[int], start: int) -> int | None:
    """The end of the group that starts at a word, or None if the rest is one group."""
    remaining = offsets[-1] - offsets[start]
    options: list[tuple[float, int]] = []
    for cut in range(start + 1, len(offsets) - 1):
        length = offsets[cut] - offsets[start]
        if length > MOST_SYLLABLES and options:
            break
        # Inside a tonic group only a run of unstressed words too long for a breath is cut.
        if cut not in boundaries and options and options[-1][0] > _INSIDE / 2:
            continue
        strength = boundaries.get(cut, _INSIDE)
        shortest = min(length, remaining - length)
        balance = min(shortest, MOST_SYLLABLES // 2) / 5 - 3 * (shortest < _FEWEST_SYLLABLES)
        wanted = remaining > MOST_SYLLABLES - _SYLLABLES_PER_STRENGTH * max(strength, 0)
        if remaining > MOST_SYLLABLES or (wanted and shortest >= _FEWEST_SYLLABLES):
            options.append((strength + balance, cut))
    return max(options)[1] if options else None


def _boundaries(words: Sequence[Word]) -> dict[int, int]:
    """The strength of the boundary before each word that starts a tonic group."""
    strengths = _strengths()
    boundaries = {}
    for group in tonic_groups(words)[1:]:
        before = words[group.start - 1].pos
        keys = (before, group.label), (before, "*"), ("*", group.label)
        boundaries[group.start] = next((strengths[key] for key in keys if key in strengths), 0)
    return boundaries


@cache
def _strengths() -> dict[tuple[str, str], int]:
    return {
        (before, label): int(strength)
        for befores, labels, strength in rows("boundaries")
        for before in befores.split()
        for label in labels.split()
    }


def _label(first: Word, head: Word) -> str:
    """What opens a group names it; failing that, its stressed word does."""
    labels = mapping("tonic-labels")
    if opener := labels.get(first.spelling) or labels.get(f"{first.pos}+"):
        return opener
    if head.pos in ("VERB", "AUX") and first is head:
        for label, form in (("GPart", _PARTICIPLE), ("GGer", _GERUND), ("GInf", _INFINITIVE)):
            if form.search(head.spelling):
                return label
    return "GN" if first.pos == "DET" else labels.get(head.pos, "GN")

"""Accent groups: a stressed syllable and the unstressed ones up to the next (Garrido et al.)."""

from dataclasses import dataclass
from itertools import accumulate, pairwise

from synth.text.sentence import IntonationGroup


@dataclass(frozen=True, slots=True)
class AccentGroup:
    """Its spelling, and indices into the phones of its intonation group."""

    text: str
    start: int
    stress: int
    """The last phone of the syllable that bears its accent."""
    end: int


def accent_groups(group: IntonationGroup) -> list[AccentGroup]:
    """Leading unstressed syllables join the first group, and two adjacent stresses share one."""
    syllables = [syllable for word in group.words for syllable in word.syllables]
    spellings = [
        ("" if place else " ") + syllable.spelling
        for word in group.words
        for place, syllable in enumerate(word.syllables)
    ]
    offsets = [0, *accumulate(len(syllable.phones) for syllable in syllables)]
    stresses: list[list[int]] = []
    for index, syllable in enumerate(syllables):
        if syllable.stressed and stresses and stresses[-1] == [index - 1]:
            stresses[-1].append(index)
        elif syllable.stressed:
            stresses.append([index])
    edges = [0, *(held[0] for held in stresses[1:]), len(syllables)]
    return [
        AccentGroup(
            "".join(spellings[start:end]).strip(),
            offsets[start],
            offsets[held[-1] + 1] - 1,
            offsets[end],
        )
        for held, (start, end) in zip(stresses, pairwise(edges), strict=True)
    ]

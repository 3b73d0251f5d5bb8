"""The syllables of an intonation group as it is spoken, which cross word edges."""

from functools import lru_cache
from typing import NamedTuple

from synth.phones import PHONES
from synth.text.sentence import IntonationGroup
from synth.text.syllables import GLIDES, VOCALIC, VOWELS


class SpokenSyllable(NamedTuple):
    """Indices into the phones of an intonation group."""

    start: int
    nucleus: int
    end: int
    stressed: bool
    word: int
    """The index of the word that holds its nucleus."""


@lru_cache(maxsize=64)
def spoken_syllables(group: IntonationGroup) -> tuple[SpokenSyllable, ...]:
    """Resyllabify: a final consonant opens the next word's vowel (lo-so-jos), and vowels in
    contact share a syllable (laa-mi-ga) unless both are stressed."""
    phones = group.phones
    spoken: list[SpokenSyllable] = []
    start = 0
    for index, word in enumerate(group.words):
        for place, syllable in enumerate(word.syllables):
            end = start + len(syllable.phones)
            nucleus = next((at for at in range(start, end) if phones[at] in VOWELS), end - 1)
            current = SpokenSyllable(start, nucleus, end, syllable.stressed, index)
            if spoken and not place:
                spoken[-1:] = _link(spoken[-1], current, phones)
            else:
                spoken.append(current)
            start = end
    return tuple(spoken)


def _link(
    left: SpokenSyllable, right: SpokenSyllable, phones: tuple[str, ...]
) -> list[SpokenSyllable]:
    last, first = phones[left.end - 1], phones[right.start]
    opens_with_vowel = first in VOWELS or (first in GLIDES and right.end == right.start + 1)
    if not opens_with_vowel:
        return [left, right]
    if left.nucleus < left.end - 1:
        edge = left.end - 1
        return [
            SpokenSyllable(left.start, left.nucleus, edge, left.stressed, left.word),
            SpokenSyllable(edge, right.nucleus, right.end, right.stressed, right.word),
        ]
    if last not in VOCALIC or (left.stressed and right.stressed):
        return [left, right]
    head = left if left.stressed or (first in GLIDES and not right.stressed) else right
    return [SpokenSyllable(left.start, head.nucleus, right.end, head.stressed, head.word)]


def connected_ipa(group: IntonationGroup) -> str:
    sounds = [PHONES[phone].ipa for phone in group.phones]
    return ".".join(
        "ˈ" * syllable.stressed + "".join(sounds[syllable.start : syllable.end])
        for syllable in spoken_syllables(group)
    )

"""Where each phone stands in its syllable, word and group."""

from itertools import pairwise

from synth.target import Context
from synth.text.resyllabification import spoken_syllables
from synth.text.sentence import IntonationGroup, Sentence
from synth.text.syllables import VOWELS


def group_contexts(group: IntonationGroup) -> list[Context]:
    """Where each phone of a group stands."""
    edges = [0]
    for word in group.words:
        edges.append(edges[-1] + len(word.phones))
    starts, ends = ({pair[side] - side for pair in pairwise(edges)} for side in (0, 1))
    phones, syllables = group.phones, spoken_syllables(group)
    return [
        Context(
            stressed=syllable.stressed and (at == syllable.nucleus or phones[at] not in VOWELS),
            coda=at > syllable.nucleus and phones[at] not in VOWELS,
            starts_word=at in starts,
            ends_word=at in ends,
            in_last_syllable=syllable is syllables[-1],
        )
        for syllable in syllables
        for at in range(syllable.start, syllable.end)
    ]


def contexts(sentence: Sentence) -> tuple[Context, ...]:
    """Where each of `sentence.phones` stands."""
    return tuple(context for group in sentence.groups for context in group_contexts(group))

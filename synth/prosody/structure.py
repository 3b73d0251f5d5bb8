"""Where each phone stands in its syllable, word and group."""

from functools import cache
from itertools import accumulate

from synth.target import Context
from synth.text.resyllabification import spoken_syllables
from synth.text.sentence import IntonationGroup, Sentence
from synth.text.syllables import VOWELS

_context = cache(Context)


def group_contexts(group: IntonationGroup) -> list[Context]:
    """Where each phone of a group stands."""
    edges = {0, *accumulate(len(word.phones) for word in group.words)}
    phones, syllables = group.phones, spoken_syllables(group)
    return [
        _context(
            syllable.stressed and (at == syllable.nucleus or phones[at] not in VOWELS),
            at > syllable.nucleus and phones[at] not in VOWELS,
            at in edges,
            at + 1 in edges,
            syllable is syllables[-1],
        )
        for syllable in syllables
        for at in range(syllable.start, syllable.end)
    ]


def contexts(sentence: Sentence) -> tuple[Context, ...]:
    """Where each of `sentence.phones` stands."""
    return tuple(context for group in sentence.groups for context in group_contexts(group))

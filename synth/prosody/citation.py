"""A word said by itself, where nothing but its own sound tells which syllable is stressed.

A speaker's model is learnt mostly from phrases, and a reader of prompts drawls every word's end.
So the vowels and the melody of such a word are ours, chosen by what a speech recogniser could
tell apart. Their length counted for far more than their F0.
"""

from dataclasses import replace

from synth.arrays import Floats
from synth.prosody.intonation import Intonation, Line, Pattern, TuneModel
from synth.text.resyllabification import spoken_syllables
from synth.text.sentence import IntonationGroup, Sentence

_VOWEL_MS = {
    # By whether the syllable is stressed, and whether it is the last.
    (False, False): 50.0,
    (False, True): 105.0,
    (True, False): 230.0,
    (True, True): 320.0,
}
_IN_CLOSED_SYLLABLE = 0.8
_TUNE = TuneModel(
    peaks=Line(0, 6),
    valleys=Line(0, -1.3),
    extra_st=0,
    patterns={"alone": Pattern("V:start V:onset P:stress V:post V:end")},
    boundary_st=-3.2,
)


def is_citation(sentence: Sentence) -> bool:
    group, *others = sentence.groups
    alone = not others and len(group.words) == 1
    return alone and sum(syllable.stressed for syllable in spoken_syllables(group)) == 1


def citation_durations(group: IntonationGroup, durations: Floats) -> Floats:
    lengths, syllables = durations.copy(), spoken_syllables(group)
    for syllable in syllables:
        closed = syllable.end > syllable.nucleus + 1 and syllable.stressed
        length = _VOWEL_MS[syllable.stressed, syllable is syllables[-1]]
        lengths[syllable.nucleus] = length * (_IN_CLOSED_SYLLABLE if closed else 1)
    return lengths


def citation_intonation(model: Intonation) -> Intonation:
    return replace(model, tunes=model.tunes | {"statement": _TUNE})

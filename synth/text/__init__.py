"""Spanish text to sentences, intonation groups, words, syllables and phones."""

from synth.text.analysis import analyse, iter_sentences
from synth.text.pronunciations import check_pronunciations, read_pronunciations
from synth.text.sentence import IntonationGroup, Sentence, Syllable, Word

__all__ = [
    "IntonationGroup",
    "Sentence",
    "Syllable",
    "Word",
    "analyse",
    "check_pronunciations",
    "iter_sentences",
    "read_pronunciations",
]

"""Spanish text to sentences, intonation groups, words, syllables and phones."""

from synth.text.analysis import analyse, iter_sentences
from synth.text.pronunciations import check_pronunciations as check_pronunciations
from synth.text.pronunciations import read_pronunciations as read_pronunciations
from synth.text.sentence import IntonationGroup as IntonationGroup
from synth.text.sentence import Sentence as Sentence
from synth.text.sentence import Word as Word

__all__ = ["analyse", "iter_sentences"]

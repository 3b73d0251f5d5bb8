"""Connected speech: allophones, assimilation and vowel contact, within words and across them."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache, lru_cache

from synth.phones import PHONES, SILENCE
from synth.text.sentence import Syllable, Word
from synth.text.syllables import VOCALIC, VOWELS

_APPROXIMANTS = {"b": "B", "d": "D", "g": "G"}
_GLIDES = {"i": "j", "u": "w"}
_NASALS = {"labial": "m", "velar": "N"}


def connect(words: Sequence[Word]) -> tuple[Word, ...]:
    """The words of one intonation group, their phonemes replaced by the phones that are said."""
    connected = []
    before = SILENCE
    for index, word in enumerate(words):
        after = words[index + 1].syllables[0].phones[0] if index + 1 < len(words) else SILENCE
        syllables = _in_context(word.syllables, before, after)
        connected.append(replace(word, syllables=syllables))
        before = syllables[-1].phones[-1]
    return tuple(connected)


@lru_cache(maxsize=1 << 15)
def _in_context(syllables: tuple[Syllable, ...], before: str, after: str) -> tuple[Syllable, ...]:
    phonemes = [before, *(phone for syllable in syllables for phone in syllable.phones), after]
    phones = list(map(_allophone, phonemes, phonemes[1:], phonemes[2:]))
    if not syllables[-1].stressed and phones[-1] in _GLIDES:
        phones[-1] = _contact(phones[-1], phonemes[-3], after, alone=len(phones) == 1)
    said = []
    for syllable in syllables:
        count = len(syllable.phones)
        said.append(Syllable(syllable.spelling, tuple(phones[:count]), syllable.stressed))
        del phones[:count]
    last = said[-1]
    # Like consonants at a word edge are one: los sábados, el lunes.
    if phonemes[-2] == after and after not in VOCALIC and len(last.phones) > 1:
        said[-1] = replace(last, phones=last.phones[:-1])
    return tuple(said)


def _contact(vowel: str, before: str, after: str, *, alone: bool) -> str:
    """An unstressed final i or u is a glide before another vowel; `y` is one after a vowel too."""
    leans_on = after if after in VOWELS or not alone else before
    return _GLIDES[vowel] if leans_on in VOWELS and leans_on != vowel else vowel


@cache
def _allophone(before: str, phoneme: str, after: str) -> str:
    following = PHONES[after]
    if phoneme in _APPROXIMANTS:
        closed = PHONES[before].manner in ("silence", "nasal") or (before, phoneme) == ("l", "d")
        return phoneme if closed else _APPROXIMANTS[phoneme]
    if phoneme == "n" and after != "m":
        return _NASALS.get(following.place, phoneme)
    if phoneme == "s" and following.voiced and after not in VOCALIC:
        return "z"
    return phoneme

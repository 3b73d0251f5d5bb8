"""Connected speech: allophones, assimilation and vowel contact, within words and across them."""

from collections.abc import Sequence
from functools import cache, lru_cache

from synth.phones import PHONES, SILENCE
from synth.text.sentence import Syllable, Word
from synth.text.syllables import VOCALIC, VOWELS

_APPROXIMANTS = {"b": "B", "d": "D", "g": "G"}
_GLIDES = {"i": "j", "u": "w"}
_YIELDING = frozenset("nsiu")
"""The final phonemes that the next word can change."""
_NASALS = {"labial": "m", "velar": "N"}


def connect(words: Sequence[Word]) -> tuple[Word, ...]:
    """The words of one intonation group, their phonemes replaced by the phones that are said."""
    connected = []
    before = SILENCE
    openings = [word.syllables[0].phones[0] for word in words]
    for word, first, after in zip(words, openings, [*openings[1:], SILENCE], strict=True):
        last = word.syllables[-1].phones[-1]
        # Forgetting the neighbours that cannot matter lets most words come from the cache.
        said = _in_context(
            word,
            before if first in _APPROXIMANTS or len(word.spelling) == 1 else SILENCE,
            after if last in _YIELDING or last == after not in VOCALIC else SILENCE,
        )
        connected.append(said)
        before = last
    return tuple(connected)


@lru_cache(maxsize=1 << 16)
def _in_context(word: Word, before: str, after: str) -> Word:
    phonemes = [before, *word.phones, after]
    phones = list(map(_allophone, phonemes, phonemes[1:], phonemes[2:]))
    last = word.syllables[-1]
    if not last.stressed and phones[-1] in _GLIDES:
        phones[-1] = _contact(phones[-1], phonemes[-3], after, alone=len(phones) == 1)
    # Like consonants at a word edge are one: los sábados, el lunes.
    if phonemes[-2] == after and after not in VOCALIC and len(last.phones) > 1:
        phones.pop()
    if phones == phonemes[1:-1]:
        return word
    said, start = [], 0
    for spelling, own, stressed in word.syllables:
        said.append(
            Syllable(spelling, tuple(phones[start : (start := start + len(own))]), stressed)
        )
    return Word(word.spelling, word.pos, tuple(said), word.style)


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

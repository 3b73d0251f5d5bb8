"""From the spelling of one word to its phonemes, syllables and lexical stress."""

import re
from functools import cache
from itertools import accumulate, pairwise

from synth.phones import Dialect
from synth.text.sentence import Syllable
from synth.text.syllables import VOWELS, syllable_starts
from synth.text.tables import rows, word_class

ACCENTED = frozenset("áéíóú")
_CLASSES = {"V": "[aeiouáéíóúü]", "F": "[eiéí]", "C": "[^aeiouáéíóúü]"}
_STRESS_BEFORE_LAST = re.compile(r"(?:[aeiouü]h?[ns]?|[^aeiou]y)$")
# Spanish cannot start a word with s and a consonant: stop is said estop.
_BEFORE_IMPURE_S = re.compile("s(?!c?h|c[eiéí])[bcdfgklmnpqrtv].*[aeiouy]")
# Letters that open one syllable in speech and are divided in writing: an-helo, as-censor.
_DIVIDED = re.compile(r"[bdlnrsxz]h|([bdfgkmpst])\1|[sx]c[eiéí]|sz|tch|ck")
_ADVERB = "mente"


def read_spelling(word: str, dialect: Dialect) -> tuple[Syllable, ...]:
    """The syllables of a lower-case word, by the rules of Spanish spelling."""
    if stem := _adverb_stem(word):
        return read_spelling(stem, dialect) + read_spelling(_ADVERB, dialect)
    letters, phones = _sounds(word, dialect)
    if _BEFORE_IMPURE_S.match(word):
        letters, phones = ["", *letters], ["e", *phones]
    starts = syllable_starts(phones)
    offsets = [0, *accumulate(map(len, letters))]
    for start in starts[1:]:
        offsets[start] += bool(_DIVIDED.match(word, offsets[start])) and phones[start] != "S"
    syllables = [
        Syllable(word[offsets[start] : offsets[end]], tuple(phones[start:end]), False)
        for start, end in pairwise([*starts, len(phones)])
    ]
    if syllables:
        stress = _stress(word, syllables)
        syllables[stress] = Syllable(syllables[stress].spelling, syllables[stress].phones, True)
    return tuple(syllables)


def _adverb_stem(word: str) -> str:
    """The adjective in an adverb in -mente, which keeps a stress of its own."""
    stem = word.removesuffix(_ADVERB)
    is_adverb = stem != word and len(stem) > 2 and stem[-1] in "aelrzns"
    return stem if is_adverb and word not in word_class("not-adverb") else ""


def _stress(word: str, syllables: list[Syllable]) -> int:
    for index in reversed(range(len(syllables))):
        if not ACCENTED.isdisjoint(syllables[index].spelling):
            return index
    return max(len(syllables) - (2 if _STRESS_BEFORE_LAST.search(word) else 1), 0)


def _sounds(word: str, dialect: Dialect) -> tuple[list[str], list[str]]:
    """Each phoneme, and the letters that go with it. Silent letters go with the next one."""
    pattern, readings = _rules(dialect)
    letters: list[str] = []
    phones: list[str] = []
    silent = ""
    for match in pattern.finditer(word):
        spelt, sounds = match[0], readings[match.lastindex or 0]
        if not sounds:
            silent += spelt
        elif sounds == ["s"] == phones[-1:]:
            # With seseo, the sc of ascensor is one sound.
            letters[-1] += spelt
        else:
            letters += [silent + spelt] if len(sounds) == 1 else _shared(silent, spelt)
            phones += sounds
            silent = ""
    if letters:
        letters[-1] += silent
    return letters, _glides(letters, phones)


def _shared(silent: str, spelt: str) -> list[str]:
    """Letters that make two sounds; x goes with its second, as in `ta-xi`."""
    return [silent + spelt[:-1], spelt[-1]]


def _glides(letters: list[str], phones: list[str]) -> list[str]:
    """Unaccented i and u are glides beside another vowel."""
    for index, phone in enumerate(phones):
        if phone in "IU":
            before = phones[index - 1] if index else ""
            after = phones[index + 1] if index + 1 < len(phones) else ""
            vowel = phone.lower()
            rising = after.lower() in VOWELS and after.lower() != vowel
            falling = before in VOWELS and before != vowel and "í" not in letters[index - 1]
            phones[index] = {"i": "j", "u": "w"}[vowel] if rising or falling else vowel
    return phones


@cache
def _rules(dialect: Dialect) -> tuple[re.Pattern[str], list[list[str]]]:
    """All the rules as one expression, and the phonemes for each of its groups."""
    branches, readings = [], [list[str]()]
    for letters, before, after, phones in rows("letters"):
        behind = "|".join(f"(?<={option}{letters})" for option in before.split("|") if option)
        branches.append(f"{letters}(?:{behind})(?={after})()".translate(str.maketrans(_CLASSES)))
        seseo = phones.replace("T", "s") if dialect == "es-419" else phones
        readings.append(seseo.strip("-").split())
    return re.compile("|".join([*branches, "."]), re.DOTALL), readings

"""One spelling for each word, however it was typed."""

import unicodedata
from dataclasses import dataclass, field
from functools import cached_property

# Grave, acute, macron, double grave and inverted breve: dictionaries' marks of stress and tone.
_STRESS_MARKS = dict.fromkeys([0x300, 0x301, 0x304, 0x30F, 0x311])
# Latin and Cyrillic letters that look alike as capitals or as small letters.
_LATIN, _CYRILLIC = "abcehijkmoptxy", "авсеніјкмортху"
_TO_CYRILLIC, _TO_LATIN = str.maketrans(_LATIN, _CYRILLIC), str.maketrans(_CYRILLIC, _LATIN)


@dataclass(eq=False)
class Spelling:
    """A language's letters, and how other ways of writing it are read."""

    letters: str = ""
    respellings: dict[str, str] = field(default_factory=dict)
    """What a letter of another script, or a variant letter, is read as."""
    slips: dict[str, str] = field(default_factory=dict)
    """What careless typing makes of some letters."""

    def normalise(self, word: str) -> str | None:
        """The word in lower case and the language's own letters; None if it cannot be so read."""
        word = word.lower()
        if self._own.issuperset(word):
            return word or None
        word = "".join(map(self._unstressed, unicodedata.normalize("NFKC", word).lower()))
        readings = (each.translate(self._respell) for each in _in_one_script(word))
        return next((each for each in readings if each and self._own.issuperset(each)), None)

    def careless(self, word: str) -> str:
        """The word as it is typed with every slip."""
        for right, wrong in self.slips.items():
            word = word.replace(right, wrong)
        return word

    def _unstressed(self, letter: str) -> str:
        if letter in self._own or letter in self.respellings:
            return letter
        bare = unicodedata.normalize("NFD", letter).translate(_STRESS_MARKS)
        return unicodedata.normalize("NFC", bare)

    @cached_property
    def _own(self) -> frozenset[str]:
        return frozenset(self.letters)

    @cached_property
    def _respell(self) -> dict[int, str]:
        return {ord(letter): read for letter, read in self.respellings.items()}


def _in_one_script(word: str) -> list[str]:
    """How to read a word that may have look-alikes from the other script, the likelier first."""
    latin = sum("a" <= letter <= "ɏ" for letter in word)
    cyrillic = sum("а" <= letter <= "ӿ" for letter in word)
    if not (latin and cyrillic):
        return [word]
    as_latin, as_cyrillic = word.translate(_TO_LATIN), word.translate(_TO_CYRILLIC)
    return [as_cyrillic, as_latin] if cyrillic >= latin else [as_latin, as_cyrillic]

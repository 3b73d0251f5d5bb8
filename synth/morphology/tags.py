"""A reading of a form, and what its MULTEXT-East tag says."""

from typing import NamedTuple

_UNIVERSAL = {
    "A": "ADJ",
    "C": "CCONJ",
    "Cs": "SCONJ",
    "D": "DET",
    "I": "INTJ",
    "M": "NUM",
    "N": "NOUN",
    "Np": "PROPN",
    "P": "PRON",
    "Q": "PART",
    "R": "ADV",
    "S": "ADP",
    "T": "DET",
    "V": "VERB",
    "Va": "AUX",
}
_GENDER_PLACE = {"A": 3, "D": 3, "M": 2, "N": 2, "P": 3, "T": 3, "V": 6}
_NUMBER_PLACE = {"A": 4, "D": 4, "M": 3, "N": 3, "P": 4, "T": 4, "V": 5}


class Analysis(NamedTuple):
    """One reading of a form."""

    lemma: str
    tag: str
    paradigm: str
    """Empty for a word that is listed form by form."""
    certain: bool
    """The reading is listed, not guessed from the ending. The form may still have others."""

    @property
    def pos(self) -> str:
        """The part of speech in Universal Dependencies."""
        return _UNIVERSAL.get(self.tag[:2]) or _UNIVERSAL.get(self.tag[0], "X")

    @property
    def gender(self) -> str | None:
        return self._feature(_GENDER_PLACE)

    @property
    def number(self) -> str | None:
        return self._feature(_NUMBER_PLACE)

    def _feature(self, places: dict[str, int]) -> str | None:
        place = places.get(self.tag[0], len(self.tag))
        return self.tag[place : place + 1].strip("-") or None


def compatible(tag: str, wanted: str) -> bool:
    """Whether two tags agree wherever both state a feature."""
    return all(a == b or "-" in (a, b) for a, b in zip(tag, wanted, strict=False))

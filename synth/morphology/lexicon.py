"""What is learnt of a lemma."""

from typing import NamedTuple

OPEN_CLASSES = ("N", "A", "V")


class Entry(NamedTuple):
    """A row of a lexicon."""

    lemma: str
    pos: str
    paradigm: str
    confidence: float
    forms: tuple[str, ...]
    """Those that the corpus has, commonest first."""

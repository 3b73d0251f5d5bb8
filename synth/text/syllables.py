"""Where syllables begin in a string of phones."""

from collections.abc import Sequence
from itertools import pairwise

from synth.phones import PHONES

VOWELS = frozenset(symbol for symbol, phone in PHONES.items() if phone.manner == "vowel")
GLIDES = frozenset(symbol for symbol, phone in PHONES.items() if phone.manner == "glide")
VOCALIC = VOWELS | GLIDES
_CLUSTERS = {(first, "r") for first in "pbBfkgGtdD"} | {(first, "l") for first in "pbBfkgGt"}


def syllable_starts(phones: Sequence[str]) -> list[int]:
    """Each vowel takes the longest onset that Spanish allows."""
    nuclei = [index for index, phone in enumerate(phones) if phone in VOWELS]
    starts = [_onset(phones, previous, nucleus) for previous, nucleus in pairwise(nuclei)]
    return [0, *starts] if phones else []


def _onset(phones: Sequence[str], previous: int, nucleus: int) -> int:
    start = nucleus
    if phones[start - 1] in GLIDES:
        start -= 1
    if phones[start - 1] not in VOCALIC:
        start -= 1
        if start - 1 > previous and (phones[start - 1], phones[start]) in _CLUSTERS:
            start -= 1
    return start

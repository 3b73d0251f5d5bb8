"""The phones of one recording in time, and how they answer to its text."""

from collections.abc import Sequence
from dataclasses import dataclass
from difflib import SequenceMatcher

import numpy as np

from synth.arrays import Floats, Indices
from synth.phones import PHONES, SILENCE
from synth.text import Sentence

_SHORTEST_PAUSE_S = 0.06
# The silence that the aligner finds before a voiceless stop may well be only its closure.
_LONGEST_CLOSURE_S = 0.11
_CLOSURE_AFTER_PAUSE_S = 0.04


@dataclass(frozen=True, eq=False)
class Labels:
    symbols: tuple[str, ...]
    """They begin and end with a silence, which may have no length, and none follows another."""
    edges_s: Floats
    """Where each phone starts, then where the last one ends."""

    @property
    def spoken(self) -> Indices:
        """The places of the phones that are not silence."""
        return np.flatnonzero([symbol != SILENCE for symbol in self.symbols])

    def times_of(self, sentences: Sequence[Sentence]) -> tuple[Floats, Floats]:
        """When each phone of the text starts and ends, even if the labels were corrected."""
        spoken = self.spoken
        written = [phone for sentence in sentences for phone in sentence.phones]
        places = spoken[counterparts(written, [self.symbols[place] for place in spoken])]
        # Phones of the text that answer to one label share its time.
        first, after = (np.searchsorted(places, places, side) for side in ("left", "right"))
        length = np.diff(self.edges_s)[places] / (after - first)
        starts = self.edges_s[places] + (np.arange(len(places)) - first) * length
        return starts, starts + length


def counterparts(these: Sequence[str], those: Sequence[str]) -> Indices:
    """For each of these phones, the place of the one that answers to it among those."""
    if list(these) == list(those):
        return np.arange(len(these))
    places = [
        other + (other_end - other) * step // (end - start)
        for _, start, end, other, other_end in SequenceMatcher(
            None, these, those, False
        ).get_opcodes()
        for step in range(end - start)
    ]
    return np.minimum(places, len(those) - 1)


def with_possible_pauses(sentences: Sequence[Sentence]) -> list[str]:
    """The phones of a text, with a silence around each word."""
    words = (word for sentence in sentences for word in sentence.words)
    return [SILENCE, *(phone for word in words for phone in (*word.phones, SILENCE))]


def keep_real_pauses(symbols: Sequence[str], edges_s: Floats) -> Labels:
    """Give short silences to the next phone, and let a stop after a pause have a closure."""
    kept, edges = [SILENCE], [0.0]
    start = float(edges_s[1])
    for place in range(1, len(symbols) - 1):
        end = float(edges_s[place + 1])
        shortest = _LONGEST_CLOSURE_S if _has_closure(symbols[place + 1]) else _SHORTEST_PAUSE_S
        if symbols[place] == SILENCE and end - start < shortest:
            continue
        if kept[-1] == SILENCE and _has_closure(symbols[place]):
            start = max(edges[-1], start - _CLOSURE_AFTER_PAUSE_S)
        kept.append(symbols[place])
        edges.append(start)
        start = end
    return Labels((*kept, SILENCE), np.array([*edges, start, edges_s[-1]]))


def _has_closure(symbol: str) -> bool:
    return PHONES[symbol].manner in ("plosive", "affricate") and not PHONES[symbol].voiced

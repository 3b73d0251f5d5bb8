"""The smaller inventories that a voice can be held to: one unit per diphone, or whole words."""

from collections import defaultdict
from collections.abc import Sequence
from functools import lru_cache
from itertools import pairwise

import numpy as np

from synth.arrays import Floats, Indices
from synth.errors import EscuchaError
from synth.phones import PHONES, SILENCE
from synth.target import Context, Target
from synth.text import Word
from synth.voice.halves import Halves, context_bits, phone_middles
from synth.voice.phone_set import NUMBERS
from synth.voice.store import Voice

_STARTS_WORD = context_bits(Context(starts_word=True))
# A diphone must join with any other, so its ends should be typical, and rather long than short.
_PER_DECIBEL, _PER_SEMITONE, _PER_LOG_DURATION, _ROOMY = 0.3, 0.15, 1.5, 0.15
_WORD_JOIN, _WRONG_PAUSE = 3.0, 2.0


def diphone_inventory(halves: Halves, flaw: Floats) -> Indices:
    """The rows of the best example of each diphone, from the middle of one phone to the next."""
    costs = np.array(flaw)
    middles = phone_middles(halves)
    log_ms = np.log(halves["phone_ms"] + 1)
    for phone in set(np.unique(halves["phone"])) - {NUMBERS[SILENCE]}:
        own = halves["phone"] == phone
        off = middles[own] - np.median(middles[own], axis=0)
        costs[own] += _PER_DECIBEL * np.linalg.norm(off[:, :-1], axis=1)
        costs[own] += _PER_SEMITONE * np.abs(off[:, -1])
        costs[own] += _PER_LOG_DURATION * np.abs(log_ms[own] - np.median(log_ms[own]) - _ROOMY)
    lefts = np.flatnonzero((halves["second"][:-1] == 1) & (np.diff(halves["recording"]) == 0))
    lefts = lefts[np.argsort(costs[lefts] + costs[lefts + 1], kind="stable")]
    types = halves["phone"][lefts].astype(int) * len(PHONES) + halves["near"][lefts]
    best = lefts[np.unique(types, return_index=True)[1]]
    return np.sort(np.concatenate([best, best + 1]))


def whole_words(voice: Voice, words: Sequence[Word], target: Target) -> tuple[Indices, Indices]:
    """Starts and ends of units that say each word as it was recorded, in the longest phrases."""
    takes = _takes(voice)
    if missing := dict.fromkeys(word.spelling for word in words if word.spelling not in takes):
        raise EscuchaError(
            f"The voice '{voice.manifest.name}' speaks whole words, and has no recording of: "
            f"{', '.join(missing)}. Record them, or use `--inventory full`."
        )
    spoken = np.flatnonzero([phone.symbol != SILENCE for phone in target.phones])
    places = np.split(spoken, np.cumsum([len(word.phones) for word in words])[:-1])
    options = [takes[word.spelling] for word in words]
    costs = [
        _take_costs(voice.halves, o, at, target) for o, at in zip(options, places, strict=True)
    ]

    # Every pause is the margin of the first recording, where it is quite silent.
    starts = np.full(2 * len(target.phones), voice.halves["start"][0])
    ends = np.full(2 * len(target.phones), voice.halves["end"][0])
    for at, (first, last) in zip(places, _cheapest_takes(options, costs), strict=True):
        own = np.append(voice.halves["start"][first : last + 1], voice.halves["end"][last])
        # Effects across word edges can add or remove a phone.
        edges = np.interp(np.linspace(0, len(own) - 1, 2 * len(at) + 1), np.arange(len(own)), own)
        starts[2 * at[0] : 2 * at[-1] + 2], ends[2 * at[0] : 2 * at[-1] + 2] = edges[:-1], edges[1:]
    return starts, ends


@lru_cache(maxsize=8)
def _takes(voice: Voice) -> dict[str, Indices]:
    """By spelling, the first and last row of each time that the word was said."""
    halves = voice.halves
    opens = (halves["second"] == 0) & (halves["context"] & _STARTS_WORD > 0)
    firsts = np.flatnonzero(opens | (np.diff(halves["word"], prepend=-2) != 0))
    takes = defaultdict(list)
    for first, after in pairwise([*firsts, len(halves)]):
        if halves["word"][first] >= 0:
            takes[voice.manifest.vocabulary[halves["word"][first]]].append((first, after - 1))
    return {spelling: np.array(rows) for spelling, rows in takes.items()}


def _take_costs(halves: Halves, takes: Indices, places: Indices, target: Target) -> Floats:
    """A word that was said next to a pause has a melody that suits only such a place."""
    costs = np.array([halves["misfit"][first : last + 1].mean() for first, last in takes])
    symbols = [SILENCE, *(phone.symbol for phone in target.phones), SILENCE]
    for rows, neighbour in zip(takes.T, (places[0], places[-1] + 2), strict=True):
        beside_pause = halves["near"][rows] == NUMBERS[SILENCE]
        costs += _WRONG_PAUSE * (beside_pause != (symbols[neighbour] == SILENCE))
    return costs


def _cheapest_takes(options: Sequence[Indices], costs: Sequence[Floats]) -> list[Indices]:
    totals, trail = costs[0], []
    for (before, takes), own in zip(pairwise(options), costs[1:], strict=True):
        # The take that ends where this one starts, if there is one; otherwise the best so far.
        adjoining = np.searchsorted(before[:, 1], takes[:, 0] - 1).clip(max=len(before) - 1)
        carried = np.where(before[adjoining, 1] + 1 == takes[:, 0], totals[adjoining], np.inf)
        joined = totals.min() + _WORD_JOIN
        trail.append(np.where(carried <= joined, adjoining, totals.argmin()))
        totals = np.minimum(carried, joined) + own
    picks = [int(totals.argmin())]
    for came_from in reversed(trail):
        picks.append(came_from[picks[-1]])
    return [takes[pick] for takes, pick in zip(options, reversed(picks), strict=True)]

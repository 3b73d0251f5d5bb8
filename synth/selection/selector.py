"""From a Target to the Units of a voice."""

import logging
from functools import lru_cache

import numpy as np

from synth.arrays import Floats, Indices
from synth.dsp.compiled import kernel
from synth.errors import EscuchaError
from synth.phones import PHONES, SILENCE
from synth.prosody.planning import f0_at
from synth.selection.costs import cost_tables, edge_features, flaws
from synth.selection.inventories import diphone_inventory
from synth.selection.search import CANDIDATE, cheapest_path
from synth.selection.weights import Weights
from synth.target import Target
from synth.voice.halves import Halves, context_bits
from synth.voice.phone_set import NUMBERS, SYMBOLS, stand_ins
from synth.voice.store import Voice

_log = logging.getLogger(__name__)


class Selector:
    """A voice's units, arranged for the search."""

    def __init__(self, voice: Voice, weights: Weights, *, diphones_only: bool) -> None:
        halves, flaw = voice.halves, flaws(voice.halves)
        rows = diphone_inventory(halves, flaw) if diphones_only else np.arange(len(halves))
        shape = (len(PHONES), 2, len(PHONES))
        group = np.ravel_multi_index(
            [halves[name][rows] for name in ("phone", "second", "near")], shape
        )
        self._rows = rows[np.lexsort((flaw[rows], group))]
        sizes = np.bincount(group, minlength=np.prod(shape)).reshape(shape)
        ends = np.cumsum(sizes).reshape(shape)
        self._groups = np.stack([ends - sizes, ends], axis=-1)
        self._candidates = _candidates(halves, self._rows)
        self._candidates["flaw"] = flaw[self._rows]
        self._heads = edge_features(halves["head"][self._rows])
        self._tails = edge_features(halves["tail"][self._rows])

        self._name = voice.manifest.name
        self._recorded = {SYMBOLS[n] for n in np.flatnonzero(sizes.sum(axis=2).min(axis=1))}
        self._checked = set(self._recorded)
        self._tables = cost_tables(weights, self._recorded, diphones_only=diphones_only)
        self._unlabelled_tables = self._tables.copy()
        self._unlabelled_tables["context"] = 0

    def select(self, target: Target) -> Indices:
        """Two rows of the voice's halves for each phone."""
        for symbol in sorted({phone.symbol for phone in target.phones} - self._checked):
            self._announce_substitute(symbol)
        wanted = _wanted(target)
        # Another program's .pho says nothing of stress, which is not to say that there is none.
        tables = self._tables if wanted["context"].any() else self._unlabelled_tables
        return self._rows[
            cheapest_path(wanted, self._candidates, self._groups, self._heads, self._tails, tables)
        ]

    def _announce_substitute(self, symbol: str) -> None:
        options = stand_ins(symbol, self._recorded)
        if not options:
            raise EscuchaError(
                f"The voice '{self._name}' has no '{symbol}' and nothing like it. "
                "Use another voice, or build this one from more speech."
            )
        if options[0].kind != "allophone":
            given = "+".join(dict.fromkeys(options[0].halves))
            _log.warning(f"The voice '{self._name}' has no '{symbol}', so it says '{given}'.")
        self._checked.add(symbol)


@lru_cache(maxsize=16)
def selector(voice: Voice, weights: Weights, *, diphones_only: bool) -> Selector:
    return Selector(voice, weights, diphones_only=diphones_only)


def _candidates(halves: Halves, rows: Indices) -> Halves:
    candidates = np.zeros(len(rows), CANDIDATE)
    for name in ("phone", "near", "far", "context", "semitones"):
        candidates[name] = halves[name][rows]
    candidates["log_ms"] = np.log(halves["phone_ms"][rows] + 1)
    places = np.full(len(halves) + 1, -1)
    places[rows] = np.arange(len(rows))
    carries_on = np.append(np.diff(halves["recording"]) == 0, False)
    candidates["successor"] = np.where(carries_on[rows], places[rows + 1], -1)
    return candidates


def _wanted(target: Target) -> Halves:
    phones = target.phones
    return _wanted_halves(
        np.array([NUMBERS[SILENCE], *[NUMBERS[p.symbol] for p in phones], NUMBERS[SILENCE]]),
        np.array([context_bits(phone.context) for phone in phones]),
        np.array([phone.duration_ms for phone in phones], float),
        f0_at(target, (0.25, 0.75)),
    )


@kernel
def _wanted_halves(numbers: Indices, contexts: Indices, lengths_ms: Floats, hz: Floats) -> Halves:
    """`numbers` has a silence before the phones, and one after."""
    wanted = np.zeros(2 * len(contexts), CANDIDATE)
    for half in range(len(wanted)):
        want, phone, side = wanted[half], half // 2, 1 if half % 2 else -1
        want.phone, want.context = numbers[phone + 1], contexts[phone]
        want.near, want.far = numbers[phone + 1 + side], numbers[phone + 1 - side]
        want.log_ms, want.semitones = np.log(lengths_ms[phone] + 1), 12 * np.log2(hz[half])
    return wanted

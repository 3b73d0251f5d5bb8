"""Finding each phone in its recording, with hidden Markov models trained from a flat start.

Nothing is known of the speaker beforehand. The first rounds tell only broad classes apart, which
an even spread of the phones over the recording is enough to start; later ones refine that.
"""

from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Literal

import numpy as np

from synth.arrays import Flags, Floats, Indices
from synth.dsp.compiled import kernel
from synth.phones import PHONES, SILENCE
from synth.progress import track
from synth.voice.features import CEPSTRA, with_slopes
from synth.voice.gaussians import Gaussians, moments, sum_by_state
from synth.voice.phone_set import NUMBERS, PHONEME_OF

_Round = Literal["broad", "diagonal", "full"]
_ROUNDS: tuple[_Round, ...] = ("broad",) * 3 + ("diagonal",) * 5 + ("full",) * 2

_STATES = 3
_SILENT = _STATES * NUMBERS[SILENCE]
_CLASSES = [(phone.manner, phone.voiced) for phone in PHONES.values()]
_CLASS_OF_STATE = np.repeat([_CLASSES.index(kind) for kind in _CLASSES], _STATES)

# Left alone, the last state of a phone learns to be silence, and swallows the pauses.
_QUIET_PENALTIES = {"silence": 0, "plosive": 1, "affricate": 1, "approximant": 3, "fricative": 3}
_QUIET_PENALTY = np.repeat([_QUIET_PENALTIES.get(manner, 8) for manner, _ in _CLASSES], _STATES)
_QUIET_RANGE_DB = (-54.0, -46.0)
_PAUSE_PENALTY = 15.0

_TRAINING_STEP = 2
_TRAINING_FRAMES = 300_000  # 25 minutes. More teaches these small models nothing.
# Features that are far from Gaussian make raw likelihoods too sure of themselves.
_POSTERIOR_SCALE = 0.5
_WORST_MISFIT = 8.0


@dataclass(frozen=True, eq=False)
class Take:
    """A recording's cepstra, and its phones with a silence wherever a pause may fall."""

    cepstra: Floats
    phones: Indices

    def chain(self, repeats: int = 1) -> tuple[Indices, Indices]:
        """For each state in turn, its model and the place of its phone. Silence has one state."""
        lengths = np.where(self.phones == NUMBERS[SILENCE], 1, _STATES * repeats)
        places = np.repeat(np.arange(len(lengths)), lengths)
        within = np.arange(len(places)) - (np.cumsum(lengths) - lengths)[places]
        return self.phones[places] * _STATES + within // repeats, places

    @property
    def is_long_enough(self) -> bool:
        return len(self.cepstra) // _TRAINING_STEP > len(self.chain()[0])

    @cached_property
    def quiet(self) -> Flags:
        """The frames that are hardly louder than the room."""
        levels = self.cepstra[:, 0]
        return np.asarray(levels < np.clip(np.percentile(levels, 3) + 6, *_QUIET_RANGE_DB))


@dataclass(frozen=True, eq=False)
class Alignment:
    edges: Indices
    """The frame at which each phone starts, then the end. A pause not made has no frames."""
    misfits: Floats
    """Per frame and phone, how unlike that phoneme the frame sounds: minus the log posterior."""


@dataclass(frozen=True, eq=False)
class Aligner:
    gaussians: Gaussians
    mean: Floats
    spread: Floats

    def align(self, take: Take) -> Alignment:
        frames = (with_slopes(take.cepstra) - self.mean) / self.spread
        scores = _scores(self.gaussians, frames, take.quiet)
        models, places = take.chain(_TRAINING_STEP)
        path = _best_path(scores, models, _PAUSE_PENALTY * _TRAINING_STEP)
        edges = np.searchsorted(places[path], np.arange(len(take.phones) + 1))
        return Alignment(edges, _misfits(scores))


def train(takes: Sequence[Take], pool: Executor) -> Aligner:
    """Viterbi training on the shortest recordings, where a flat start is nearest the truth."""
    takes = sorted(takes, key=lambda take: len(take.cepstra))
    lengths = np.cumsum([len(take.cepstra) for take in takes])
    takes = takes[: 1 + np.searchsorted(lengths, _TRAINING_FRAMES)]
    features = [with_slopes(take.cepstra)[::_TRAINING_STEP] for take in takes]
    mean, spread = np.vstack(features).mean(axis=0), np.vstack(features).std(axis=0) + 1e-3
    features = [(frames - mean) / spread for frames in features]
    labels = list(map(_flat_start, takes))
    for kind in track(_ROUNDS, "Learning the phones"):
        gaussians = _fit(features, labels, kind, pool)
        labels = list(pool.map(partial(_label, gaussians), features, takes))
    return Aligner(_fit(features, labels, "full", pool), mean, spread)


def _flat_start(take: Take) -> Indices:
    """Quiet frames are silence, and the phones share the others evenly."""
    sounding, (chain, _) = ~take.quiet[::_TRAINING_STEP], take.chain()
    spoken = chain[chain != _SILENT]
    labels = np.full(len(sounding), _SILENT)
    labels[sounding] = spoken[np.arange(sounding.sum()) * len(spoken) // sounding.sum()]
    return labels


def _fit(features: list[Floats], labels: list[Indices], kind: _Round, pool: Executor) -> Gaussians:
    def summed(frames: Floats, states: Indices) -> Floats:
        return sum_by_state(moments(frames, full=kind == "full"), states, len(_CLASS_OF_STATE))

    sums = np.asarray(sum(pool.map(summed, features, labels)))
    if kind == "broad":
        sums = np.equal.outer(_CLASS_OF_STATE, _CLASS_OF_STATE) @ sums
    return Gaussians.fit(sums, _CLASS_OF_STATE, 2 * CEPSTRA)


def _label(gaussians: Gaussians, frames: Floats, take: Take) -> Indices:
    scores, (chain, _) = _scores(gaussians, frames, take.quiet[::_TRAINING_STEP]), take.chain()
    return np.asarray(chain[_best_path(scores, chain, _PAUSE_PENALTY)])


def _scores(gaussians: Gaussians, frames: Floats, quiet: Flags) -> Floats:
    scores = gaussians.log_likelihoods(frames)
    scores[quiet] -= _QUIET_PENALTY
    return scores


def _misfits(scores: Floats) -> Floats:
    best = np.maximum.reduce([scores[:, state::_STATES] for state in range(_STATES)])
    best[:, NUMBERS[SILENCE]] = scores[:, _SILENT]
    odds = np.exp(np.maximum(_POSTERIOR_SCALE * (best - best.max(axis=1, keepdims=True)), -30))
    alike = np.equal.outer(PHONEME_OF, PHONEME_OF).astype(np.float32)
    return np.asarray(np.minimum(np.log(odds.sum(axis=1)[:, None] / (odds @ alike)), _WORST_MISFIT))


@kernel
def _best_path(scores: Floats, chain: Indices, pause_penalty: float) -> Indices:
    """Each frame's place in the chain, which begins and ends with silence. Any may be skipped."""
    frames, states = len(scores), len(chain)
    steps = np.zeros((frames, states), np.int8)
    totals = np.full(states + 2, -np.inf)  # State `s` is at `s + 2`, so that `s - 2` always exists.
    totals[2] = totals[3] = 0.0
    entering, skipping = np.zeros(states), np.full(states, -np.inf)
    for state in range(1, states - 1):
        if chain[state] == _SILENT:
            entering[state], skipping[state + 1] = -pause_penalty, 0.0
    for frame in range(frames):
        for state in range(min(states - 1, 2 * frame + 1), -1, -1):
            stay, skip = totals[state + 2], totals[state] + skipping[state]
            move = totals[state + 1] + entering[state]
            best = max(stay, move, skip)
            steps[frame, state] = (best > stay) * (1 + (skip > move))
            totals[state + 2] = best + scores[frame, chain[state]]
    path = np.empty(frames, np.int64)
    state = states - 1 if totals[states + 1] >= totals[states] else states - 2
    for frame in range(frames - 1, -1, -1):
        path[frame] = state
        state -= steps[frame, state]
    return path

"""Lemmas compete for the forms: a greedy choice, then a search of each winner's alternatives."""

import heapq

import numpy as np

from synth.arrays import Floats, Indices
from synth.dsp.compiled import compiler
from synth.morphology.acquisition.evidence import Graph, State, flip, greatest, log_odds
from synth.morphology.acquisition.frequencies import Expectations

_RIVALS = 4
"""How many replacements are tried for each accepted lemma."""
_HOPELESS = -8.0
_TEMPERATURE = 2.5
"""Log odds are divided by this, since a lemma's forms are not independent evidence."""


@compiler()
def choose(graph: Graph, model: Expectations, state: State) -> Floats:
    """Accept the best candidate while any is better than none. Gives the log odds of each alone."""
    alone = np.zeros(len(graph.core))
    for each in range(len(alone)):
        alone[each] = log_odds(each, graph, model, state)
    queue = [(-alone[each], each) for each in range(len(alone)) if alone[each] > 0]
    heapq.heapify(queue)
    while queue:
        _, candidate = heapq.heappop(queue)
        # Odds only fall as others are accepted, so only the head of the queue needs renewing.
        odds = log_odds(candidate, graph, model, state)
        if odds > 0 and queue and odds < -queue[0][0] - 0.5:
            heapq.heappush(queue, (-odds, candidate))
        elif odds > 0:
            flip(candidate, graph, model, state)
    return alone


@compiler()
def contest(graph: Graph, model: Expectations, state: State, entry: Indices) -> Floats:
    """Replace each accepted lemma if an alternative is better. Gives each candidate's chance.

    Candidates with the same `entry` differ only in paradigm, and count for one another.
    """
    chance = np.zeros(len(entry))
    for holder in [each for each in range(len(entry)) if state.accepted[each]]:
        if not state.accepted[holder]:
            continue
        flip(holder, graph, model, state)
        options, helpers = _alternatives(holder, graph, model, state)
        gains = np.zeros(len(options))
        gains[0] = log_odds(holder, graph, model, state)
        for at in range(1, len(options)):
            gains[at], flipped = _replace(options[at], helpers, graph, model, state)
            while flipped:
                flip(flipped.pop(), graph, model, state)
        _share_out(options, gains, entry, chance)
        best = greatest(gains)
        if gains[best] > 0 and best == 0:
            flip(holder, graph, model, state)
        elif gains[best] > 0:
            _replace(options[best], helpers, graph, model, state)
    return chance


@compiler()
def _alternatives(
    holder: int, graph: Graph, model: Expectations, state: State
) -> tuple[list[int], list[int]]:
    """The withdrawn holder with its best rivals, and all rivals that are better than none."""
    others = [each for each in _neighbours(holder, graph, state) if not state.accepted[each]]
    odds = np.zeros(len(others))
    for at, each in enumerate(others):
        odds[at] = log_odds(each, graph, model, state)
    options, helpers = [holder], others[:0]
    for _ in others:
        best = greatest(odds)
        if odds[best] <= (_HOPELESS if len(options) <= _RIVALS else 0):
            break
        if len(options) <= _RIVALS:
            options.append(others[best])
        if odds[best] > 0:
            helpers.append(others[best])
        odds[best] = -np.inf
    return options, helpers


@compiler()
def _replace(
    rival: int, helpers: list[int], graph: Graph, model: Expectations, state: State
) -> tuple[float, list[int]]:
    """Accept a rival, withdraw what it makes needless, and accept helpers for what is left."""
    gain, flipped = log_odds(rival, graph, model, state), [rival]
    flip(rival, graph, model, state)
    for each in [
        each for each in _neighbours(rival, graph, state) if state.accepted[each]
    ] + helpers:
        if each != rival:
            odds = log_odds(each, graph, model, state)
            if (odds > 0) != state.accepted[each]:
                flip(each, graph, model, state)
                gain += abs(odds)
                flipped.append(each)
    return gain, flipped


@compiler()
def _share_out(options: list[int], gains: Floats, entry: Indices, chance: Floats) -> None:
    """Divide a chance of 1 among the options, the holder first, and having none of them."""
    top = max(gains[greatest(gains)], 0.0)
    for option in options:
        own, total = 0.0, np.exp(-top / _TEMPERATURE)
        for at, other in enumerate(options):
            weight = np.exp((gains[at] - top) / _TEMPERATURE)
            own += weight * (entry[other] == entry[option])
            total += weight
        chance[option] = own / total if option == options[0] else max(own / total, chance[option])


@compiler()
def _neighbours(candidate: int, graph: Graph, state: State) -> list[int]:
    """The others that share a form with the candidate."""
    found = [candidate]
    state.marked[candidate] = True
    for link in range(graph.starts[candidate], graph.starts[candidate + 1]):
        form = graph.form[link]
        for at in range(graph.claimant_starts[form], graph.claimant_starts[form + 1]):
            other = graph.claimants[at]
            if not state.marked[other]:
                state.marked[other] = True
                found.append(other)
    for each in found:
        state.marked[each] = False
    return found[1:]

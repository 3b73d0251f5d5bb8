"""The evidence for one lemma, given the lemmas already accepted.

A form's count is taken as the greatest that any source gives it. Its likelihood is then the
chance that no source gives more, times the sum of the sources' claims, where a claim is the chance
of exactly that count over the chance of no more. A form can also be a stray, of no known lemma.

The compiled code is all plain loops, since array expressions triple the time to compile it.
"""

from typing import NamedTuple

import numpy as np

from synth.arrays import Flags, Floats, Indices
from synth.dsp.compiled import compiler
from synth.morphology.acquisition.frequencies import LEVELS, Expectations

_N = len(LEVELS)


class Graph(NamedTuple):
    """Candidates and forms, as the compiled code takes them. Links are in order of group."""

    starts: Indices
    paradigm: Indices
    core: Indices
    """By candidate: the group of cells that are not optional."""
    form: Indices
    group: Indices
    kind: Indices
    bin: Indices
    """By link, as are the three above."""
    claimant_starts: Indices
    claimants: Indices
    """The candidates of form `f` are `claimants[claimant_starts[f]:claimant_starts[f + 1]]`."""


class State(NamedTuple):
    """Which lemmas are accepted, and what they claim."""

    log_prior: Floats
    accepted: Flags
    level: Indices
    """By candidate, as are the two above."""
    claim: Floats
    """By link; 0 unless its candidate is accepted."""
    claimed: Floats
    """By form: the claims of the accepted lemmas, and that of being a stray."""
    marked: Flags
    """By candidate; all false between uses."""
    scratch: Floats
    """Three rows of levels."""


@compiler(fastmath=True)
def log_odds(candidate: int, graph: Graph, model: Expectations, state: State) -> float:
    """For the candidate against doing without it. Its likeliest level is noted."""
    total, fit = state.scratch[0], state.scratch[1]
    for level in range(_N):
        total[level] = model.log_base[graph.paradigm[candidate], level]
    link, end = graph.starts[candidate], graph.starts[candidate + 1]
    while link < end:
        group = graph.group[link]
        link = _fit_group(link, end, graph, model, state)
        if group != graph.core[candidate]:
            _let_drift(fit, model.drift, state.scratch[2])
        for level in range(_N):
            total[level] += fit[level] - model.log_unseen[group, level]
    best = greatest(total)
    state.level[candidate] = best
    mass = 0.0
    for level in range(max(0, best - 3), min(_N, best + 4)):
        mass += np.exp(total[level] - total[best])
    return float(state.log_prior[candidate] + total[best] + np.log(mass))


@compiler(fastmath=True)
def flip(candidate: int, graph: Graph, model: Expectations, state: State) -> None:
    """Withdraw an accepted candidate, or accept one at the level last noted."""
    link, end = graph.starts[candidate], graph.starts[candidate + 1]
    state.accepted[candidate] = not state.accepted[candidate]
    while link < end:
        first, level = link, state.level[candidate]
        while link < end and graph.group[link] == graph.group[first]:
            link += 1
        if state.accepted[candidate] and graph.group[first] != graph.core[candidate]:
            _fit_group(first, end, graph, model, state)
            for own in range(_N):
                state.scratch[1, own] -= abs(own - level)
            level = greatest(state.scratch[1])
        for each in range(first, link):
            kind, bin_ = graph.kind[each], graph.bin[each]
            claim = model.exactly[kind, bin_, level] / model.at_most[kind, bin_, level]
            claim *= state.accepted[candidate]
            state.claimed[graph.form[each]] += claim - state.claim[each]
            state.claim[each] = claim


@compiler()
def greatest(values: Floats) -> int:
    best = 0
    for at in range(len(values)):
        if values[at] > values[best]:
            best = at
    return best


@compiler(fastmath=True)
def _fit_group(first: int, end: int, graph: Graph, model: Expectations, state: State) -> int:
    """Put a group's log likelihood by level in the second scratch row; give the next link."""
    fit, product = state.scratch[1], state.scratch[2]
    group, link = graph.group[first], first
    for level in range(_N):
        fit[level] = model.log_absent[group, level]
    while link < end and graph.group[link] == group:
        product[:] = 1.0
        # Logarithms are the cost, so they are taken only as often as overflow demands.
        stop = min(end, link + 16)
        while link < stop and graph.group[link] == group:
            kind, bin_ = graph.kind[link], graph.bin[link]
            share = 1 / (state.claimed[graph.form[link]] - state.claim[link])
            for level in range(_N):
                at_most = model.at_most[kind, bin_, level]
                product[level] *= at_most + model.exactly[kind, bin_, level] * share
            link += 1
        for level in range(_N):
            fit[level] += np.log(product[level])
    return link


@compiler(fastmath=True)
def _let_drift(fit: Floats, drift: Floats, mixed: Floats) -> None:
    """Turn a log likelihood by the group's own level into one by the lemma's."""
    peak = fit[greatest(fit)]
    mixed[:] = 0.0
    for own in range(_N):
        if fit[own] > peak - 12:
            weight = np.exp(fit[own] - peak)
            for level in range(_N):
                mixed[level] += weight * drift[own, level]
    for level in range(_N):
        fit[level] = peak + np.log(mixed[level])

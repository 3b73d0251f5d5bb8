"""The default method: lemmas compete, and what the winners have in common is learnt, by turns."""

from collections.abc import Sequence

import numpy as np

from synth.arrays import Flags, Floats, Indices
from synth.morphology.acquisition import frequencies
from synth.morphology.acquisition.candidates import Candidates
from synth.morphology.acquisition.competition import choose, contest
from synth.morphology.acquisition.evidence import Graph, State
from synth.morphology.acquisition.frequencies import BINS, LEVELS, Expectations, Layout
from synth.morphology.acquisition.priors import EndingPrior
from synth.morphology.acquisition.stripping import LISTED
from synth.progress import track

_CONTESTS = (0, 1, 1, 2)
"""By round. The first only finds the shapes; the last repeats its contest to settle."""
_WORTH_KEEPING = -2.0
LARGE_VOCABULARY = 250_000
"""Beyond about this many forms, what a corpus adds is mostly names, slips and coinages."""
_LEAST_SURPRISE = 5.0
_LOG_ODDS_IF_LISTED = 30.0


def chances(candidates: Candidates, forms: Sequence[str], counts: Floats, entry: Indices) -> Floats:
    """For each candidate, the chance that it is the right account of its forms."""
    layout, bins = Layout.of(candidates.paradigms), frequencies.bins_of(counts)
    prior = EndingPrior(candidates)
    log_prior, shapes = prior.first_guess(), frequencies.first_guess(layout)
    stray = _stray_claims(forms, bins)
    listed = candidates.fit == LISTED
    alive = np.ones(len(entry), bool)
    for contests in track(_CONTESTS, "Weighing lemmas"):
        graph = _graph(candidates, layout, bins, alive)
        model = frequencies.expectations(layout, *shapes)
        state = _state(graph, np.where(listed, _LOG_ODDS_IF_LISTED, log_prior)[alive], stray)
        alone = choose(graph, model, state)
        chance = np.zeros(len(entry))
        chance[alive] = state.accepted
        for _ in range(contests):
            chance[alive] = contest(graph, model, state, entry[alive])
        log_prior = prior.learnt(chance)
        shapes = frequencies.refit(*_observations(graph, layout, model, state))
        if contests:
            alive[alive] = alone > _WORTH_KEEPING
    return chance


def _surprise(vocabulary: int) -> float:
    """Minus the log chance that a given stem has a stray form: what each further form is worth."""
    return _LEAST_SURPRISE + float(np.clip(np.log(LARGE_VOCABULARY / vocabulary), 0, 5))


def _stray_claims(forms: Sequence[str], bins: Indices) -> Floats:
    """Short strings are words by chance more often than long ones."""
    lengths = np.fromiter(map(len, forms), int, len(forms))
    of_count = np.bincount(bins)[bins] / len(bins)
    return np.asarray(of_count * np.exp(-_surprise(len(forms)) * np.minimum(1, lengths / 6)))


def _graph(candidates: Candidates, layout: Layout, bins: Indices, alive: Flags) -> Graph:
    kept = candidates.where(alive)
    owner = kept.owner
    cell = layout.first_cell[kept.paradigm[owner]] + kept.cell
    order = np.argsort(owner * layout.first_group[-1] + layout.group[cell], kind="stable")
    form, cell = kept.form[order], cell[order]
    return Graph(
        starts=kept.starts,
        paradigm=kept.paradigm,
        core=layout.first_group[kept.paradigm],
        form=form,
        group=layout.group[cell].astype(np.int32),
        kind=layout.kind[cell].astype(np.int32),
        bin=bins[form],
        claimant_starts=np.append(0, np.cumsum(np.bincount(form, minlength=len(bins)))),
        claimants=owner[np.argsort(form, kind="stable")],
    )


def _state(graph: Graph, log_prior: Floats, stray: Floats) -> State:
    return State(
        log_prior=log_prior - _surprise(len(stray)),
        accepted=np.zeros(len(log_prior), bool),
        level=np.zeros(len(log_prior), np.int64),
        claim=np.zeros(len(graph.form)),
        claimed=stray.copy(),
        marked=np.zeros(len(log_prior), bool),
        scratch=np.zeros((3, len(LEVELS))),
    )


def _observations(
    graph: Graph, layout: Layout, model: Expectations, state: State
) -> tuple[Floats, Floats]:
    """The accepted lemmas' forms, as `frequencies.refit` takes them."""
    owner = np.repeat(np.arange(len(state.level)), np.diff(graph.starts))
    links = np.flatnonzero(state.accepted[owner])
    owner, group = owner[links], graph.group[links]
    where = graph.kind[links], graph.bin[links], state.level[owner]
    share = state.claim[links] / state.claimed[graph.form[links]]
    explained, bounded = np.zeros((2, layout.kind.max() + 1, BINS, len(LEVELS)))
    np.add.at(explained, where, share)
    np.add.at(bounded, where, 1 - share)

    lemmas = np.zeros(model.log_base.shape)
    np.add.at(lemmas, (graph.paradigm[state.accepted], state.level[state.accepted]), 1)
    attested = np.zeros(model.log_absent.shape)
    firsts = np.flatnonzero(np.diff(group, prepend=-1) | np.diff(owner, prepend=-1))
    np.add.at(attested, (group[firsts], state.level[owner[firsts]]), 1)
    unattested = np.repeat(lemmas, np.diff(layout.first_group), axis=0) - attested
    missing = frequencies.OPTIONAL_MISSING / np.exp(np.maximum(model.log_unseen, -10))
    missing[layout.first_group[:-1]] = 0
    absent = -(explained + bounded).sum(axis=1)
    np.add.at(absent, layout.kind, (attested + unattested * (1 - missing))[layout.group])
    bounded[:, 0] = absent
    return explained, bounded

"""Tests in which the listener compares two systems."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import combinations

import numpy as np
import pandas as pd
from scipy.sparse.csgraph import connected_components
from scipy.special import expit, logit, softmax, stdtrit

from harness.analysis.answers import codes, sample_of
from harness.analysis.cells import within_scale
from harness.analysis.inference.differences import holm
from harness.analysis.inference.means import ALPHA, Mean, two_way_variance
from harness.analysis.inference.sample import Sample
from harness.analysis.results import Contrast, Score
from harness.core.measure import Measure
from synth.arrays import Floats

_PSEUDO_WINS = 0.5


def both_ways(rows: pd.DataFrame, measure: Measure) -> pd.DataFrame:
    """Each answer twice: once as each of its two systems saw it."""
    score = 2 * measure.chance - rows["score"] if measure.is_contest else rows["score"]
    mirrored = rows.assign(system=rows["other_system"], other_system=rows["system"], score=score)
    return pd.concat([rows, mirrored], ignore_index=True)


def one_way(rows: pd.DataFrame, measure: Measure, systems: Sequence[str]) -> pd.DataFrame:
    """Each answer once, whatever the order of playing, as the earlier of its systems saw it."""
    both = both_ways(rows, measure)
    return both[codes(both["system"], systems) < codes(both["other_system"], systems)]


def standings(scores: Iterable[Score], pairs: Sequence[Score], measure: Measure) -> Iterator[Score]:
    """The systems' scores, adjusted for the rivals that each met.

    Where all met one reference and nothing else, that is the zero. Otherwise a system is placed by
    least squares on its pairs' means, at the score that it would get against all the others.
    """
    zero = measure.chance * measure.factor
    reference = _reference(pairs) if measure.is_contest else None
    met = defaultdict(list)
    for pair in pairs:
        met[pair.domain, pair.listener_type].append(pair)
    placed = {place: _places(own, zero) for place, own in met.items()}
    for score in scores:
        if score.system == reference:
            yield replace(score, mean=Mean(zero, reason="it is the reference"), adjusted=zero)
        elif measure.is_contest and not reference:
            place = placed[score.domain, score.listener_type][score.system]
            yield replace(score, adjusted=within_scale(place, measure))
        else:
            yield score


def _reference(pairs: Sequence[Score]) -> str | None:
    """The one system that is in every pair, if there are several pairs."""
    shared = set.intersection(*({pair.system, pair.other_system} for pair in pairs))
    return shared.pop() if len(shared) == 1 else None


def _places(pairs: Sequence[Score], zero: float) -> dict[str, float]:
    systems = list(dict.fromkeys(s for pair in pairs for s in (pair.system, pair.other_system)))
    design = np.zeros((len(pairs), len(systems)))
    for row, pair in zip(design, pairs, strict=True):
        row[[systems.index(pair.system), systems.index(pair.other_system)]] = 1, -1
    weights = np.sqrt([pair.counts.answers for pair in pairs])
    gaps = weights * [pair.mean.value - zero for pair in pairs]
    centred = np.linalg.lstsq(design * weights[:, None], gaps)[0]
    against_the_rest = zero + centred * len(systems) / (len(systems) - 1)
    return dict(zip(systems, against_the_rest.tolist(), strict=True))


def pair_contrasts(pairs: Sequence[Score], measure: Measure) -> list[Contrast]:
    """From the scores of one domain's pairs: how far each is from telling nothing apart."""
    # A share of 60% leaves 40% to the other system, whereas a rating is already a difference.
    factor = 2 if measure.is_share and measure.is_contest else 1
    return [
        Contrast(
            pair.domain,
            pair.system,
            pair.other_system,
            pair.mean.scaled(factor, origin=measure.chance * measure.factor),
            p_holm,
        )
        for pair, p_holm in zip(pairs, holm([pair.mean.p for pair in pairs]), strict=True)
    ]


def bradley_terry(rows: pd.DataFrame, systems: Sequence[str]) -> dict[str, Mean]:
    """Worths that sum to 1. None if some systems never met the rest, even through others."""
    sample, other = sample_of(rows, systems), codes(rows["other_system"], systems)
    wins = np.zeros((len(systems), len(systems)))
    np.add.at(wins, (sample.system, other), sample.score)
    np.add.at(wins, (other, sample.system), 1 - sample.score)
    if connected_components(wins, directed=False)[0] > 1:
        return {}
    # A system that always wins or always loses has no finite worth.
    if one_sided := connected_components(wins, connection="strong")[0] > 1:
        wins += _PSEUDO_WINS * (wins + wins.T > 0)
    strength, covariance = _strengths(wins)
    worths = softmax(strength)
    reason = sample.shortage() or ("a system always wins or always loses" if one_sided else "")
    surprise = sample.score - expit(strength[sample.system] - strength[other])
    # The rows are the derivatives of each worth's log odds by each system's wins.
    pull = (np.eye(len(systems)) - worths) / (1 - worths[:, None]) @ covariance
    return {
        system: Mean(float(worth), reason=reason)
        if reason
        else _interval(worth, sample, (row[sample.system] - row[other]) * surprise)
        for system, worth, row in zip(systems, worths, pull, strict=True)
    }


def _strengths(wins: Floats) -> tuple[Floats, Floats]:
    """Log worths by logistic regression, the first fixed at zero, and their plain covariance."""
    # Importing these takes half a second, which other tests should not pay.
    from statsmodels.genmod.families import Binomial
    from statsmodels.genmod.generalized_linear_model import GLM

    met = [(a, b) for a, b in combinations(range(len(wins)), 2) if wins[a, b] + wins[b, a]]
    first, second = np.array(met).T
    design = (np.eye(len(wins))[first] - np.eye(len(wins))[second])[:, 1:]
    won, lost = wins[first, second], wins[second, first]
    outcome, weights = np.repeat([1.0, 0.0], len(met)), np.concatenate([won, lost])
    fit = GLM(outcome, np.vstack([design, design]), Binomial(), freq_weights=weights).fit()
    return np.append(0, fit.params), np.pad(fit.normalized_cov_params, (1, 0))


def _interval(worth: float, sample: Sample, influence: Floats) -> Mean:
    variance, _, df = two_way_variance(sample, influence)
    if variance < 1e-12:
        return Mean(float(worth), reason="all answers are equal")
    margin = np.sqrt(variance) * stdtrit(df, 1 - ALPHA / 2)
    low, high = expit(logit(worth) + np.array([-margin, margin]))
    return Mean(float(worth), float(low), float(high))

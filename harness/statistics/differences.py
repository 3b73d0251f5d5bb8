"""Differences between systems, and whether they depend on a grouping of the answers.

All are contrasts of the means of `mixed_model`, tested with Satterthwaite's degrees of freedom.
"""

from dataclasses import dataclass, replace
from itertools import combinations
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import linalg
from scipy.special import fdtrc, stdtr, stdtrit

from harness.statistics.means import ALPHA, Estimate
from harness.statistics.mixed_model import Fit, fit_model
from harness.statistics.sample import Sample, count, level_means, levels
from harness.statistics.variances import BY_SYSTEM, ITEM
from synth.arrays import Floats, Indices

_PRIOR_ANSWERS = 20
"""A system's own residual variance outweighs the whole test's once it has this many answers."""
_LEAST_DF = 0.1
"""Below this, the design cannot separate the variances that a contrast needs."""
_MOST_PRODUCTS = 9_000_000
"""Cells of an interaction times listener-system and item-system pairs: about 500 MB of work."""
_NO_VARIATION = "within each cell, all the answers are equal"
_TOO_FEW = "too few listeners and items"

Differences = dict[tuple[int, int], Estimate]
"""The first system less the second, by their codes, the lower first. A pair that no batch links
is absent."""


@dataclass(frozen=True)
class Interaction:
    """A Wald F test that all gaps between systems are the same in every group."""

    f: float | None = None
    df1: int | None = None
    df2: float | None = None
    p: float | None = None
    reason: str = ""
    """Why it could not be tested."""


class Comparison(NamedTuple):
    """The adjusted means of some systems, their differences, and the model behind them."""

    differences: Differences
    means: dict[int, float]
    """By the systems' codes. Each difference is that of two of them."""
    fit: Fit | None
    """None if the answers do not vary."""

    def margins(self) -> dict[int, float]:
        """Return half the width of each adjusted mean's 95% interval, by the systems' codes."""
        if self.fit is None:
            return {}
        coefficients = self.fit.variance_coefficients(np.eye(len(self.means)))
        df = np.maximum(self.fit.satterthwaite_df(coefficients), 1)
        margins = np.sqrt(np.diag(self.fit.covariance())) * stdtrit(df, 1 - ALPHA / 2)
        return dict(zip(self.means, margins.tolist(), strict=True))


def compare_systems(sample: Sample, *, main: bool = False) -> Comparison:
    """Fit the mixed model, and return each system's adjusted mean and every pair's difference.

    `main` marks the model of a whole test, for which the slower REML is used up to a larger size.
    """
    systems, cell = np.unique(sample.system, return_inverse=True)
    fit = fit_model(sample, cell, main=main, balanced=len(systems) == 1 or sample.is_balanced())
    cell_means = fit.means if fit else level_means(cell, sample.linearised())
    means = dict(zip(systems.tolist(), cell_means.tolist(), strict=True))
    pairs = list(combinations(range(len(systems)), 2))
    if not pairs:
        return Comparison({}, means, fit)

    first, second = np.array(pairs).T
    identity = np.eye(len(systems))
    contrasts = identity[first] - identity[second]
    if fit is None:
        tested = [Estimate(float(value), reason=_NO_VARIATION) for value in contrasts @ cell_means]
    else:
        tested = _t_tests(fit, contrasts, cell)

    shortage_of_all = sample.shortage()
    shortages = [sample[cell == system].shortage() for system in range(len(systems))]
    groups = list(sample.linked_groups().values())
    differences = {}
    for (a, b), difference in zip(pairs, tested, strict=True):
        if groups[a] != groups[b]:
            continue
        if reason := shortage_of_all or shortages[a] or shortages[b]:
            difference = Estimate(difference.value, reason=reason)
        differences[int(systems[a]), int(systems[b])] = difference
    return Comparison(differences, means, fit)


def compare_ranks(sample: Sample) -> Differences:
    """Compare the systems on the scores' mid-ranks (Conover and Iman's rank transformation)."""
    ranks = pd.Series(sample.score).rank(pct=True).to_numpy()
    return compare_systems(replace(sample, score=ranks, step=0)).differences


def interaction_with(sample: Sample, group: Indices, *, gaps: bool = False) -> Interaction:
    """F-test whether the differences between systems depend on a grouping, such as the domain.

    `group` holds each answer's group code. With `gaps`, each "system" is a pair and its score is a
    gap already: any effect of the group is then a dependence.
    """
    cell = levels(sample.system, group)
    units = sum(count(levels(codes, sample.system)) for codes in (sample.listener, sample.item))
    if count(cell) * max(units, 20 * count(cell)) > _MOST_PRODUCTS:
        return Interaction(reason="too many systems and groups; choose fewer with --where")
    for code in np.unique(group):
        if reason := sample[group == code].shortage():
            return Interaction(reason=f"a group has {reason}")

    # The contrasts of interaction are those that are zero for any sum of main effects.
    factors = [sample.system] if gaps else [sample.system, group]
    first_answers = _first_answers(cell)
    main_effects = np.hstack([codes[first_answers, None] == np.unique(codes) for codes in factors])
    contrasts = linalg.null_space(main_effects.T.astype(float)).T
    if not len(contrasts):
        return Interaction(reason="the groups do not share two systems")
    fit = fit_model(sample, cell)
    return Interaction(reason=_NO_VARIATION) if fit is None else _f_test(fit, contrasts)


def shifts_from_first(sample: Sample, batch: Indices) -> dict[int, Estimate]:
    """Estimate how much higher each later study or version scored than the first, by its code.

    `batch` codes each answer's study or version from 0. A shift is taken over the systems that both
    have, and is absent if there are none or the answers are too few.
    """
    cell = levels(sample.system, batch)
    fit = fit_model(sample, cell)
    if fit is None or sample[batch == 0].shortage():
        return {}
    first_answers = _first_answers(cell)
    system_of_cell, batch_of_cell = sample.system[first_answers], batch[first_answers]
    in_first = batch_of_cell == 0
    shifts = {}
    for later in range(1, count(batch)):
        in_later = batch_of_cell == later
        shared_systems = np.intersect1d(system_of_cell[in_first], system_of_cell[in_later])
        if not len(shared_systems) or sample[batch == later].shortage():
            continue
        is_shared = np.isin(system_of_cell, shared_systems)
        contrast = np.zeros(count(cell))
        contrast[is_shared & in_later] = 1 / len(shared_systems)
        contrast[is_shared & in_first] = -1 / len(shared_systems)
        [shifts[later]] = _t_tests(fit, contrast[None], cell)
    return shifts


def _first_answers(cell: Indices) -> Indices:
    """Return the position at which each distinct code first occurs, in the order of the codes."""
    return np.unique(cell, return_index=True)[1]


def _t_tests(fit: Fit, contrasts: Floats, cell: Indices) -> list[Estimate]:
    """Return an estimate and t test against zero for each row of weights in `contrasts`.

    The weights apply to the fitted means, and `cell` says which mean each answer belongs to. The
    degrees of freedom are Satterthwaite's.
    """
    factors = list(fit.variances.values)
    coefficients = fit.variance_coefficients(contrasts)
    is_interaction_or_noise = [factor not in BY_SYSTEM for factor in factors]
    coefficients[is_interaction_or_noise] *= _relative_residual_variance(fit, contrasts, cell)
    variance_by_factor = fit.variances.as_array()[:, None] * coefficients
    is_of_items = [factor in (ITEM, BY_SYSTEM[ITEM]) for factor in factors]

    values = contrasts @ fit.means
    se = np.sqrt(variance_by_factor.sum(axis=0))
    item_share = variance_by_factor[is_of_items].sum(axis=0) / se**2
    satterthwaite_df = fit.satterthwaite_df(coefficients)
    df = np.maximum(satterthwaite_df, 1)
    margin = se * stdtrit(df, 1 - ALPHA / 2)
    p = 2 * stdtr(df, -np.abs(values) / se)

    estimates = []
    for row, value in enumerate(values.tolist()):
        if satterthwaite_df[row] >= _LEAST_DF:
            estimate = Estimate(
                value=value,
                low=value - float(margin[row]),
                high=value + float(margin[row]),
                se=float(se[row]),
                p=float(p[row]),
                df=float(df[row]),
                item_share=float(item_share[row]),
            )
        else:
            estimate = Estimate(value, reason=_TOO_FEW)
        estimates.append(estimate)
    return estimates


def _relative_residual_variance(fit: Fit, contrasts: Floats, cell: Indices) -> Floats:
    """Return the residual variance of the answers in each contrast, relative to the whole test's.

    Without this, a hidden reference or a system at 100% would narrow the others' intervals.
    """
    relative_squares = fit.residuals**2 / np.mean(fit.residuals**2)
    answers = np.bincount(cell)
    of_cells = (np.bincount(cell, relative_squares) + _PRIOR_ANSWERS) / (answers + _PRIOR_ANSWERS)
    weights = contrasts**2 / answers
    of_contrasts: Floats = weights @ of_cells / weights.sum(axis=1)
    return of_contrasts


def _f_test(fit: Fit, contrasts: Floats) -> Interaction:
    """Test that all the contrasts are zero, by the F test of Fai and Cornelius (1996).

    They are rotated into independent t tests, whose degrees of freedom are then pooled.
    """
    variances, rotation = np.linalg.eigh(contrasts @ fit.covariance() @ contrasts.T)
    independent = rotation.T @ contrasts
    t_df = fit.satterthwaite_df(fit.variance_coefficients(independent))
    if t_df.min() < _LEAST_DF:
        return Interaction(reason=_TOO_FEW)
    f = float(np.mean((independent @ fit.means) ** 2 / variances))
    df1 = len(independent)
    # Pooling matches the mean of F, which is infinite with 2 degrees of freedom or fewer.
    df2 = float(2 + 1 / np.mean(1 / (t_df - 2)) if t_df.min() > 2 else max(t_df.min(), 1))
    return Interaction(f=f, df1=df1, df2=df2, p=float(fdtrc(df1, df2, f)))

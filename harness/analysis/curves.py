"""Psychometric curves: where along a continuum listeners change their answer, and how sharply."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from harness.analysis.answers import ALONG
from harness.analysis.cells import counts_of, parts
from harness.analysis.inference.logistic import fit_logistic
from harness.analysis.inference.means import ALPHA, Mean
from harness.analysis.inference.sample import count, levels
from harness.analysis.results import Curve
from harness.core.tidy import ALL, MACHINE
from synth.arrays import Floats, Indices

_FEWEST_TO_BE_CONSTANT = 5
_ABRUPT, _FEWEST_TO_BE_ABRUPT = 6, 20
"""In logits per standard deviation of the steps. Where the answers all but jump from one response
to the other, the slope's standard error is huge, although the curve is far from flat."""


def curves(rows: pd.DataFrame) -> Iterator[Curve]:
    """For each system: over all listeners, then for each type if there are several."""
    types = list(parts(rows, "listener_type"))
    everyone = MACHINE if rows["source"].iloc[0] == MACHINE else ALL
    for listener_type, of_type in [(everyone, rows), *(types if types[1:] else ())]:
        for system, own in parts(of_type, "system"):
            yield _curve(own, system, listener_type)


def _curve(rows: pd.DataFrame, system: str, listener_type: str) -> Curve:
    given = rows.groupby("listener")["score"].agg(["nunique", "size"]).drop("", errors="ignore")
    constant = given.index[(given["nunique"] == 1) & (given["size"] >= _FEWEST_TO_BE_CONSTANT)]
    kept = rows[~rows["listener"].isin(constant)]
    shown = kept if len(kept) else rows
    shares = shown.groupby(ALONG)["score"].mean()
    points = dict(zip(shares.index.tolist(), shares.tolist(), strict=True))
    curve = Curve(system, listener_type, counts_of(shown), points, tuple(constant))
    if kept["score"].nunique() < 2:
        return replace(curve, reason="each listener always gave one response")
    if len(points) < 2:
        return replace(curve, reason="only one step was heard")
    return _fitted(curve, kept)


def _fitted(curve: Curve, rows: pd.DataFrame) -> Curve:
    along, chosen = rows[ALONG].to_numpy(), rows["score"].to_numpy()
    centre, unit = float(along.mean()), float(along.std())
    listener, item = pd.factorize(rows["listener"])[0], levels(rows["_item"].to_numpy())
    fit = fit_logistic((along - centre) / unit, chosen, listener)
    (intercept, slope), listeners = fit.line, count(listener)
    # With no ids, the answers are taken as independent.
    df = listeners - 1 if rows["listener"].any() else len(rows) - 2
    steepness = _estimate(slope, [(fit.covariance[1, 1], df)]).scaled(1 / unit)
    flat = (steepness.low or 0) < 0 < (steepness.high or 0) or not slope
    if flat and abs(slope) > _ABRUPT and len(rows) >= _FEWEST_TO_BE_ABRUPT:
        flat, steepness = False, Mean(steepness.value, reason="the change is too abrupt to measure")
    curve = replace(curve, intercept=intercept - slope * centre / unit, slope=steepness)
    if flat:
        return replace(curve, reason="the answers are not shown to change")
    half = -intercept / slope
    if not along.min() <= centre + half * unit <= along.max():
        return replace(curve, reason="the curve does not cross one half")
    gradient = np.array([1, half])
    variances = [(gradient @ fit.covariance @ gradient, df)]
    # An item that is alone at its step is that step, and no sample of anything.
    if rows["item"].all() and count(levels(item, pd.factorize(along)[0])) > len(curve.points):
        variances.append((_of_items(chosen, fit.fitted, item), count(item) - 1))
    boundary = _estimate(half, [(variance / slope**2, df) for variance, df in variances])
    return replace(curve, boundary=boundary.scaled(unit, origin=-centre / unit))


def _of_items(chosen: Floats, fitted: Floats, item: Indices) -> float:
    """The variance that sampling the items adds to the curve's height, in logits."""
    weights = np.bincount(item, fitted * (1 - fitted))
    total, overlap = weights.sum(), np.square(weights / weights.sum()).sum()
    spread = np.square(np.bincount(item, chosen - fitted)).sum() / max(1 - overlap, 0.25)
    return float(max(spread - total, 0) / total**2)


def _estimate(value: float, variances: list[tuple[float, int]]) -> Mean:
    """With a t interval, from independent parts of the variance and their degrees of freedom."""
    if not variances[0][1]:
        return Mean(float(value), reason="only one listener")
    variance = sum(part for part, _ in variances)
    df = variance**2 / sum(part**2 / own for part, own in variances if part)
    se = float(np.sqrt(variance))
    margin = se * float(stdtrit(df, 1 - ALPHA / 2))
    return Mean(float(value), float(value - margin), float(value + margin), se)

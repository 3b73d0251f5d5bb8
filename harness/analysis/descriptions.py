"""Plain descriptions of a test's answers: their spread, the notable items, and agreement."""

from itertools import pairwise

import numpy as np
import pandas as pd

from harness.analysis.answers import TEXT
from harness.analysis.cells import parts
from harness.analysis.inference.sample import levels
from harness.analysis.results import ItemScores
from harness.core.measure import Measure
from harness.core.tidy import WITHOUT_PEOPLE

_MOST_POINTS = 11
_BINS = 10
_NOTABLE = 10


def distribution(rows: pd.DataFrame, measure: Measure) -> dict[str, dict[str, int]]:
    """How often each system got each point of a short scale, or each tenth of a long one."""
    points = np.unique(rows["score"])
    low, high = measure.scale or (points[0], points[-1])
    if (points % 1 == 0).all() and high - low < _MOST_POINTS:
        points = np.arange(low, high + 1)
    if len(points) <= _MOST_POINTS and high - low < _MOST_POINTS:
        edges, names = np.append(points, np.inf), [f"{point:g}" for point in points]
    else:
        edges = np.linspace(low, high, _BINS + 1)
        names = [f"{start:.4g}–{end:.4g}" for start, end in pairwise(edges)]
    return {
        system: dict(zip(names, np.histogram(own["score"], edges)[0].tolist(), strict=True))
        for system, own in parts(rows[["system", "score"]], "system")
    }


def notable_items(
    rows: pd.DataFrame, measure: Measure
) -> tuple[tuple[ItemScores, ...], tuple[ItemScores, ...]]:
    """The worst items, but for those never missed, and those with the widest gaps."""
    rows = rows[rows["item"] != ""]
    merit = measure.sign * measure.factor * rows["score"] / rows["score_max"].fillna(1)
    items = merit.groupby(rows["item"]).agg(["mean", "size"])
    cells = merit.groupby([rows["item"], rows["system"]]).mean()
    items["gap"] = cells.groupby("item").max() - cells.groupby("item").min()
    texts = rows.groupby("item")[TEXT].first()

    def scores(item: str) -> ItemScores:
        own, sign = cells.xs(item), measure.sign
        worst, best = ((s, sign * own[s]) for s in map(str, (own.idxmin(), own.idxmax())))
        answers, mean = int(items["size"][item]), sign * items["mean"][item]
        return ItemScores(item, answers, mean, *worst, *best, texts[item])

    perfect = max(measure.sign * measure.factor, 0) if measure.is_share else np.inf
    hardest = items[items["mean"] < perfect].sort_values(["mean", "size"], ascending=[True, False])
    divisive = items[items["gap"] > 0].sort_values(["gap", "size"], ascending=False)
    return tuple(map(scores, hardest.index[:_NOTABLE])), tuple(
        map(scores, divisive.index[:_NOTABLE])
    )


def agreement(rows: pd.DataFrame) -> float | None:
    """Krippendorff's interval alpha, over the stimuli that two listeners or more have judged."""
    if rows["source"].iloc[0] in WITHOUT_PEOPLE or (rows[["listener", "item"]] == "").any(
        axis=None
    ):
        return None
    system, other, item = (pd.factorize(rows[c])[0] for c in ("system", "other_system", "item"))
    stimulus = levels(levels(system, other), item)
    score = (rows["score"] / rows["score_max"].fillna(1)).to_numpy()
    # A listener who repeats a stimulus agrees with nobody else by it.
    first = np.unique(levels(stimulus, rows["_listener"].to_numpy()), return_index=True)[1]
    shared = first[np.bincount(stimulus[first])[stimulus[first]] > 1]
    stimulus, score = levels(stimulus[shared]), score[shared]
    if not len(score) or not np.ptp(score):
        return None
    judges = np.bincount(stimulus)
    within = np.bincount(stimulus, (score - (np.bincount(stimulus, score) / judges)[stimulus]) ** 2)
    return float(1 - (within * judges / (judges - 1)).sum() / len(score) / score.var(ddof=1))

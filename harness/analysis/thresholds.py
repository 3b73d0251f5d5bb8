"""From the tracks of a staircase to speech reception thresholds.

Each track, which is one listener's trials of one system, gets a logistic curve. All the tracks of a
test share its slope. Each trial's score then becomes its pseudo-value: the track's threshold, plus
the trial's pull on it times the number of trials. Their mean is the threshold, and they vary by
listener and by item as thresholds do, so they are analysed like any other score.
"""

import numpy as np
import pandas as pd
from scipy.special import expit

from harness.analysis.answers import ALONG, rows_where
from harness.analysis.inference.sample import count
from harness.core.prose import several
from synth.arrays import Floats, Indices

FEWEST_TRIALS = 8
_TEST = ["test", "source", "recogniser", "version"]
_TRACK = [*_TEST, "listener", "system"]
_USUAL_SLOPE, _SLOPE_PRIOR_SD = 0.6, 0.3
"""In logits a decibel: 15% at the threshold. The prior counts only where trials are very few."""
_LEAST_SLOPE = 0.05
_MOST_STEPS = 200


def with_thresholds(rows: pd.DataFrame, warnings: list[str]) -> pd.DataFrame:
    """The same rows, less the tracks that have no threshold."""
    adaptive = rows_where(rows, lambda measure: measure.kind == "threshold")
    if not adaptive.any():
        return rows
    trials = rows[adaptive]
    tracks = (trials["score"] / trials["score_max"]).groupby([trials[name] for name in _TRACK])
    crossed = (tracks.transform("max") > 0.5) & (tracks.transform("min") < 0.5)
    usable = crossed & (tracks.transform("size") >= FEWEST_TRIALS)
    for (test, system), own in trials[~usable].groupby(["test", "system"]):
        warnings.append(
            f"In '{test}', {several(own.groupby(_TRACK).ngroups, 'track')} of {system} gave no "
            f"threshold. A track needs {FEWEST_TRIALS} trials, with scores above and below half."
        )
    scored = [rows[~adaptive]]
    for _, own in trials[usable].groupby(_TEST):
        level, right, words = (own[name].to_numpy() for name in (ALONG, "score", "score_max"))
        values = pseudo_values(level, right, words, own.groupby(_TRACK).ngroup().to_numpy())
        scored.append(own.assign(score=values, score_max=np.nan))
    return pd.concat(scored).sort_index()


def pseudo_values(level: Floats, right: Floats, words: Floats, track: Indices) -> Floats:
    trials = np.bincount(track)
    centres = np.bincount(track, level) / trials
    x, heights, slope = level - centres[track], np.zeros(count(track)), _USUAL_SLOPE / 4
    for _ in range(_MOST_STEPS):  # Newton's method, with the tracks' heights eliminated.
        chance = expit(heights[track] + slope * x)
        surprise, weight = right - words * chance, words * chance * (1 - chance) + 1e-9
        totals, pulls = np.bincount(track, weight), np.bincount(track, surprise)
        middles = np.bincount(track, weight * x) / totals
        lever = x - middles[track]
        gradient = float(surprise @ lever) - (slope - _USUAL_SLOPE) / _SLOPE_PRIOR_SD**2
        turn = max(gradient / float(weight @ lever**2 + _SLOPE_PRIOR_SD**-2), _LEAST_SLOPE - slope)
        rises = np.clip(pulls / totals - middles * turn, -1, 1)
        if max(abs(turn), abs(rises).max()) < 1e-9:
            break
        heights, slope = heights + rises, slope + turn
    thresholds = centres - heights / slope
    return thresholds[track] - surprise * (trials / totals)[track] / slope

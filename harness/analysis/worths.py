"""All the systems of a test of pairs on one scale, whichever pairs met."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np
import pandas as pd
from scipy.sparse.csgraph import connected_components
from scipy.special import expit, logit, softmax

from harness.analysis.answers import codes, sample_of
from harness.analysis.inference.means import Mean, t_mean, two_way_variance
from harness.analysis.inference.sample import Sample
from harness.core.measure import Measure
from harness.core.strengths import chances, fit_shrunk_strengths, fit_strengths, laplacian
from synth.arrays import Floats, Indices

_PSEUDO_WINS = 0.5


@dataclass(frozen=True)
class Scale:
    """Bradley-Terry's strengths for choices, and for ratings those of least squares."""

    systems: Sequence[str]
    measure: Measure
    strength: Floats
    covariance: Floats
    """If answers were independent, and for ratings of unit variance."""
    sample: Sample
    other: Indices
    surprise: Floats
    """Each answer less what the strengths predict."""
    least_variance: float
    """As a multiple of what `covariance` gives."""
    reason: str
    """Why there are no intervals."""

    def worths(self) -> dict[str, Mean]:
        """They sum to 1."""
        worths = softmax(self.strength)
        slopes = (np.eye(len(worths)) - worths) / (1 - worths[:, None])
        return {
            system: _as_share(self._estimate(logit(worth), slope))
            for system, worth, slope in zip(self.systems, worths, slopes, strict=True)
        }

    def against_all(self) -> dict[str, Mean]:
        """The score that each system would get if it met all the others equally often."""
        count = len(self.systems)
        if self.measure.is_share:
            chance = chances(self.strength)
            shares = (chance.sum(axis=1) - 0.5) / (count - 1)
            values = logit(shares)
            slopes = laplacian(chance * chance.T) / ((count - 1) * shares * (1 - shares))[:, None]
        else:
            slopes = laplacian(np.ones((count, count))) / (count - 1)
            values = slopes @ self.strength
        means = (self._shown(self._estimate(*own)) for own in zip(values, slopes, strict=True))
        return dict(zip(self.systems, means, strict=True))

    def meetings(self) -> Iterator[tuple[str, str, Mean]]:
        """For every pair, the score that the first would get against the second."""
        unit = np.eye(len(self.systems))
        for a, b in combinations(range(len(self.systems)), 2):
            gap = self._estimate(self.strength[a] - self.strength[b], unit[a] - unit[b])
            yield self.systems[a], self.systems[b], self._shown(gap)

    def _shown(self, mean: Mean) -> Mean:
        return _as_share(mean).scaled(self.measure.factor) if self.measure.is_share else mean

    def _estimate(self, value: float, slope: Floats) -> Mean:
        """Of a function of the strengths, from its value and its derivatives."""
        if self.reason:
            return Mean(float(value), reason=self.reason)
        pull = slope @ self.covariance
        influence = (pull[self.sample.system] - pull[self.other]) * self.surprise
        spread = two_way_variance(self.sample, influence)
        variance = max(spread.variance, self.least_variance * float(pull @ slope))
        if variance < 1e-12:
            return Mean(float(value), reason="all answers are equal")
        return t_mean(float(value), spread._replace(variance=variance))


def fit_scale(
    rows: pd.DataFrame, systems: Sequence[str], measure: Measure, *, adaptive: bool
) -> Scale | None:
    """None if some systems never met the rest, even through others."""
    sample, other = sample_of(rows, systems), codes(rows["other_system"], systems)
    totals, met = np.zeros((2, len(systems), len(systems)))
    np.add.at(totals, (sample.system, other), sample.score)
    np.add.at(totals, (other, sample.system), 2 * measure.chance - sample.score)
    np.add.at(met, (sample.system, other), 1)
    if connected_components(met := met + met.T, directed=False)[0] > 1:
        return None
    reason = sample.shortage()
    if not measure.is_share:
        covariance = np.linalg.pinv(laplacian(met), hermitian=True)
        strength = covariance @ totals.sum(axis=1)
        surprise = sample.score - (strength[sample.system] - strength[other])
        least = float(surprise @ surprise) / max(len(sample) - len(systems) + 1, 1)
    else:
        if not adaptive and connected_components(totals, connection="strong")[0] > 1:
            totals += _PSEUDO_WINS * (met > 0)  # Or else some worth would not be finite.
            reason = reason or "a system always wins or always loses"
        strength, information = (fit_shrunk_strengths if adaptive else fit_strengths)(totals)
        covariance, least = np.linalg.inv(information), float(adaptive)
        surprise = sample.score - chances(strength)[sample.system, other]
    return Scale(systems, measure, strength, covariance, sample, other, surprise, least, reason)


def _as_share(log_odds: Mean) -> Mean:
    share = float(expit(log_odds.value))
    if log_odds.low is None or log_odds.high is None or log_odds.se is None:
        return replace(log_odds, value=share)
    low, high = map(float, expit([log_odds.low, log_odds.high]))
    return replace(log_odds, value=share, low=low, high=high, se=log_odds.se * share * (1 - share))

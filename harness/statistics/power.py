"""How many listeners and items it takes to find a difference between two systems.

The power is that of the mixed model's t test in a balanced design, where it is the quasi-F test of
the analysis of variance with listeners and items both random (Clark, 1973).
"""

from bisect import bisect_left
from collections.abc import Callable
from dataclasses import asdict, dataclass, replace
from itertools import pairwise
from math import comb, inf, sqrt
from typing import Literal, NamedTuple, Self, get_args

import numpy as np
from scipy.special import chdtri, ndtr, stdtrit

from harness.statistics.sequential import FEWEST_FOR_FLOOR, FLOOR_SHARE, LOOKS, critical_value
from synth.arrays import Floats
from synth.errors import EscuchaError

MOST = 100_000
"""As many listeners or items as makes no difference from infinitely many."""
_FEWEST = 3
_QUANTILES = 32
_SIMULATED_STUDIES = 4000

Design = Literal["within", "crossed", "between"]
"""A listener hears each item in one system, each item in every system, or only ever one system."""


@dataclass(frozen=True)
class Spreads:
    """The standard deviations of the sources of variation in scores, for a power analysis.

    They are on the scale of the scores, and the defaults suit a five-point scale.
    """

    listener: float = 0.5
    item: float = 0.4
    listener_by_system: float = 0.2
    item_by_system: float = 0.25
    noise: float = 0.7

    @classmethod
    def at_percent_right(cls, percent: float) -> Self:
        """Return standard deviations in percentage points for answers that are `percent` right.

        Of the binomial variance, 17% is assumed to be due to listeners and items.
        """
        variance = percent * (100 - percent)
        return cls(
            listener=sqrt(0.04 * variance),
            item=sqrt(0.09 * variance),
            listener_by_system=sqrt(0.01 * variance),
            item_by_system=sqrt(0.03 * variance),
            noise=sqrt(0.83 * variance),
        )

    def times(self, factor: float) -> "Spreads":
        """Multiply every standard deviation by a factor, as for a longer scale."""
        return Spreads(**{name: factor * sd for name, sd in asdict(self).items()})

    def as_percent_right(self, percent: float, guessing: float = 0, words: float = 1) -> "Spreads":
        """Convert spreads in the log odds of understanding to percent right, by the delta method.

        `guessing` is the chance of being right without understanding, and an answer has so many
        `words`. The noise is whatever the other factors leave of the binomial variance.
        """
        right = percent / 100
        understood = (right - guessing) / (1 - guessing)
        factors = self.times(100 * (1 - guessing) * understood * (1 - understood))
        explained = sum(sd**2 for name, sd in asdict(factors).items() if name != "noise")
        return replace(factors, noise=sqrt((percent * (100 - percent) - explained) / words))


@dataclass(frozen=True)
class _Stratum:
    """An expected mean square of the analysis of variance, scaled to a difference of two means."""

    variance: float
    df: float

    def quantiles(self) -> Floats:
        """Return equally likely estimates of the variance, from its chi-square distribution."""
        probabilities = (np.arange(_QUANTILES) + 0.5) / _QUANTILES
        return self.variance * chdtri(self.df, probabilities) / self.df


class _Strata(NamedTuple):
    """The variance of a difference as estimated from listeners, from items and from noise."""

    by_listener: _Stratum
    by_item: _Stratum
    noise: _Stratum


@dataclass(frozen=True)
class Plan:
    """A power analysis: the difference to find, and the design in which to look for it."""

    difference: float
    spreads: Spreads = Spreads()
    design: Design = "within"
    systems: int = 2
    alpha: float = 0.05
    target: float = 0.8
    """The power that is wanted."""
    answers_per_item: float = 1
    """How many times as many answers a listener gives as `design` says. It is more than 1 if they
    hear several words of a set, and less if they hear only a part of the items."""
    listener_share: float = 1
    """The share of a study's listeners who take this test."""
    conditions: int = 1
    """The listening conditions, in each of which the systems are compared."""

    def __post_init__(self) -> None:
        if not (0 < abs(self.difference) < inf and 0 < self.alpha < 1 and 0 < self.target < 1):
            raise EscuchaError(
                "Give a finite --difference other than 0, and --power and --alpha between 0 and 1."
            )
        if self.design not in get_args(Design) or self.systems < 2:
            raise EscuchaError(f"Give 2 systems or more, in a design of: {get_args(Design)}.")

    def power(self, listeners: int, items: int) -> float:
        """Return the chance of finding the difference significant with these listeners and items.

        The level is `alpha` over the number of comparisons, which is Holm's strictest step.

        >>> round(Plan(0.33).power(listeners=30, items=20), 2)
        0.82
        """
        by_listener, by_item, noise = self._strata(listeners, items)
        # The test sees estimates of the two strata, and lets neither fall below the noise. Its
        # power is averaged over a grid of them, with the listeners' down and the items' across.
        listener_estimates = np.maximum(by_listener.quantiles(), noise.variance)[:, None]
        item_estimates = np.maximum(by_item.quantiles(), noise.variance)
        estimated_variance = listener_estimates + item_estimates - noise.variance
        satterthwaite_df = estimated_variance**2 / (
            listener_estimates**2 / by_listener.df
            + item_estimates**2 / by_item.df
            + noise.variance**2 / noise.df
        )
        level = self.alpha / (comb(self.systems, 2) * self.conditions)
        critical_t = stdtrit(np.maximum(satterthwaite_df, 1), 1 - level / 2)
        least_significant = critical_t * np.sqrt(estimated_variance)
        true_se = sqrt(by_listener.variance + by_item.variance - noise.variance)
        upper_tail = ndtr((self.difference - least_significant) / true_se)
        lower_tail = ndtr((-self.difference - least_significant) / true_se)
        return float((upper_tail + lower_tail).mean())

    def listeners_needed(self, items: int) -> int | None:
        """Find the fewest listeners that reach the target power, or None if no number does.

        Where the systems rotate between listeners, it is a multiple of their number.
        """
        step = 1 if self.design == "crossed" else self.systems
        return self._fewest(lambda listeners: self.power(listeners, items), step)

    def items_needed(self, listeners: int) -> int | None:
        """Find the fewest items that reach the target power, or None if no number does."""
        step = self.systems if self.design == "within" else 1
        return self._fewest(lambda items: self.power(listeners, items), step)

    def fewest_items(self) -> int | None:
        """Find the fewest items that could reach the target power, given unlimited listeners."""
        return self._fewest(lambda items: self.power(MOST, items), step=1)

    def listeners_with_stopping(self, items: int, gap: float) -> float:
        """Simulate the stopping rule, and return the mean number of listeners that it takes.

        `gap` is the pair's true difference, and `difference` serves as the rule's margin.
        """
        random = np.random.default_rng(0)
        margin = abs(self.difference)
        pairs = comb(self.systems, 2)
        item_variance = 2 * self.spreads.item_by_system**2 / items
        gap_on_items = gap + sqrt(item_variance) * random.standard_normal(_SIMULATED_STUDIES)
        stopped_at = np.full(_SIMULATED_STUDIES, LOOKS[-1])
        summed_errors = np.zeros(_SIMULATED_STUDIES)
        for previous, listeners in pairwise((0, *LOOKS)):
            strata = self._strata(listeners, items)
            variance = strata.by_listener.variance + item_variance
            df = variance**2 / sum(stratum.variance**2 / stratum.df for stratum in strata)
            sd_of_new = sqrt(strata.by_listener.variance * listeners * (listeners - previous))
            summed_errors += sd_of_new * random.standard_normal(_SIMULATED_STUDIES)
            observed_gap = np.abs(gap_on_items + summed_errors / listeners)
            se_to_tell_apart = observed_gap / critical_value(df, pairs)
            se_within_margin = (margin - observed_gap) / critical_value(df)
            variance_to_settle = np.maximum(se_to_tell_apart, se_within_margin) ** 2
            stops = variance_to_settle > variance
            if item_variance >= FLOOR_SHARE * variance and listeners >= FEWEST_FOR_FLOOR:
                stops |= variance_to_settle <= item_variance  # No number of listeners would do.
            stopped_at[stops] = np.minimum(stopped_at[stops], listeners)
        return float(stopped_at.mean())

    def _fewest(self, power: Callable[[int], float], step: int) -> int | None:
        """Return the fewest listeners or items, in steps of `step`, that reach the target power.

        `power` gives the power at a number. The result is None if no number up to `MOST` is enough.
        """
        sizes = range(max(_FEWEST, 2 * step), MOST + 1, step)
        position = bisect_left(sizes, True, key=lambda size: power(size) >= self.target)
        return sizes[position] if position < len(sizes) else None

    def _strata(self, all_listeners: int, items: int) -> _Strata:
        """Return the expected mean squares of a difference by listener, by item and of the noise.

        `all_listeners` counts the whole study's, of whom only a share may take this test.
        """
        sd = self.spreads
        listeners = max(all_listeners * self.listener_share, 2)
        answers_per_system = listeners * items / (1 if self.design == "crossed" else self.systems)
        answers_per_system *= self.answers_per_item
        noise_df = self.systems * (answers_per_system - listeners - items)
        noise = 2 * sd.noise**2 / answers_per_system
        if self.design == "between":
            of_listeners = (
                2 * (sd.listener**2 + sd.listener_by_system**2) * self.systems / listeners
            )
            listener_df = max(listeners - self.systems, 1)
        else:
            of_listeners = 2 * sd.listener_by_system**2 / listeners
            listener_df = (listeners - 1) * (self.systems - 1)
        of_items = 2 * sd.item_by_system**2 / items
        return _Strata(
            by_listener=_Stratum(of_listeners + noise, listener_df),
            by_item=_Stratum(of_items + noise, (items - 1) * (self.systems - 1)),
            noise=_Stratum(noise, max(noise_df, 1)),
        )

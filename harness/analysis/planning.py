"""How many listeners and items it takes to find a difference between two systems."""

from bisect import bisect_left
from collections.abc import Callable
from dataclasses import dataclass, fields
from math import comb, sqrt
from typing import Literal, Self

import numpy as np
from scipy.special import chdtri, ndtr, stdtrit

from harness.analysis.report.phrases import heading, listed
from harness.analysis.results import Results
from synth.arrays import Floats
from synth.errors import EscuchaError

MOST = 100_000
"""As many listeners or items as makes no difference from infinitely many."""
_FEWEST = 3
_QUANTILES = 32

Design = Literal["within", "crossed", "between"]


@dataclass(frozen=True)
class Spreads:
    """Standard deviations, on the scale of the scores. The defaults suit a five-point scale."""

    listener: float = 0.5
    item: float = 0.4
    listener_taste: float = 0.2
    item_taste: float = 0.25
    noise: float = 0.7

    @classmethod
    def at_percent_right(cls, percent: float) -> Self:
        """The variance of right-or-wrong answers, 17% of it put down to listeners and items."""
        shares = (0.04, 0.09, 0.01, 0.03, 0.83)
        return cls(*(sqrt(share * percent * (100 - percent)) for share in shares))

    @classmethod
    def of_pilot(cls, results: Results) -> Self:
        if len(results.sections) != 1:
            tests = listed([f"'{heading(section)}'" for section in results.sections]) or "none"
            raise EscuchaError(f"The pilot's tests are: {tests}. Choose one with --where test=ID.")
        [section] = results.sections
        if not section.variances or all(c.p_holm is None for c in section.overall_contrasts):
            raise EscuchaError(
                "The pilot cannot show how answers vary. It needs ratings or right-or-wrong "
                "answers that differ, for two systems, two listeners and two items at least."
            )
        values, unit = section.variances.values, section.measure.unit
        return cls(*(unit * sqrt(values.get(f.name.replace("_", " "), 0)) for f in fields(cls)))


@dataclass(frozen=True)
class _Stratum:
    variance: float
    df: float

    def estimates(self) -> Floats:
        """Equally likely estimates of the variance."""
        quantiles = (np.arange(_QUANTILES) + 0.5) / _QUANTILES
        return self.variance * chdtri(self.df, quantiles) / self.df


@dataclass(frozen=True)
class Plan:
    difference: float
    spreads: Spreads = Spreads()
    design: Design = "within"
    systems: int = 2
    alpha: float = 0.05
    target: float = 0.8

    def power(self, listeners: int, items: int) -> float:
        """The chance that `score` declares the pair different, at Holm's strictest step."""
        by_listener, by_item, noise = self._strata(listeners, items)
        # The test sees estimates of the two strata, and lets neither fall below the noise.
        first, second = (np.maximum(s.estimates(), noise.variance) for s in (by_listener, by_item))
        seen = first[:, None] + second - noise.variance
        df = seen**2 / (
            first[:, None] ** 2 / by_listener.df
            + second**2 / by_item.df
            + noise.variance**2 / noise.df
        )
        level = self.alpha / comb(self.systems, 2)
        needed = stdtrit(np.maximum(df, 1), 1 - level / 2) * np.sqrt(seen)
        spread = sqrt(by_listener.variance + by_item.variance - noise.variance)
        tails = ndtr((self.difference - needed) / spread) + ndtr(
            (-self.difference - needed) / spread
        )
        return float(tails.mean())

    def listeners_needed(self, items: int) -> int | None:
        """A multiple of the systems, so that they can rotate. None if no number is enough."""
        step = 1 if self.design == "crossed" else self.systems
        return self._fewest(lambda listeners: self.power(listeners, items), step)

    def items_needed(self, listeners: int) -> int | None:
        step = self.systems if self.design == "within" else 1
        return self._fewest(lambda items: self.power(listeners, items), step)

    def _fewest(self, power: Callable[[int], float], step: int) -> int | None:
        sizes = range(max(_FEWEST, 2 * step), MOST + 1, step)
        place = bisect_left(sizes, True, key=lambda size: power(size) >= self.target)
        return sizes[place] if place < len(sizes) else None

    def _strata(self, listeners: int, items: int) -> tuple[_Stratum, _Stratum, _Stratum]:
        """The difference's variance as listeners show it, as items do, and the noise in both."""
        sd, others = self.spreads, self.systems - 1
        answers = listeners * items / (1 if self.design == "crossed" else self.systems)
        noise = 2 * sd.noise**2 / answers
        by_item = _Stratum(2 * sd.item_taste**2 / items + noise, (items - 1) * others)
        by_listener = _Stratum(
            2 * sd.listener_taste**2 / listeners + noise, (listeners - 1) * others
        )
        if self.design == "between":
            own = 2 * (sd.listener**2 + sd.listener_taste**2) * self.systems / listeners
            by_listener = _Stratum(own + noise, max(listeners - self.systems, 1))
        return (
            by_listener,
            by_item,
            _Stratum(noise, max(self.systems * (answers - listeners - items), 1)),
        )

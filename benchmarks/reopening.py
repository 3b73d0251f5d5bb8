"""The error rate of a study that stops, gains a system and stops again.

Run it as `python -m benchmarks.reopening`.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd
from statsmodels.stats.proportion import proportion_confint

from benchmarks.changing.answers import TEST, run_studies, score_ratings, simulate_ratings
from benchmarks.page import table, write_section
from harness.analyses.stopping import TOLD_APART, Progress
from harness.core.metadata import StoppingRule
from harness.statistics.sequential import LOOKS

MARGIN = 0.4
ITEMS = 30
STUDIES = 340


class _Outcome(NamedTuple):
    is_wrong_at_first_stop: bool
    is_wrong_at_second_stop: bool
    is_within_forecast: bool | None
    """Whether the first stop was where the first look said, or None if it gave no forecast."""


def _run_until_closed(earlier: pd.DataFrame, coming: pd.DataFrame) -> dict[int, Progress]:
    """Add the coming listeners to the earlier ones, and return each look up to the stop."""
    looks = {}
    for listeners in LOOKS:
        ratings = pd.concat([earlier, coming[: listeners * ITEMS]], ignore_index=True)
        looks[listeners] = Progress.of([score_ratings(ratings, StoppingRule(MARGIN))], TEST)
        if looks[listeners].is_over:
            break
    return looks


def _look_at(listeners: float) -> int:
    """Return the first look that has so many listeners, or else the last."""
    return next((look for look in LOOKS if look >= listeners), LOOKS[-1])


def _study(seed: int) -> _Outcome:
    """Run two equal systems to the stop, add a third that is equal too, and run on."""
    listener, item = np.divmod(np.arange(2 * LOOKS[-1] * ITEMS), ITEMS)
    is_amended = listener >= LOOKS[-1]
    system = (listener + item) % np.where(is_amended, 3, 2)
    trials = np.column_stack([listener, item, system])
    ratings = simulate_ratings(np.random.default_rng(seed), trials, np.zeros(3))
    before = ratings[~is_amended].assign(amends="")
    after = ratings[is_amended].assign(version=2, amends="1")

    first_looks = _run_until_closed(before[:0], before)
    first_stop = max(first_looks)
    second_looks = _run_until_closed(before[: first_stop * ITEMS], after)
    is_within_forecast = None
    if forecast := first_looks[LOOKS[0]].listeners_needed:
        is_within_forecast = _look_at(forecast[0]) <= first_stop <= _look_at(forecast[1])
    return _Outcome(
        is_wrong_at_first_stop=first_looks[first_stop].verdicts[TOLD_APART] > 0,
        is_wrong_at_second_stop=second_looks[max(second_looks)].verdicts[TOLD_APART] > 0,
        is_within_forecast=is_within_forecast,
    )


def _row(label: str, events: pd.Series) -> list[str]:
    """Give the share of studies with an event, and its Wilson interval."""
    low, high = proportion_confint(events.sum(), len(events), method="wilson")
    return [label, str(len(events)), f"{events.mean():.1%}", f"{low:.1%} to {high:.1%}"]


def main() -> None:
    """Run the simulations, and write their page."""
    outcomes = pd.DataFrame(run_studies(_study, STUDIES))
    first = outcomes["is_wrong_at_first_stop"]
    second = outcomes["is_wrong_at_second_stop"]
    forecasts = outcomes["is_within_forecast"].dropna().astype(bool)
    rows = [
        _row("A pair is told apart at the first stop", first),
        _row("A pair is told apart at the second stop", second),
        _row("A pair is told apart at either stop", first | second),
        _row(f"The first stop is in the range forecast at {LOOKS[0]} listeners", forecasts),
    ]
    write_section(
        "designs",
        "A study that stops twice",
        "OPENBLAS_NUM_THREADS=1 python -m benchmarks.reopening",
        f"Simulated listeners each rate {ITEMS} items of two equal systems, until a stopping rule "
        f"with a margin of {MARGIN} closes the study. A third equal system is then added by "
        "amendment, and the rule closes it again. So every pair that is told apart is an error. "
        "Ratings vary as `plan` assumes, and the later listeners get no catch-up blocks. The ends "
        "of a forecast are rounded up to the next look.",
        table(["Event", "Studies", "Share", "95% interval"], rows),
    )


if __name__ == "__main__":
    main()

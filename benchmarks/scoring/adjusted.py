"""Whether the intervals that tables show hold in uneven designs.

Run it with `python -m benchmarks.scoring.adjusted`. Every study is scored whole, and the figures
are read from the frames `scores` and `contrasts`.
"""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd
from scipy.special import ndtr

from benchmarks.page import table, write_section
from benchmarks.scoring.studies import (
    SPREADS,
    Kind,
    Simulation,
    as_table,
    sampling_error,
    score_table,
)
from harness.analyses.scores import overall_contrasts, totals
from harness.statistics.means import ALPHA

STUDIES = 300
SHIFT = 0.8
"""How much higher the later listeners rate everything."""
_PAIRS_HEARD = np.array([(0, 1), (1, 2), (2, 3), (3, 4), (0, 2)])
_STRENGTHS = np.array([0, 0.3, 0.6, 0.9, 1.2])

_METHOD = f"""\
Tables show each system's `estimate`, which is its adjusted mean where adjusting matters and its
plain mean elsewhere. Each row is {STUDIES} simulated studies, with new listeners and items each
time and the standard deviations of [the calibration](statistics.md#coverage-and-false-differences).
No person listened.

- **Adjusted** is the share of studies in which the tables show adjusted means.
- **Coverage** is how often the interval from `estimate_ci_low` to `estimate_ci_high` holds the
  truth, over all systems. The target is 92 to 98%. **Least** is that of the worst covered system.
- **Plain** is the coverage that the plain mean and its interval would have had.
- **Difference** is the coverage for one pair of equal systems, and **false** is how often that pair
  has p < 0.05. The target for that is at most 6.5%.

A rate near 5% or 95% has a sampling error of {sampling_error(STUDIES)}."""
_DESIGNS = f"""\
- **A random third.** 24 listeners each hear a random third of 16 items by 3 systems.
- **Own listeners.** 30 listeners hear 20 items. Each hears one of two equal systems on 80% of them.
- **Own items.** The same, but each item is heard from one of the two systems by 80% of listeners.
- **Amendment.** 20 listeners rate 3 systems on 24 items. A fourth, equal to the first, is added,
  and 12 more listeners rate everything {SHIFT} higher. The difference is of those two systems.
- **Pooled studies.** Two studies have 16 listeners, 16 items and 2 systems each, and share one
  system and no item. The second's listeners rate {SHIFT} higher. The difference is across studies,
  of the two systems that never met.
- **Incomplete pairs.** Of 5 systems, only neighbours and the first and third meet, for 20 listeners
  and 20 items. Ratings are of one system against the other, and a choice is a rating's sign. The
  truth is a system's mean score against all four others.

Where listeners differ by {SHIFT}, the truth is the mean for both groups in proportion to their
answers. Ratings in the last three designs are not rounded."""


@dataclass(frozen=True)
class Study:
    """One simulated study's answers, with each system's true score."""

    answers: pd.DataFrame
    truths: Mapping[str, float]
    pair: tuple[str, str] | None = None
    """Two equal systems, whose difference is checked, in alphabetical order."""


def random_third(random: np.random.Generator) -> Study:
    """Simulate three equal systems, of whose stimuli each listener hears a random third."""
    qualities = (3, 3, 3)
    answers = as_table(Simulation("ratings", "random", 24, 16, qualities).draw(random))
    return Study(answers, _named(qualities), pair=("s0", "s1"))


def confounded(kind: Kind, factor: str, random: np.random.Generator) -> Study:
    """Simulate two equal systems, each with half the listeners or items mostly to itself."""
    truth = 3 if kind == "ratings" else 0.8
    sample = Simulation(kind, "crossed", 30, 20, (truth, truth)).draw(random)
    usual_system = (sample.listener if factor == "listener" else sample.item) % 2
    is_exception = (sample.listener + sample.item) % 5 == 0
    sample = sample[sample.system == np.where(is_exception, 1 - usual_system, usual_system)]
    return Study(as_table(sample), _named([truth, truth]), pair=("s0", "s1"))


def amendment(random: np.random.Generator) -> Study:
    """Simulate a study that gains a fourth system, and after that has more generous listeners."""
    qualities = (2.6, 2.9, 3.2, 2.6)
    sample = Simulation("unrounded ratings", "crossed", 32, 24, qualities).draw(random)
    systems_in_version = np.where(sample.listener >= 20, 4, 3)
    sample = sample[(sample.listener + sample.item) % systems_in_version == sample.system]
    is_later = sample.listener >= 20
    answers = as_table(replace(sample, score=sample.score + SHIFT * is_later))
    answers = answers.assign(version=1 + is_later, amends=np.where(is_later, "1", ""))
    truths = _named(np.array(qualities) + SHIFT * is_later.mean())
    return Study(answers, truths, pair=("s0", "s3"))


def pooled_studies(random: np.random.Generator) -> Study:
    """Simulate one study of s0 and s1, and a more generous one of s1 and s2. s0 equals s2."""
    first, second = (
        Simulation("unrounded ratings", "within", 16, 16, qualities).draw(random)
        for qualities in ((2.6, 3.0), (3.0, 2.6))
    )
    second = replace(
        second,
        score=second.score + SHIFT,
        system=second.system + 1,
        listener=second.listener + 16,
        item=second.item + 16,
    )
    answers = pd.concat([as_table(first).assign(study="a"), as_table(second).assign(study="b")])
    return Study(answers, _named(np.array([2.6, 3.0, 2.6]) + SHIFT / 2), pair=("s0", "s2"))


def incomplete_pairs(protocol: str, random: np.random.Generator) -> Study:
    """Simulate ratings (`cmos`) or choices (`preference`) on half the pairs of five systems."""
    listeners = items = 20
    systems = len(_STRENGTHS)
    listener, item = np.indices((listeners, items)).reshape(2, -1)
    first, second = _PAIRS_HEARD[(listener + item) % len(_PAIRS_HEARD)].T
    by_listener = random.normal(0, SPREADS.listener_by_system, (listeners, systems))
    by_item = random.normal(0, SPREADS.item_by_system, (items, systems))
    impressions = [
        _STRENGTHS[system]
        + by_listener[listener, system]
        + by_item[item, system]
        + random.normal(0, SPREADS.noise, len(system))
        for system in (first, second)
    ]
    score = impressions[0] - impressions[1]
    true_scores = _STRENGTHS[:, None] - _STRENGTHS
    if protocol == "preference":
        sd = np.linalg.norm([SPREADS.listener_by_system, SPREADS.item_by_system, SPREADS.noise])
        score = (score > 0).astype(float)
        true_scores = 100 * ndtr(true_scores / (np.sqrt(2) * sd))
    answers = pd.DataFrame(
        {
            "protocol": protocol,
            "listener": listener,
            "item": item,
            "system": [f"s{code}" for code in first],
            "other_system": [f"s{code}" for code in second],
            "score": score,
        }
    )
    against_others = (true_scores.sum(axis=1) - true_scores.diagonal()) / (systems - 1)
    return Study(answers, _named(against_others))


def _named(truths: Iterable[float]) -> dict[str, float]:
    return {f"s{code}": float(truth) for code, truth in enumerate(truths)}


Design = Callable[[np.random.Generator], Study]
DESIGNS: dict[tuple[str, str], Design] = {
    ("A random third", "ratings"): random_third,
    ("Own listeners", "ratings"): partial(confounded, "ratings", "listener"),
    ("Own items", "right or wrong"): partial(confounded, "right or wrong", "item"),
    ("Amendment", "ratings"): amendment,
    ("Pooled studies", "ratings"): pooled_studies,
    ("Incomplete pairs", "ratings"): partial(incomplete_pairs, "cmos"),
    ("Incomplete pairs", "choices"): partial(incomplete_pairs, "preference"),
}


def check_intervals(design: Design, studies: int) -> pd.DataFrame:
    """Score simulated studies, and return a row for each system in each: which intervals held."""
    random = np.random.default_rng(9)
    records = []
    for _ in range(studies):
        study = design(random)
        [estimates] = score_table(study.answers, screening=False).results.tests
        of_pair = {}
        for contrast in overall_contrasts(estimates):
            if (contrast.a, contrast.b) == study.pair:
                of_pair = {
                    "difference_covers": _holds(contrast.ci_low, contrast.ci_high, 0),
                    "is_false": contrast.p is not None and contrast.p < ALPHA,
                }
        for score in totals(estimates):
            truth = study.truths[score.system]
            records.append(
                {
                    "system": score.system,
                    "is_adjusted": score.is_adjusted,
                    "covers": _holds(score.estimate_ci_low, score.estimate_ci_high, truth),
                    "plain_covers": _holds(score.ci_low, score.ci_high, truth),
                    **of_pair,
                }
            )
    return pd.DataFrame(records)


def _holds(low: float | None, high: float | None, truth: float) -> bool:
    return low is not None and high is not None and low <= truth <= high


def _figures(checks: pd.DataFrame) -> list[str]:
    least = checks.groupby("system")["covers"].mean().min()
    rates = [checks["is_adjusted"].mean(), checks["covers"].mean(), least]
    rates.append(checks["plain_covers"].mean())
    if "is_false" not in checks:
        return [*(f"{rate:.1%}" for rate in rates), "", ""]
    rates += [checks["difference_covers"].mean(), checks["is_false"].mean()]
    return [f"{rate:.1%}" for rate in rates]


def main() -> None:
    rows = []
    for names, design in DESIGNS.items():
        rows.append([*names, *_figures(check_intervals(design, STUDIES))])
        print(*rows[-1], flush=True)
    header = ["Design", "Answers", "Adjusted", "Coverage", "Least", "Plain", "Difference", "False"]
    write_section(
        "statistics",
        "Coverage in uneven designs",
        "python -m benchmarks.scoring.adjusted",
        table(header, rows),
        _METHOD,
        _DESIGNS,
    )


if __name__ == "__main__":
    main()

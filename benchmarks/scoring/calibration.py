"""Whether 95% means 95%: `python -m benchmarks.scoring.calibration`. It takes five minutes."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np
from scipy import stats

from benchmarks.page import table, write_section
from benchmarks.scoring.studies import Kind, Layout, Simulation, sampling_error
from harness.statistics.differences import compare_systems, interaction_with
from harness.statistics.means import ALPHA, Estimate, mean_rating, mean_share
from harness.statistics.sample import Sample

STUDIES = 1000
TRUTHS: dict[Kind, float] = {"ratings": 3, "right or wrong": 0.8, "word counts": 0.7}
_SIZES = ((30, 20), (10, 8))
"""Listeners by items."""
_LAYOUTS: tuple[Layout, ...] = ("crossed", "within", "between", "random")
_HEADER = [
    "Answers",
    "Listeners × items",
    "Design",
    "Coverage",
    "Usual coverage",
    "False differences",
    "Usual false differences",
    "Width of means",
    "Width of differences",
]
_METHOD = f"""\
Each row is {STUDIES:,} simulated studies of two equal systems, with new listeners and items each
time. No person listened. The standard deviations are: listener 0.5, item 0.4, listener by
system 0.2, item by system 0.25, noise 0.7.
Ratings are rounded to 1 to 5, about 3. A word is right when
the same latent score passes a threshold: 80% of single words are, and 70% of the 5 to 9 words of a
sentence. In `crossed` a listener hears each item in both systems, in `within` in one of them by a
Latin square, in `between` only ever one system, and in `random` a random half of the stimuli.

- **Coverage** is how often the 95% interval of a system's plain mean holds its true mean. The
  target is 92 to 98%. [Adjusted means](statistics.md#coverage-in-uneven-designs) are checked below.
- **False differences** is how often p < 0.05. The target is at most 6.5%. This figure and the
  coverage have a sampling error of {sampling_error(STUDIES)}.
- **Usual** is the t interval over raw answers, and the t test over them, paired where it can be.
- **Width** is the mean width of the intervals, over 3.92 standard deviations of the estimate across
  the studies. The target, for 30 by 20, is at most 1.15."""
_INTERACTIONS = """\
How often the gap is said to depend on the domain (four of them) or on the listener type (two) when
it does not, with 30 listeners and 20 items:"""


@dataclass(frozen=True)
class Calibration:
    """The figures of one row of the page. All but the widths are proportions."""

    coverage: float
    usual_coverage: float
    false_differences: float
    usual_false_differences: float
    width_of_means: float
    width_of_differences: float


def calibrate(simulation: Simulation, studies: int) -> Calibration:
    """Simulate studies of two equal systems, and see how their intervals and tests behave."""
    random = np.random.default_rng(1)
    truth = simulation.truths[0]
    estimate_mean = mean_rating if simulation.kind == "ratings" else mean_share
    means, differences, usual_covers, usual_rejects = [], [], [], []
    for _ in range(studies):
        sample = simulation.draw(random)
        means += [estimate_mean(sample[sample.system == system]) for system in (0, 1)]
        differences.append(compare_systems(sample, main=True).differences[0, 1])
        usual_covers.append(_t_interval_covers(sample, truth))
        usual_rejects.append(_t_test_rejects(sample, is_paired=simulation.layout == "crossed"))
    return Calibration(
        coverage=float(np.mean([covers(mean, truth) for mean in means])),
        usual_coverage=float(np.mean(usual_covers)),
        false_differences=float(np.mean([_rejects(difference.p) for difference in differences])),
        usual_false_differences=float(np.mean(usual_rejects)),
        width_of_means=_relative_width(means),
        width_of_differences=_relative_width(differences),
    )


def false_interactions(simulation: Simulation, studies: int) -> tuple[float, float]:
    """Return the rates of false interactions with the domain and with the listener type."""
    random = np.random.default_rng(2)
    with_domain, with_listener_type = [], []
    for _ in range(studies):
        sample = simulation.draw(random)
        domain = sample.item * 4 // simulation.items
        listener_type = sample.listener * 2 // simulation.listeners
        with_domain.append(_rejects(interaction_with(sample, domain).p))
        with_listener_type.append(_rejects(interaction_with(sample, listener_type).p))
    return float(np.mean(with_domain)), float(np.mean(with_listener_type))


def covers(estimate: Estimate, truth: float) -> bool:
    """Return whether an estimate has an interval, and that interval holds the truth."""
    if estimate.low is None or estimate.high is None:
        return False
    return estimate.low <= truth <= estimate.high


def _rejects(p: float | None) -> bool:
    return p is not None and p < ALPHA


def _relative_width(estimates: Sequence[Estimate]) -> float:
    """Return the intervals' mean width, over the width that the estimates' scatter calls for."""
    widths = [e.high - e.low for e in estimates if e.low is not None and e.high is not None]
    scatter = np.std([estimate.value for estimate in estimates])
    return float(np.mean(widths) / (3.92 * scatter))


def _raw_scores(sample: Sample, system: int) -> np.ndarray:
    return (sample.score / sample.out_of)[sample.system == system]


def _t_interval_covers(sample: Sample, truth: float) -> bool:
    scores = _raw_scores(sample, 0)
    margin = stats.t.ppf(1 - ALPHA / 2, len(scores) - 1) * stats.sem(scores)
    return bool(abs(scores.mean() - truth) <= margin)


def _t_test_rejects(sample: Sample, *, is_paired: bool) -> bool:
    t_test = stats.ttest_rel if is_paired else stats.ttest_ind
    return bool(t_test(_raw_scores(sample, 0), _raw_scores(sample, 1)).pvalue < ALPHA)


def _calibration_row(simulation: Simulation) -> list[str]:
    calibration = calibrate(simulation, STUDIES)
    return [
        simulation.kind,
        f"{simulation.listeners} × {simulation.items}",
        simulation.layout,
        f"{calibration.coverage:.1%}",
        f"{calibration.usual_coverage:.1%}",
        f"{calibration.false_differences:.1%}",
        f"{calibration.usual_false_differences:.1%}",
        f"{calibration.width_of_means:.2f}",
        f"{calibration.width_of_differences:.2f}",
    ]


def main() -> None:
    calibration_rows, interaction_rows = [], []
    for kind, truth in TRUTHS.items():
        for (listeners, items), layout in product(_SIZES, _LAYOUTS):
            simulation = Simulation(kind, layout, listeners, items, (truth, truth))
            calibration_rows.append(_calibration_row(simulation))
        rates = false_interactions(Simulation(kind, "within", 30, 20, (truth, truth)), STUDIES)
        interaction_rows.append([kind, *(f"{rate:.1%}" for rate in rates)])
    write_section(
        "statistics",
        "Coverage and false differences",
        "python -m benchmarks.scoring.calibration",
        table(_HEADER, calibration_rows),
        _METHOD,
        _INTERACTIONS,
        table(["Answers", "Domain", "Listener type"], interaction_rows),
    )


if __name__ == "__main__":
    main()

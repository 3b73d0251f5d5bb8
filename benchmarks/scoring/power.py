"""Predicted against simulated power: `python -m benchmarks.scoring.power`."""

import numpy as np

from benchmarks.page import table, write_section
from benchmarks.scoring.studies import Simulation, as_table, score_table
from harness.planning import choose_spreads
from harness.statistics.differences import compare_systems
from harness.statistics.means import ALPHA
from harness.statistics.multiplicity import holm
from harness.statistics.power import Plan

STUDIES = 1000
CASES = (
    Simulation("unrounded ratings", "within", 30, 20, (3, 3.2)),
    Simulation("unrounded ratings", "within", 30, 20, (3, 3.33)),
    Simulation("unrounded ratings", "within", 60, 8, (3, 3.4)),
    Simulation("unrounded ratings", "within", 10, 8, (3, 3.4)),
    Simulation("unrounded ratings", "within", 10, 8, (3, 3.7)),
    Simulation("unrounded ratings", "crossed", 30, 20, (3, 3.3)),
    Simulation("unrounded ratings", "crossed", 10, 8, (3, 3.5)),
    Simulation("unrounded ratings", "between", 30, 20, (3, 3.6)),
    Simulation("unrounded ratings", "within", 24, 24, (3, 3.45, 3.2, 3.25)),
    Simulation("right or wrong", "within", 30, 20, (0.75, 0.85)),
    Simulation("right or wrong", "within", 50, 30, (0.9, 0.95)),
)
_METHOD = f"""\
The simulated power is the share of {STUDIES:,} studies, made as for
[the calibration](statistics.md#coverage-and-false-differences), in which `score` tells the first
two systems apart after Holm's correction. No person listened. For ratings, `plan` is told the true
standard deviations. For right or wrong it takes them from a simulated pilot of 300 listeners and
200 items. The target is a gap of at most 5 points; chance alone moves the simulated figure by up to
1.5.

The target is missed near 100% right, on the safe side. `plan` takes the scores for normal, whereas
rare errors that cluster in a few listeners and items are strongly skewed."""


def predicted(case: Simulation) -> float:
    """Return the power that `plan` predicts for the first two systems."""
    assert case.layout != "random"
    spreads = case.spreads
    if case.kind == "right or wrong":
        pilot = Simulation(case.kind, case.layout, 300, 200, case.truths)
        answers = as_table(pilot.draw(np.random.default_rng(3)))
        spreads, _ = choose_spreads(score_table(answers, screening=False).results, None, {})
    plan = Plan(case.truths[1] - case.truths[0], spreads, case.layout, len(case.truths))
    return plan.power(case.listeners, case.items)


def simulated(case: Simulation, studies: int) -> float:
    """Return the share of simulated studies that tell the first two systems apart."""
    random = np.random.default_rng(4)
    is_told_apart = []
    for _ in range(studies):
        differences = compare_systems(case.draw(random), main=True).differences
        p_holm = holm(difference.p for difference in differences.values())
        is_told_apart.append(p_holm[0] < ALPHA)
    return float(np.mean(is_told_apart))


def main() -> None:
    rows = []
    for case in CASES:
        plan, truth = predicted(case), simulated(case, STUDIES)
        size, means = f"{case.listeners} × {case.items}", ", ".join(f"{t:g}" for t in case.truths)
        figures = f"{plan:.1%}", f"{truth:.1%}", f"{100 * (plan - truth):+.1f}"
        rows.append([case.kind, case.layout, size, means, *figures])
    header = ["Answers", "Design", "Listeners × items", "Means", "Predicted", "Simulated", "Gap"]
    command = "python -m benchmarks.scoring.power"
    write_section("designs", "Predicted and simulated power", command, table(header, rows), _METHOD)


if __name__ == "__main__":
    main()

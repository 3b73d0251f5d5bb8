"""How often a report's claims are true: `python -m benchmarks.scoring.claims`."""

from dataclasses import astuple, replace
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd
from scipy.optimize import brentq
from scipy.special import expit

from benchmarks.page import table, write_section
from benchmarks.scoring.calibration import TRUTHS, calibrate, covers
from benchmarks.scoring.studies import SPREADS, Simulation, as_table, sampling_error, score_table
from harness.design.blocks import Blocks
from harness.scored import Scored
from harness.statistics.means import ALPHA, error_rate
from harness.study.loading import load_study
from harness.study.template import template_files, write_study
from synth.arrays import Floats

STUDIES = 1000
HOYOS_REPORTS = 100
_PLANTED = {"liquids": (0.86, 0.74), "plosives": (0.74, 0.86)}
"""The two systems' proportions right, in the domains where they differ."""
_ELSEWHERE = (0.8, 0.8)
_EQUAL_SYSTEMS = (
    (Simulation("ratings", "within", 30, 20, (3, 3)), 1, 500),
    (Simulation("ratings", "random", 12, 16, (3, 3, 3)), 1, 500),
    (Simulation("right or wrong", "within", 30, 20, (0.8, 0.8)), 1, 300),
    (Simulation("ratings", "within", 12, 16, (3, 3)), 2, 300),
)
"""Each design, with its number of listening conditions and of simulated studies."""
_METHOD = """\
No person listened: the studies are simulated as for [the
calibration](statistics.md#coverage-and-false-differences)."""


def states_a_difference(scored: Scored) -> bool:
    """Return whether a report has any finding, or any interaction that holds after correction."""
    lists = scored.to_dict()
    p_values = [interaction["p_corrected"] for interaction in lists["interactions"]]
    return bool(lists["findings"]) or any(p is not None and p < ALPHA for p in p_values)


def false_reports(simulation: Simulation, conditions: int, reports: int) -> float:
    """Return the share of reports on equal systems that state a difference."""
    random = np.random.default_rng(6)
    is_false = []
    for _ in range(reports):
        sample = simulation.draw(random)
        answers = as_table(sample).assign(
            domain=sample.item * 4 // simulation.items,
            listener_type=sample.listener * 2 // simulation.listeners,
            condition=(sample.listener // 2 + sample.item) % conditions,
        )
        is_false.append(states_a_difference(score_table(answers, screening=False)))
    return float(np.mean(is_false))


def hoyos_design() -> pd.DataFrame:
    """List who hears which word from which system, for the template's 50 listeners."""
    with TemporaryDirectory() as folder:
        write_study(Path(folder), template_files("hoyos"))
        blocks = Blocks(load_study(folder))
    rows = []
    for listener in range(50):
        for trial in blocks.assignments(listener % blocks.count)["consonants"]:
            item = trial.item
            rows.append((listener, trial.systems[0], item.id, item.set, item.domain))
    design = pd.DataFrame(rows, columns=["listener", "system", "item", "set", "domain"])
    return design.assign(protocol="rhyme", listener_type=design["listener"] // 25)


def opposite_wins_found(reports: int) -> float:
    """Return the share of reports that name both planted wins. Each word has its own effects."""
    random = np.random.default_rng(7)
    design = hoyos_design()
    systems = sorted(set(design["system"]))
    factors = [
        (["listener"], SPREADS.listener),
        (["item"], SPREADS.item),
        (["listener", "system"], SPREADS.listener_by_system),
        (["item", "system"], SPREADS.item_by_system),
    ]
    coded_factors = [(design.groupby(columns).ngroup().to_numpy(), sd) for columns, sd in factors]
    population = random.normal(0, np.linalg.norm(astuple(replace(SPREADS, noise=0))), 100_000)
    true_logits = np.empty(len(design))
    for (domain, system), rows in design.groupby(["domain", "system"]):
        proportion = _PLANTED.get(domain, _ELSEWHERE)[systems.index(system)]
        true_logits[rows.index] = _logit_for_mean(proportion, population)

    planted_wins = {("liquids", systems[0]), ("plosives", systems[1])}
    names_both = []
    for _ in range(reports):
        effects = sum(random.normal(0, sd, len(design))[codes] for codes, sd in coded_factors)
        is_right = random.random(len(design)) < expit(true_logits + effects)
        scored = score_table(design.assign(score=is_right.astype(int)), screening=False)
        wins = {(finding["domain"], finding["better"]) for finding in scored["findings"]}
        names_both.append(planted_wins <= wins)
    return float(np.mean(names_both))


def _logit_for_mean(proportion: float, effects: Floats) -> float:
    """Find the logit that gives this mean proportion once the random effects are added to it."""
    return float(brentq(lambda logit: expit(logit + effects).mean() - proportion, -9, 9))


def error_rate_coverage(listeners: int, items: int, right: float, insertions: float) -> float:
    """Return the coverage of the word error rate's interval.

    `right` is the proportion of words heard right, and `insertions` their mean number per word.
    """
    random = np.random.default_rng(8)
    simulation = Simulation("word counts", "crossed", listeners, items, (right,))
    is_covered = []
    for _ in range(STUDIES):
        sample = simulation.draw(random)
        edits = sample.out_of - sample.score + random.poisson(insertions * sample.out_of)
        rate = error_rate(replace(sample, score=edits))
        is_covered.append(covers(rate, 1 - right + insertions))
    return float(np.mean(is_covered))


def _equal_systems_section() -> str:
    rows = []
    for simulation, conditions, studies in _EQUAL_SYSTEMS:
        rows.append(
            [
                simulation.kind,
                simulation.layout,
                len(simulation.truths),
                f"{simulation.listeners} × {simulation.items}",
                conditions,
                studies,
                f"{false_reports(simulation, conditions, studies):.1%}",
                sampling_error(studies),
            ]
        )
    header = ["Answers", "Design", "Systems", "Listeners × items", "Conditions", "Studies"]
    header += ["Reports", "Sampling error at 5%"]
    return (
        "## Equal systems\n\nThe share of reports that state any difference or interaction for a "
        "test with four domains and two listener types. The target is at most 6.5%.\n\n"
        + table(header, rows)
    )


def _opposite_wins_section() -> str:
    share = opposite_wins_found(HOYOS_REPORTS)
    return (
        "## Opposite wins in two domains\n\nThe rhyme test of the `hoyos` template, with 50 "
        "listeners. One system has 86% against 74% in liquids, the other likewise in plosives, and "
        "both have 80% elsewhere; the standard deviations are in logits. The findings name both "
        f"wins in **{share:.1%}** of {HOYOS_REPORTS} reports, with a sampling error of "
        f"{sampling_error(HOYOS_REPORTS, share)}. The target is 80%."
    )


def _three_listeners_section() -> str:
    studies = STUDIES // 2
    rows = []
    for kind, truth in TRUTHS.items():
        row = [kind]
        for items in 8, 20, 100:
            simulation = Simulation(kind, "crossed", 3, items, (truth, truth))
            row.append(f"{calibrate(simulation, studies).coverage:.1%}")
        rows.append(row)
    return (
        f"## Three listeners\n\nHow often a mean's interval holds the truth, in {studies} studies "
        "of two systems. The target is at least 92%, and the sampling error is "
        f"{sampling_error(studies)}.\n\n"
        + table(["Answers", "8 items", "20 items", "100 items"], rows)
    )


def _error_rate_section() -> str:
    rows = []
    for right, insertions in (0.95, 0.01), (0.7, 0.05), (0.55, 0.05), (0.2, 0.3):
        row = [f"{1 - right + insertions:.0%}"]
        for listeners, items in (30, 20), (10, 8), (3, 20):
            row.append(f"{error_rate_coverage(listeners, items, right, insertions):.1%}")
        rows.append(row)
    return (
        f"## Word error rate\n\nThe same, in {STUDIES:,} studies of so many listeners by items. "
        "The target is 92 to 98%, and at least 92% for three listeners. The sampling error is "
        f"{sampling_error(STUDIES)}.\n\n"
        + table(["True rate", "30 × 20", "10 × 8", "3 × 20"], rows)
    )


def main() -> None:
    write_section(
        "statistics",
        "How often claims are true",
        "python -m benchmarks.scoring.claims",
        _METHOD,
        _equal_systems_section(),
        _opposite_wins_section(),
        _three_listeners_section(),
        _error_rate_section(),
    )


if __name__ == "__main__":
    main()

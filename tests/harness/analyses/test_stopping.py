from math import inf

import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm

import harness
from harness.analyses.stopping import Progress
from harness.core.metadata import ScoringMetadata, StoppingRule
from harness.importers.export_format import scoring_json
from harness.statistics.power import Plan
from harness.statistics.sequential import LOOKS, P_MULTIPLIER


def test_all_the_looks_together_spend_the_five_percent_and_no_more():
    steps = np.random.default_rng(0).normal(size=(200_000, len(LOOKS)))
    z = np.cumsum(steps * np.sqrt(np.diff([0, *LOOKS])), axis=1) / np.sqrt(LOOKS)
    assert 0.04 < (np.abs(z) > norm.isf(0.025 / P_MULTIPLIER)).any(axis=1).mean() <= 0.05


def judged(listeners, items, gap, margin, item_by_system=0.25):
    """The interactions of item and system have exactly this spread, and cancel out."""
    random = np.random.default_rng(1)
    listener, item = np.divmod(np.arange(listeners * items), items)
    system = (listener + item) % 2
    interactions = item_by_system * 2**0.5 * (-1.0) ** (item // 2)
    score = 3 + (gap + interactions) * (system - 0.5) + random.normal(0, 0.6, len(item))
    table = pd.DataFrame({"listener": listener, "item": item, "system": system, "score": score})
    table["scoring_metadata"] = scoring_json(ScoringMetadata(stopping=StoppingRule(margin)))
    return Progress.of(harness.score(table, screening=False).results.tests, "test")


@pytest.mark.parametrize(
    ("listeners", "items", "gap", "verdict"),
    [
        (20, 40, 0.8, "told apart"),
        (150, 100, 0, "within the margin"),
        (10, 20, 0, "open"),
        (200, 12, 0, "at the floor"),
    ],
)
def test_each_verdict(listeners, items, gap, verdict):
    now = judged(listeners, items, gap, margin=0.2)
    assert now.verdicts == {verdict: 1}
    assert now.is_over == (verdict != "open")
    assert (inf in (now.listeners_needed or ())) == (items <= 20)


def test_the_listeners_said_to_be_needed_are_about_enough():
    early = judged(12, 100, 0, margin=0.15)
    fewest, most = early.listeners_needed
    assert fewest < most and "They may need" in early.describe(12)
    assert "Unsettled: 0 and 1." in early.describe(12)
    assert not judged(round(fewest / 3), 100, 0, 0.15).is_over
    assert judged(round(3 * fewest), 100, 0, 0.15).is_over


@pytest.mark.parametrize("listeners", [1, 2, 9])
def test_there_is_no_forecast_from_a_few_listeners(listeners):
    early = judged(listeners, 20, 0, margin=0.2)
    assert early.listeners_needed is None and "too early" in early.describe(listeners)


def test_the_plan_shows_that_a_larger_gap_stops_sooner():
    planned = harness.plan(0.2, 60)
    _, at_margin, twice = (one["listeners"] for one in planned["stopping"])
    assert LOOKS[0] < twice < 0.7 * Plan(0.2).listeners_needed(60) < at_margin
    assert "close itself" in str(planned)

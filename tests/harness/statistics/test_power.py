import json

import numpy as np
import pytest
from statsmodels.stats.power import TTestIndPower, TTestPower

import harness
from benchmarks.scoring import power
from benchmarks.scoring.studies import Simulation, as_table
from harness.statistics.power import Plan, Spreads


def test_with_no_item_effects_the_plan_is_that_of_a_t_test():
    paired = Plan(0.3, Spreads(1, 0, 0.5, 0, 1e-4), "crossed")
    assert paired.power(25, 50) == pytest.approx(
        TTestPower().power(0.3 / 0.5**0.5, 25, 0.05), abs=0.002
    )
    groups = Plan(0.5, Spreads(1, 0, 0, 0, 1e-4), "between")
    assert groups.listeners_needed(50) == 2 * np.ceil(
        TTestIndPower().solve_power(0.5, None, 0.05, 0.8)
    )


@pytest.mark.slow
def test_the_predicted_power_is_the_simulated_one():
    case = Simulation("unrounded ratings", "within", 10, 8, (3, 3.4))
    assert power.predicted(case) == pytest.approx(power.simulated(case, 250), abs=0.05)


def test_too_few_items_cannot_be_made_up_for_by_listeners():
    plan = Plan(0.2)
    record = harness.plan(0.2, items=10)
    assert record["listeners"] is None and record["fewest_items"] > 10
    assert "More listeners cannot help" in str(record)
    needed = plan.listeners_needed(50)
    assert plan.power(needed - 2, 50) < 0.8 <= plan.power(needed, 50)


def test_a_pilot_gives_the_variances(escucha, tmp_path):
    pilot = Simulation("unrounded ratings", "crossed", 60, 60, (3, 3.2))
    as_table(pilot.draw(np.random.default_rng(0))).to_csv(tmp_path / "pilot.csv", index=False)
    arguments = "--difference", 0.3, "--items", 40, "--sd-item", 1, "--json"
    planned = json.loads(escucha("plan", tmp_path / "pilot.csv", *arguments).stdout)
    assert list(planned["spreads"].values()) == pytest.approx([0.5, 1, 0.2, 0.25, 0.7], rel=0.25)
    assert planned["listeners"] == pytest.approx(Plan(0.3).listeners_needed(40), abs=6)


@pytest.mark.slow
def test_a_small_pilot_seldom_makes_the_plan_too_hopeful():
    pilot = Simulation("unrounded ratings", "within", 10, 8, (3, 3.2))
    random = np.random.default_rng(0)
    real_powers = []
    for _ in range(25):
        scored = harness.score(as_table(pilot.draw(random)), screening=False)
        items = harness.plan(0.3, listeners=30, pilot=scored)["items"] or 1000
        real_powers.append(Plan(0.3, pilot.spreads).power(30, items))
    assert np.mean(np.array(real_powers) >= 0.8) >= 0.85


def test_no_design_with_enough_power_has_fewer_than_the_fewest_items():
    record = harness.plan(0.5, items=7)
    assert record["power"] >= 0.8 and record["fewest_items"] == 7

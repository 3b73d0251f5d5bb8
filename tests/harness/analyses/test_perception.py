"""Curves, d′ and thresholds, against lme4, statsmodels and planted truths."""

import json

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm

from benchmarks import perception_truths as truths
from harness import score
from harness.statistics.thresholds import pseudo_values
from synth.errors import EscuchaError
from tests.studies import Site, make_study, one_test


def curve_of(table, **options):
    scored = score(table, along="step", toward="p", screening=False, **options)
    return scored["curves"][0], " ".join(scored.text().split())


def test_boundaries_agree_with_lme4_on_real_answers(shared):
    folder = shared / "data" / "listening" / "vot-identification"
    scored = score(folder / "answers.csv.gz", columns={"system": "group"}, along="VOT", toward="p")
    groups = json.loads((folder / "expected.json").read_text("utf-8"))["groups"]
    assert [curve["system"] for curve in scored["curves"]] == list(groups)
    for curve, lme4 in zip(scored["curves"], groups.values(), strict=True):
        assert (curve["n"], curve["listeners"]) == (lme4["n"], lme4["listeners"])
        assert curve["boundary"] == pytest.approx(lme4["boundary_ms"], abs=0.1)
        assert curve["slope"] == pytest.approx(lme4["slope_logit_per_ms"], abs=0.001)
        assert 0.7 < (curve["ci_high"] - curve["ci_low"]) / (3.92 * lme4["boundary_se"]) < 2.5


def test_a_curve_does_not_depend_on_the_unit_or_direction_of_its_column():
    table = truths.identification(np.random.default_rng(1), 12, 1)
    plain, _ = curve_of(table)
    turned, _ = curve_of(table.assign(step=500 - 10 * table["step"]))
    assert plain["ci_low"] < truths.BOUNDARY < plain["ci_high"]
    assert turned["ci_low"] == pytest.approx(500 - 10 * plain["ci_high"], abs=0.05)
    assert turned["slope"] == pytest.approx(-plain["slope"] / 10, rel=0.01)


def test_a_listener_with_one_response_is_named_and_left_out():
    table = truths.identification(np.random.default_rng(2), 6, 1)
    without, _ = curve_of(table[table["listener"] != 3])
    curve, text = curve_of(
        table.assign(response=table["response"].mask(table["listener"] == 3, "b"))
    )
    assert curve["constant_listeners"] == "3" and curve["boundary"] == without["boundary"]
    assert "3 always gave one response, and so has no boundary" in text


@pytest.mark.parametrize(
    ("chosen", "reason"),
    [
        (lambda t: t["repeat"] % 2, "not shown to change"),
        (lambda t: t["repeat"] * 2 < t["step"], "does not cross one half"),
        (lambda t: t["listener"] % 2, "always gave one response"),
    ],
)
def test_a_curve_with_no_boundary_says_why(chosen, reason):
    table = truths.identification(np.random.default_rng(3), 6, 1)
    curve, text = curve_of(table.assign(response=np.where(chosen(table), "p", "b")))
    assert curve["boundary"] is None and reason in curve["not_estimable"] and reason in text


def test_a_perfect_step_has_its_boundary_between_the_two_steps():
    table = truths.identification(np.random.default_rng(4), 4, 1)
    curve, _ = curve_of(table.assign(response=np.where(table["step"] > 2, "p", "b")))
    assert curve["boundary"] == pytest.approx(2.5, abs=0.1)


@pytest.mark.parametrize(
    ("changes", "options", "message"),
    [
        ({}, {"along": "stpe", "toward": "p"}, "no column 'stpe'.*step"),
        ({"step": "low"}, {"along": "step", "toward": "p"}, "'step', 'low' is not a number"),
        ({}, {"along": "step", "toward": "t"}, "no response is 't'"),
        ({"score": 3}, {"along": "step"}, "answers of two kinds"),
    ],
)
def test_what_cannot_make_a_curve_is_refused(changes, options, message):
    table = truths.identification(np.random.default_rng(5), 2, 1)
    with pytest.raises(EscuchaError, match=message):
        score(table.assign(**changes), **options)


def test_d_prime_is_that_of_the_counts():
    table, _ = truths.same_or_different(np.random.default_rng(6), 9, 11)
    place = table.groupby("different").cumcount()
    # 83.5 of 100 hits, and 30.5 of 100 false alarms. The z scores are from a printed table.
    right = np.where(table["different"], place < 83, place >= 30)
    [pair] = score(table.assign(score=right * 1), screening=False)["pairs"]
    assert pair["d_prime"] == pytest.approx(0.9741 + 0.5101, abs=0.001)
    assert pair["bias"] == pytest.approx((0.5101 - 0.9741) / 2, abs=0.001)
    assert pair["d_prime_ci_low"] < pair["d_prime"] < pair["d_prime_ci_high"]


def test_thresholds_are_those_of_a_logistic_regression():
    table = truths.tracks(np.random.default_rng(7), 8, spread_db=2)
    design = np.column_stack([pd.get_dummies(table["listener"], dtype=float), table["snr_db"]])
    outcome = np.column_stack([table["score"], 5 - table["score"]])
    *heights, slope = sm.GLM(outcome, design, sm.families.Binomial()).fit().params
    columns = (table[name].to_numpy() for name in ("snr_db", "score", "score_max", "listener"))
    values = pseudo_values(*columns).reshape(8, 20)
    assert values.mean(axis=1) == pytest.approx(-np.array(heights) / slope, abs=0.02)


def test_a_lower_threshold_wins_and_a_track_with_none_is_left_out():
    random = np.random.default_rng(8)
    usual, clearer = truths.tracks(random, 8, 1), truths.tracks(random, 8, 1)
    clearer = clearer.assign(system="b", snr_db=clearer["snr_db"] - 3)
    usual.loc[usual["listener"] == 0, "score"] = 0
    scored = score(pd.concat([usual, clearer]))
    assert [(s["listeners"], round(s["mean"] / 3)) for s in scored["scores"]] == [(7, -2), (8, -3)]
    assert [(f["better"], f["worse"]) for f in scored["findings"]] == [("b", "a")]
    assert any("1 track of a gave no threshold" in warning for warning in scored["warnings"])


@pytest.mark.parametrize("name", ["srt", "ax", "identification", "speaker", "dcr", "p835"])
def test_a_foreign_file_may_use_a_protocols_name_for_scores_of_its_own(name):
    table = pd.DataFrame({"listener": [*"abcd"], "system": "x", "score": [-7.5, -6, -8, -6.5]})
    assert [s["mean"] for s in score(table.assign(protocol=name))["scores"]] == [-7]


def test_a_boundary_that_rests_on_an_exclusion_is_said_to(tmp_path):
    test = one_test("identification", along="step", items="steps.csv", repeats=4)
    make_study(tmp_path, [test], systems=["steps"], items=6, screening={"agreement": "exclude"})
    (tmp_path / "steps.csv").write_text("id,step\n" + "".join(f"i{n},{n}\n" for n in range(6)))
    site, random = Site(tmp_path), np.random.default_rng(0)
    for slope in 2, 2, 2, 2, -2:
        listener = site.listener()

        def respond(sent, listener=listener, slope=slope):
            step = int(site.trial(listener, sent["trial"]).factors["step"])
            return "p" if random.logistic() < slope * (step - 2.5) else "b"

        listener.take(respond=respond)
    scored = score(tmp_path)
    assert len(scored.excluded) == 1 and scored["curves"][0]["boundary"]
    assert score(tmp_path, screening=False)["curves"][0]["boundary"] is None
    text = " ".join(scored.text().split())
    assert "whether there is a boundary depends on the exclusions" in text
    assert "no overall verdict" not in text

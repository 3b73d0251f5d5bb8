"""`design: adaptive` and `stop`, through the site."""

from collections import Counter
from random import Random

import numpy as np
import pytest
from scipy.special import expit
from scipy.stats import kendalltau

import harness
from harness.sessions.withdrawal import withdraw_listener
from harness.store import tables
from harness.store.database import set_closed
from synth.errors import EscuchaError
from tests.studies import Site, edit_study, make_study, one_test

NAMES = [f"sys{number}" for number in range(8)]
WORTH = dict(zip(NAMES, np.linspace(0, 7, 8), strict=True))


def judge(site, listener, random):
    """A listener who follows the worths."""

    def respond(trial):
        a, b = (clip.system for clip in site.trial(listener, trial["trial"]).clips[-2:])
        gap = WORTH[a] - WORTH[b]
        if trial["form"]["scale"]:
            return int(np.clip(round(-gap / 3 + random.gauss(0, 0.7)), -3, 3))
        return "A" if random.random() < expit(gap) else "B"

    return respond


@pytest.mark.parametrize("protocol", ["preference", "cmos"])
@pytest.mark.slow
def test_listeners_at_work_together_on_two_servers_get_the_close_pairs(tmp_path, protocol):
    make_study(tmp_path, [one_test(protocol, design="adaptive")], systems=NAMES, items=30)
    sites, random = [Site(tmp_path), Site(tmp_path)], Random(1)
    with sites[0].store, sites[1].store:
        listeners = [sites[0].listener() for _ in range(20)]
        for step in range(31):
            for number, one in enumerate(listeners):
                one.send = (site := sites[(number + step) % 2]).send
                loaded = site.trial(one, step + 2) if step < 30 else None
                one.take(1, judge(site, one, random))
                assert loaded is None or site.trial(one, step + 2) == loaded
    rows = harness.answers(tmp_path).query("role == 'test'")
    assert set(rows["pairing"]) == {"adaptive"}
    assert set(rows.groupby(["listener", "item"]).size()) == {1} and len(rows) == 600
    orders = Counter(zip(rows["system"], rows["other_system"], strict=True))
    chosen = Counter(map(tuple, rows.query("trial > 2")[["system", "other_system"]].to_numpy()))
    assert max(abs(n - chosen[b, a]) for (a, b), n in chosen.items()) <= 1
    neighbours = sum(n for (a, b), n in orders.items() if abs(WORTH[a] - WORTH[b]) < 1.5)
    assert neighbours > 1.8 * 600 * 7 / 28

    scored = harness.score(tmp_path, screening=False)
    totals = {s["system"]: s["mean"] for s in scored["scores"] if s["domain"] == "all"}
    assert kendalltau([totals[name] for name in NAMES], range(8))[0] > 0.9
    contrasts = {(c["a"], c["b"]): c for c in scored["contrasts"] if c["domain"] == "all"}
    assert len(contrasts) == 28 and contrasts["sys0", "sys7"]["p_corrected"] < 0.001
    if protocol == "preference":
        truth = 100 * np.mean([expit(WORTH["sys6"] - w) for s, w in WORTH.items() if s != "sys6"])
        assert totals["sys6"] == pytest.approx(truth, abs=8) and len(scored["worths"]) == 8
    assert "chosen from all answers so far" in scored.document.methods


def test_only_tests_that_rank_pairs_can_adapt(tmp_path):
    with pytest.raises(EscuchaError, match="only preference, cmos and xab"):
        harness.load_study(make_study(tmp_path, [one_test("abx", design="adaptive")]))


@pytest.mark.slow
def test_a_system_added_to_an_adaptive_test_is_placed_first(tmp_path):
    test = one_test("xab", design="adaptive", reference="sys0", items="items.csv")
    make_study(tmp_path, [test], systems=NAMES[:6], items=20)
    random = Random(2)
    for amend in False, True:
        site = Site(tmp_path, amend=amend)
        with site.store:
            for _ in range(1 if amend else 15):
                one = site.listener()
                one.take(respond=judge(site, one, random))
        make_study(tmp_path, [test], systems=NAMES[:7], items=20)
    last = harness.answers(tmp_path).query("version == 2 and role == 'test'")
    assert (last[["system", "other_system"]] == "sys6").any(axis=1).mean() > 0.6


@pytest.mark.slow
def test_the_study_closes_itself_once_it_knows(tmp_path):
    make_study(tmp_path, systems=NAMES[:2], items=12, stop={"test": "mos-test", "margin": 0.3})
    site, random = Site(tmp_path), Random(3)

    def finish(one):
        def respond(trial):
            better = site.trial(one, trial["trial"]).clips[0].system == "sys1"
            return 1 + 2 * better + random.randrange(3)

        one.take(respond=respond)

    with site.store:
        for _ in range(9):
            finish(site.listener())
        page = f"{site.sign_in()}live"
        assert "Settled: 1 of 1 pair" in site.client.get(page).text
        last, straggler = site.listener(), site.listener()
        finish(last)
        assert (refused := site.listener()).status == 403 and refused.reply["reason"] == "closed"
        finish(straggler)
        assert "the question was answered" in site.client.get(page).text
        set_closed(site.store, False)
        assert site.listener().status == 201
    watched = harness.score(tmp_path)
    assert "The rule was met after 10 listeners" in watched.document.methods
    edit_study(tmp_path, stop=None)
    assert harness.score(tmp_path)["contrasts"] == watched["contrasts"]
    export = harness.answers(tmp_path)
    assert harness.score(export)["contrasts"] == watched["contrasts"]
    plain = harness.score(export.drop(columns="scoring_metadata"))["contrasts"][-1]
    wide = watched["contrasts"][-1]
    assert wide["p"] == pytest.approx(7 * plain["p"]) and wide["ci_low"] < plain["ci_low"]


@pytest.mark.parametrize(
    ("stop", "message"),
    [
        ({"test": "mos-tset", "margin": 1}, "Did you mean 'mos-test'"),
        ({"test": "mos-test", "margin": 0}, "margin"),
        ({"test": "rhyme-test", "margin": 0.05}, "percentage points"),
    ],
)
def test_a_rule_that_cannot_work_is_refused(tmp_path, stop, message):
    with pytest.raises(EscuchaError, match=message):
        harness.load_study(make_study(tmp_path, [one_test("rhyme"), one_test("mos")], stop=stop))


def test_a_rehearsal_shows_the_saving(tmp_path, command):
    make_study(tmp_path, items=24, stop={"test": "mos-test", "margin": 0.3})
    printed = command("rehearse", tmp_path, "--listeners", 80, "--effect", 1.2)
    assert "closed the study after 10 simulated listeners, of at most 80" in " ".join(
        printed.split()
    )
    assert harness.answers(tmp_path, rehearsal=True)["listener"].nunique() == 10


def test_a_withdrawal_leaves_nothing_in_the_tally(tmp_path, database):
    make_study(tmp_path, [one_test("preference", design="adaptive")], systems=NAMES[:3], items=6)
    site = Site(tmp_path, database=database)
    with site.store:
        for seed in range(3):
            listener = site.listener()
            listener.take(respond=judge(site, listener, Random(seed)))
        withdraw_listener(site.store, 2)
        with site.store.reading() as connection:
            tally = connection.execute(tables.pairs.select()).all()

    rows = harness.answers(tmp_path, database=database).query("role == 'test'")
    assert len(rows) == sum(pair.answers for pair in tally) == 12
    winners = rows["system"].where(rows["score"] == 1, rows["other_system"])
    losers = rows["other_system"].where(rows["score"] == 1, rows["system"])
    wins = Counter(zip(winners, losers, strict=True))
    for pair in tally:
        assert pair.wins == wins[pair.first, pair.second]
        assert pair.answers - pair.wins == wins[pair.second, pair.first]

import re

import pytest

from harness.sessions.export import answer_table
from tests.studies import SYSTEMS, Listener, Site, make_study, rows_of
from webtest.site import experimenter_path


@pytest.fixture
def site(tmp_path):
    site = Site(make_study(tmp_path, title="<b>Mine</b>"))
    site.home = f"/{experimenter_path(site.sessions)}"
    return site


def test_no_route_but_the_listeners_exists_without_the_secret(site):
    secret = site.home.split("/")[2]
    guarded = [
        r
        for r in site.app.url_map.iter_rules()
        if r.endpoint.split(".")[0] not in ("listener", "static") and "_files" not in r.endpoint
    ]
    assert len(secret) >= 32 and len(guarded) > 10
    assert not [rule for rule in site.app.url_map.iter_rules() if "simulator" in rule.endpoint]
    for rule in guarded:
        assert secret in rule.rule
        for guess in ("", secret[:-1], secret.swapcase()):
            path = re.sub("<[^>]+>", "1", rule.rule.replace(secret, guess))
            for method in rule.methods:
                assert (
                    site.client.open(path, method=method, follow_redirects=True).status_code == 404
                )


def test_every_reply_carries_the_strict_policy(site):
    for path in ("/", site.home, "/absent"):
        policy = site.client.get(path).headers["Content-Security-Policy"]
        assert "default-src 'none'" in policy and "unsafe" not in policy


def test_the_overview_follows_listeners_as_they_come(site):
    assert site.client.get(f"{site.home}report.html").status_code == 302
    assert "&lt;b&gt;Mine" in site.client.get(site.home).text
    site.listener("?PROLIFIC_PID=<i>p</i>").take(respond=lambda trial: 4)
    site.listener().take(1)
    text = " ".join(re.sub("<[^>]+>", " ", site.client.get(f"{site.home}live").text).split())
    assert "Started 2 Finished 1 Excluded 0 Withdrawn 0 Scored answers 4" in text
    assert "Domain alfasys bravosys d0 1 1 d1 1 1" in text
    assert "4.00" in text and "L002 unfinished 1/5" in text and "&lt;i&gt;p" in text
    assert len(rows_of(site.client.get(f"{site.home}answers.csv").text)) == 6
    assert [
        row["pay"] for row in rows_of(site.client.get(f"{site.home}participants.csv").text)
    ] == ["yes", "no"]
    assert SYSTEMS[0] in site.client.get(f"{site.home}report.html").text


def test_with_only_a_training_answer_the_report_leads_to_the_overview(site):
    assert site.listener().take(1)[0]["training"]
    reply = site.client.get(f"{site.home}report.html")
    assert (reply.status_code, reply.location) == (302, site.home)


def test_the_grid_plays_every_stimulus(site):
    urls = re.findall(r'data-audio="([^"]+)"', site.client.get(f"{site.home}stimuli").text)
    assert len({site.client.get(url).data for url in urls}) == 8
    assert site.client.get(f"{site.home}audio/..%2fmanifest.wav").status_code == 404


def test_a_preview_stores_nothing(site):
    preview = Listener(
        lambda method, path, body: site.send(method, f"{site.home}preview{path}", body)
    )
    taken = preview.take()
    assert len(taken) == 5 and site.client.get(taken[0]["audio"][0]).status_code == 200
    site.listener().take(1)
    assert answer_table(site.store)["listener"].tolist() == ["L001"]


def test_closing_stops_newcomers_and_lets_others_finish(site):
    begun = site.listener()
    site.client.post(f"{site.home}closed", data={"closed": "yes"})
    assert site.listener().reply["reason"] == "closed"
    assert len(begun.take()) == 5
    site.client.post(f"{site.home}closed", data={"closed": "no"})
    assert site.listener().status == 201

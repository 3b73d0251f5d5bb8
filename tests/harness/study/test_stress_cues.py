"""The template `stress-cues`, from text to curves."""

from collections import Counter

import pytest

import harness
from synth.continuum import Continuum
from tests.studies import Site

SYSTEMS = [f"stress-cue-{cue}" for cue in ("duration", "f0", "level", "all")]


def boundaries(scored):
    return {c["system"]: c["boundary"] for c in scored["curves"] if c["listener_type"] == "all"}


def test_it_is_checked_and_rehearsed_with_nothing_synthesized(tmp_path, command, monkeypatch):
    monkeypatch.delattr(Continuum, "of_texts")
    command("init", tmp_path, "--template", "stress-cues")
    command("check", tmp_path)
    assert harness.load_study(tmp_path).warnings == ()
    harness.rehearse(tmp_path, listeners=10, effect=0)
    found = boundaries(harness.score(tmp_path, rehearsal=True))
    assert found == pytest.approx(dict.fromkeys(SYSTEMS, 4), abs=0.6)


def test_it_is_served_and_gives_each_cue_the_boundary_that_listeners_had(tmp_path, command):
    command("init", tmp_path, "--template", "stress-cues")
    site, planted, sounds = Site(tmp_path), dict(zip(SYSTEMS, (3, 4, 5, 4), strict=True)), set()
    for number in range(4):
        listener, heard = site.listener(), Counter()

        def respond(sent, listener=listener, number=number, heard=heard):
            trial = site.trial(listener, sent["trial"])
            sounds.add(trial.clips[0].digest)
            system, step = trial.clips[0].system, int(trial.factors["step"])
            heard[system, step] += trial.role == "test"
            # Every stimulus meets each of four offsets twice, so each curve is symmetric.
            offset = (2 * heard[system, step] + number) % 4 - 1.5
            return "terminó" if step + offset > planted[system] else "término"

        assert len(listener.take(respond=respond)) == 1 + 4 * 7 * 2
    assert len(sounds) >= 4 * 6 + 1  # The systems may share their midpoint.
    assert boundaries(harness.score(tmp_path)) == pytest.approx(planted, abs=0.2)

"""A study that has answers keeps its audio through upgrades, and still notices the user's edits."""

import re
import shutil
from pathlib import Path

import numpy as np
import pytest

import harness
from harness.core.items import Item
from harness.exports.answers import answer_table
from harness.stimuli import noise
from harness.stimuli.cache import StimulusFolder
from harness.systems import base
from harness.systems.method import MethodSystem
from synth import version
from synth.audio import Audio
from synth.errors import EscuchaError
from tests.studies import SYSTEMS, Site, edit_study, make_study, rows_of, save, voice_like

FORMATS = Path(__file__).parents[2] / "formats"
ALFA, BRAVO = SYSTEMS[:2]
METHODS = {"psola": {"method": "td-psola"}, "lpc": {"method": "residual-lpc"}}
OTHER_SYNTHESIZER = r"version \d+ of the synthesizer.*--new-version"


@pytest.fixture(autouse=True)
def quick_synthesizer(monkeypatch):
    """Put a tone in the synthesizer's place. It depends on the text, the method and the version."""

    def speak(system, script):
        f0 = 90 + sum(map(ord, script + system.describe())) % 60 + 7 * version.SYNTHESIZER_VERSION
        return Audio(voice_like(0.4 + 0.01 * version.SYNTHESIZER_VERSION, 8000, f0), 8000)

    monkeypatch.setattr(MethodSystem, "_speak", speak)
    monkeypatch.setattr("harness.stimuli.rendering.ensure_voice", lambda voice: None)


@pytest.fixture
def upgrade(monkeypatch):
    """Return a function that changes the cache's keys, the decoder's output and the synthesizer."""
    read_audio = base.read_audio

    def read_otherwise(path, **options):
        audio = read_audio(path, **options)
        error = np.random.default_rng(0).normal(0, 1e-4, audio.samples.shape)
        return Audio(audio.samples + error, audio.rate)

    def apply():
        monkeypatch.setattr("harness.stimuli.cache.RENDERING_VERSION", 99)
        monkeypatch.setattr("harness.stimuli.cache._NOTE_FORMAT", 99)
        monkeypatch.setattr("harness.systems.base.read_audio", read_otherwise)
        monkeypatch.setattr("harness.stimuli.noise.read_audio", read_otherwise)
        monkeypatch.setattr(version, "SYNTHESIZER_VERSION", version.SYNTHESIZER_VERSION + 1)
        noise.noise_loop.cache_clear()

    return apply


def files(study):
    rows = rows_of((study / "stimuli" / "manifest.csv").read_text("utf-8"))
    return {(r["test"], r["condition"], r["system"], r["item"]): r["path"] for r in rows}


def mixed_study(folder, **keys):
    make_study(folder, items=2, **keys)
    edit_study(folder, systems={ALFA: {"folder": f"audio/{ALFA}"}, **METHODS})
    return folder


def answered(study, **options):
    Site(study, **options).listener("?PROLIFIC_PID=half-way").take(1)
    return study


def released(folder, name):
    """Copy a study that an earlier release served, with a listener who is half way."""
    return shutil.copytree(FORMATS / name, folder / "study")


def assert_half_way_listener_resumes(site, **answers):
    listener = site.listener("?PROLIFIC_PID=half-way", **answers)
    assert listener.status == 200
    assert site.client.get(listener.next()["audio"][0]).status_code == 200
    assert listener.next()["trial"] > 1


@pytest.mark.parametrize("cache", ["kept", "deleted"])
def test_an_upgrade_changes_no_file_of_a_study_with_answers(tmp_path, upgrade, cache):
    save(tmp_path / "cafe.flac", np.random.default_rng(1).normal(0, 0.1, 16000))
    conditions = {"quiet": {}, "cafe": {"snr_db": 0, "noise": "cafe.flac"}}
    study = mixed_study(tmp_path, conditions=conditions, audio={"per": "system"})
    heard = files(answered(study))
    upgrade()
    if cache == "deleted":
        shutil.rmtree(study / "stimuli" / ".cache")
    assert set(harness.render(study)["path"]) == set(heard.values())
    site = Site(study)
    assert (site.sessions.version, files(study)) == (1, heard)
    assert_half_way_listener_resumes(site)


@pytest.mark.parametrize("cache", ["kept", "deleted"])
@pytest.mark.parametrize(
    ("name", "answers"),
    [("study-1", {"listener_type": "expert"}), ("study-2", {"question": "yes"}), ("methods-2", {})],
)
def test_a_released_study_goes_on_with_its_files(tmp_path, upgrade, name, answers, cache):
    study = released(tmp_path, name)
    heard = files(study)
    upgrade()
    if cache == "deleted":
        shutil.rmtree(study / "stimuli" / ".cache")
    harness.render(study)
    assert files(study) == heard
    shutil.rmtree(study / "stimuli" / ".cache", ignore_errors=True)
    site = Site(study)
    assert (site.sessions.version, files(study)) == (1, heard)
    assert_half_way_listener_resumes(site, **answers)
    assert set(answer_table(site.store)["version"]) == {1}


def test_measure_and_samples_use_the_files_that_were_heard(tmp_path, upgrade, command):
    measures = [{"id": "mcd", "reference": ALFA}]
    study = mixed_study(tmp_path / "study", measures=measures, audio={"rate": 8000})
    heard = {Path(path).name for path in files(answered(study)).values()}
    before = harness.measure(study)["measures"]
    upgrade()
    shutil.rmtree(study / "stimuli" / ".cache")
    assert harness.measure(study)["measures"] == before
    command("samples", study, "-o", tmp_path / "page")
    assert {path.name for path in (tmp_path / "page" / "clips").iterdir()} == heard


def test_a_reference_is_not_made_by_another_synthesizer_than_its_clips(tmp_path, upgrade):
    measures = [{"id": "mcd", "reference": "psola"}]
    study = answered(mixed_study(tmp_path, conditions={"noisy": {"snr_db": 9}}, measures=measures))
    before = harness.measure(study)["measures"]
    upgrade()
    assert harness.measure(study)["measures"] == before
    shutil.rmtree(study / "stimuli" / ".cache")
    with pytest.raises(EscuchaError, match=OTHER_SYNTHESIZER):
        harness.measure(study)


def test_a_study_with_no_answers_is_rendered_again(tmp_path, upgrade):
    study = mixed_study(tmp_path)
    Site(study).listener()
    before = files(study)
    upgrade()
    assert Site(study).sessions.version == 2
    assert not set(files(study).values()) & set(before.values())


def test_a_released_study_with_no_answers_takes_the_present_synthesizer(tmp_path):
    study = released(tmp_path, "methods-2")
    before = files(study)
    (study / "answers.sqlite").unlink()
    Site(study)
    assert not [
        slot for slot in before if slot[2] in METHODS and files(study)[slot] == before[slot]
    ]


def add_method(study):
    systems = harness.load_study(study).file.systems
    edit_study(study, systems={**systems, "hnm": {"method": "hnm"}})


def add_item(study):
    with (study / "items.csv").open("a", encoding="utf-8") as items:
        items.write("i9,mesa,other,d0\n")
    for folder in (study / "audio").iterdir():
        save(folder / "i9.wav", voice_like(0.1, rate=8000), 8000)


def replace_the_methods(study):
    systems = {ALFA: {"folder": f"audio/{ALFA}"}, "hnm": {"method": "hnm"}}
    edit_study(study, systems=systems)


@pytest.mark.parametrize("origin", ["present", "released", "released, cache deleted"])
@pytest.mark.parametrize("edit", [add_method, add_item, replace_the_methods])
def test_nothing_newly_synthesized_joins_answers_to_old_audio(tmp_path, upgrade, edit, origin):
    study = (
        answered(mixed_study(tmp_path)) if origin == "present" else released(tmp_path, "methods-2")
    )
    heard = files(study)
    upgrade()
    if "deleted" in origin:
        shutil.rmtree(study / "stimuli" / ".cache")
    edit(study)
    for attempt in harness.render, Site, lambda study: Site(study, amend=True):
        with pytest.raises(EscuchaError, match=OTHER_SYNTHESIZER):
            attempt(study)
    assert Site(study, new_version=True).sessions.version == 2
    assert not set(files(study).values()) & set(heard.values())
    assert Site(study).sessions.version == 2


def test_an_amendment_may_add_a_method_of_the_same_version_or_a_recording(tmp_path, upgrade):
    study = answered(mixed_study(tmp_path))
    add_method(study)
    assert Site(study, amend=True).sessions.version == 2
    heard = files(study)
    upgrade()
    systems = harness.load_study(study).file.systems
    edit_study(study, systems={**systems, BRAVO: {"folder": f"audio/{BRAVO}"}})
    assert Site(study, amend=True).sessions.version == 3
    assert files(study).items() > heard.items()


def change_a_recording(study):
    save(next((study / "audio" / ALFA).glob("i0.*")), voice_like(0.1, 8000, f0=210), 8000)


def change_a_method(study):
    systems = harness.load_study(study).file.systems
    edit_study(study, systems={**systems, "psola": {"method": "td-psola", "rate": 1.2}})


def change_a_text(study):
    items = study / "items.csv"
    items.write_text(items.read_text("utf-8").replace("i0,pata", "i0,pala"), "utf-8")


def change_the_level(study):
    edit_study(study, audio={"level_db": -29})


@pytest.mark.parametrize("origin", ["present", "released", "released, cache deleted"])
@pytest.mark.parametrize(
    "edit", [change_a_recording, change_a_method, change_a_text, change_the_level]
)
def test_the_users_own_change_is_refused_until_it_is_undone(tmp_path, upgrade, edit, origin):
    if origin == "present":
        study = answered(mixed_study(tmp_path / "study"))
    else:
        study = released(tmp_path, "methods-2")
    heard = files(study)
    as_it_was = shutil.copytree(study, tmp_path / "copy", ignore=lambda *_: ["stimuli"])
    upgrade()
    if "deleted" in origin:
        shutil.rmtree(study / "stimuli" / ".cache")
    edit(study)
    with pytest.raises(EscuchaError, match=r"Listeners have answered.*--new-version"):
        Site(study)
    shutil.copytree(
        as_it_was, study, dirs_exist_ok=True, ignore=shutil.ignore_patterns("*.sqlite*")
    )
    assert (Site(study).sessions.version, files(study)) == (1, heard)


def test_a_store_elsewhere_keeps_the_audio_for_commands_that_cannot_see_it(tmp_path, upgrade):
    database = str(tmp_path / "elsewhere.sqlite")
    study = answered(mixed_study(tmp_path / "study"), database=database)
    heard = files(study)
    upgrade()
    harness.render(study)
    assert files(study) == heard
    assert Site(study, database=database).sessions.version == 1


def test_a_released_study_whose_store_is_elsewhere_keeps_its_audio(tmp_path, upgrade):
    study = released(tmp_path, "methods-2")
    database = str(shutil.move(study / "answers.sqlite", tmp_path))
    heard = files(study)
    upgrade()
    harness.render(study)
    assert files(study) == heard
    assert Site(study, database=database).sessions.version == 1


def test_rendering_for_a_new_version_leaves_the_old_one_able_to_go_on(tmp_path, upgrade, command):
    heard = files(answered(mixed_study(tmp_path)))
    upgrade()
    assert "6 made" in command("render", tmp_path, "--new-version")
    assert (Site(tmp_path).sessions.version, files(tmp_path)) == (1, heard)


def test_a_lost_file_is_made_again_only_if_it_comes_out_the_same(tmp_path, upgrade):
    heard = files(answered(mixed_study(tmp_path)))
    lost = tmp_path / "stimuli" / heard["mos-test", "", ALFA, "i0"]
    lost.unlink()
    assert Site(tmp_path).sessions.version == 1
    lost.unlink()
    upgrade()
    with pytest.raises(EscuchaError, match=re.escape(f"{lost}, which is lost or damaged")):
        harness.render(tmp_path)


def test_a_damaged_record_is_not_taken_for_an_absent_one(tmp_path):
    answered(mixed_study(tmp_path))
    [record] = (StimulusFolder.of_study(tmp_path).root / "records").iterdir()
    record.write_bytes(record.read_bytes()[:50])
    with pytest.raises(EscuchaError, match="damaged"):
        Site(tmp_path)


def test_the_identity_of_a_source_is_as_it_was_released(tmp_path):
    """Records are looked up by these, so a change would lose the audio of running studies."""
    (tmp_path / "audio").mkdir()
    (tmp_path / "audio" / "a.wav").write_bytes(b"any content")
    (tmp_path / "items.csv").write_text("id,text,step\na,pata,2\n")
    (tmp_path / "study.yaml").write_text(IDENTITY_STUDY)
    systems = harness.load_study(tmp_path).systems
    item = Item("a", text="pata", columns={"step": "2"})
    identities = {name: own.source(item, "Diga pata").identity for name, own in systems.items()}
    assert identities == RELEASED_IDENTITIES


IDENTITY_STUDY = """\
title: T
systems:
  method: {method: residual-lpc, rate: 1.2}
  folder: {folder: audio}
  resynthesis: {folder: audio, method: td-psola, pitch: 1.1}
  command: {command: [tts, "{pho}", "{wav}"], symbols: es1}
  continuum: {continuum: [término, terminó], steps: 5}
tests: [{id: mos, protocol: mos, items: items.csv}]
"""
RELEASED_IDENTITIES = {
    "method": "6845d4235c57b44a3f03ddadae289652",
    "folder": "c389d54755e92e308615dc72399dfa7c",
    "resynthesis": "da72ef5dfd2b4b34595358aa14549a58",
    "command": "a73e585542a9957758ae2c5eb36c6026",
    "continuum": "f51ee2323eeb70567d5a0d5a1ee99c7b",
}

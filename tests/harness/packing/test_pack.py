"""A pack serves what its study would, without the study."""

import shutil
import sys
import tomllib
from pathlib import Path

import pytest

import harness
from harness.packing.identity import identity_of
from harness.packing.opening import rendered_pack_or_study, require_lasting_store
from harness.packing.public_address import recruitment_links
from harness.protocols import PROTOCOLS
from harness.study.schema import Recruitment
from synth.errors import EscuchaError
from tests.studies import SYSTEMS, Site, edit_study, make_study, one_test


@pytest.fixture
def study(tmp_path):
    return make_study(tmp_path / "study")


@pytest.fixture
def pack(tmp_path):
    return tmp_path / "pack"


def test_every_protocol_gives_the_same_trials_and_methods_from_its_pack(tmp_path, pack, command):
    study = make_study(
        tmp_path / "study",
        [one_test(protocol) for protocol in PROTOCOLS],
        systems=SYSTEMS,
        items=2,
        screening={"headphones": "antiphase"},
        closing_questions=[{"id": "age", "text": "¿Edad?", "options": ["joven", "mayor"]}],
    )
    command("pack", study, "-o", pack)
    original = rendered_pack_or_study(study)
    shutil.rmtree(study / "audio")
    packed = rendered_pack_or_study(pack)
    for listener in range(2):
        assert packed.trials(listener, listener) == original.trials(listener, listener)
    assert identity_of(packed) == identity_of(original)
    assert "The systems were alfasys, bravosys and charliesys." in packed.frozen_methods


def test_processed_systems_and_conditions_are_packed_without_their_steps(study, pack, command):
    systems = {
        "clean": {"folder": "audio/alfasys"},
        "rough": {"from": "clean", "process": [{"mnru": 10}]},
        "worst": {"from": "clean", "process": [{"mnru": 0}]},
    }
    test = one_test("mushra", items="items.csv", reference="clean", anchors=["worst"])
    conditions = {"phone": {"after": [{"band": "telephone"}]}}
    edit_study(study, systems=systems, tests=[test], conditions=conditions)
    command("pack", study, "-o", pack)
    original, packed = rendered_pack_or_study(study), rendered_pack_or_study(pack)
    assert packed.trials(1, 0) == original.trials(1, 0)
    assert identity_of(packed) == identity_of(original)
    assert "mnru" not in (pack / "study.yaml").read_text("utf-8")
    assert Site(pack).listener().take()


def test_a_pack_holds_no_command_no_answer_no_secret_and_no_id(study, pack, command):
    copy = "import shutil, sys; shutil.copy('audio/bravosys/i0.wav', sys.argv[1])"
    made = {"command": [sys.executable, "-c", copy, "{wav}", "--key=PASSW0RD"], "name": "Made"}
    (study / "earlier.csv").write_text("participant\nCameBefore\n")
    (study / "words.toml").write_text('consent = "From a file"')
    edit_study(
        study,
        wording="words.toml",
        systems={"alfasys": {"folder": "audio/alfasys"}, "made": made},
        conditions={"noisy": {"snr_db": 10}},
        recruitment={"keep_out": ["earlier.csv"]},
    )
    local = Site(study)
    local.listener("?participant=AtHome").take()
    command("pack", study, "-o", pack)
    content = b"".join(path.read_bytes() for path in pack.rglob("*") if path.is_file()).lower()
    for private in "passw0rd", "camebefore", "athome", str(study).lower(), "sqlite format 3\0":
        assert private.encode() not in content

    shutil.rmtree(study)
    site = Site(pack)
    assert "From a file" in site.client.get("/").text
    assert site.listener("?participant=camebefore").reply["reason"] == "already_took_part"
    assert site.listener().reply["reason"] == "participant_missing"
    site.listener("?participant=new").take()
    methods = harness.score(pack).document.methods
    assert "alfasys and Made" in methods and "SNR of 10 dB" in methods
    assert (pack / "data" / "answers.sqlite").is_file()


@pytest.mark.parametrize("into_new_folder", [False, True])
def test_packing_again_amends_and_leaves_the_answers(
    study, pack, command, escucha, into_new_folder
):
    command("pack", make_study(study, systems=SYSTEMS, items=6), "-o", pack)
    site = Site(pack)
    with site.store:
        site.listener().take()
        half_way = site.listener()
        half_way.take(1)
    stored = (pack / "data" / "answers.sqlite").read_bytes()
    assert "has been served" in escucha("pack", study, "-o", pack).stderr
    make_study(study, systems=SYSTEMS[:2], items=8)
    if into_new_folder:
        earlier_pack, pack = pack, pack.with_name("second")
    command("pack", study, "-o", pack)
    if into_new_folder:
        shutil.copy(earlier_pack / "data" / "answers.sqlite", pack / "data")
    assert (pack / "data" / "answers.sqlite").read_bytes() == stored

    site = Site(pack)
    assert "Amending the study as version 2" in site.told[0]
    half_way.send = site.send
    for trial in half_way.take():
        assert site.client.get(trial["audio"][0]).status_code == 200
    site.listener().take()
    assert Site(pack).told == []
    assert harness.score(study, database=str(site.store.file))["tests"][0]["listeners"] == 3


def test_a_change_that_cannot_be_pooled_needs_a_new_version(study, pack, command):
    command("pack", study, "-o", pack)
    Site(pack).listener().take()
    make_study(study, [one_test("mos", question="Another question?")])
    command("pack", study, "-o", pack)
    with pytest.raises(EscuchaError, match="changed in its question"):
        Site(pack)
    command("pack", study, "-o", pack, "--new-version")
    assert [Site(pack).sessions.version for _ in range(2)] == [2, 2]


def test_a_pack_asks_for_the_projects_dependencies_and_for_postgresql(study, pack, command):
    def dependencies(folder):
        pyproject = tomllib.loads((folder / "pyproject.toml").read_text("utf-8"))
        return set(pyproject["project"]["dependencies"])

    command("pack", study, "-o", pack)
    ours, packed = dependencies(Path(__file__).parents[3]), dependencies(pack / "escucha")
    assert packed > ours and [name[:7] for name in packed - ours] == ["psycopg"]


def test_a_study_with_missing_audio_is_not_packed(study, pack, command):
    (study / "audio" / "alfasys" / "i1.wav").unlink()
    with pytest.raises(EscuchaError, match="1 audio file is missing"):
        command("pack", study, "-o", pack)
    assert not pack.exists()


def test_nothing_but_the_studys_own_pack_is_written_over(study, pack, tmp_path, command):
    Site(study).store.close()
    for destination in study, study / "answers.sqlite", study / "audio":
        with pytest.raises(EscuchaError, match="neither empty nor a pack"):
            command("pack", study, "-o", destination)
    command("pack", study, "-o", pack)
    other = make_study(tmp_path / "other", [one_test("cmos")], title="Another")
    with pytest.raises(EscuchaError, match="the pack of another study"):
        command("pack", other, "-o", pack)
    with pytest.raises(EscuchaError, match="is a pack"):
        command("pack", pack, "-o", tmp_path / "again")


def test_a_pack_that_did_not_arrive_whole_is_not_served(study, pack, command):
    command("pack", study, "-o", pack)
    clip = next(pack.glob("stimuli/audio/*.wav"))
    clip.write_bytes(clip.read_bytes()[:100])
    with pytest.raises(EscuchaError, match="missing or damaged"):
        Site(pack)
    (pack / "escucha-pack.json").write_text("")
    with pytest.raises(EscuchaError, match="pack the study again"):
        Site(pack)
    command("pack", study, "-o", pack)
    assert Site(pack).listener().status == 201


def test_a_container_needs_a_mount_or_a_database(study, pack, command, monkeypatch):
    command("pack", study, "-o", pack)
    with pytest.raises(EscuchaError, match="not a mounted volume"):
        require_lasting_store(pack, None)
    require_lasting_store(pack, "postgresql://db/study")
    monkeypatch.setattr("os.path.ismount", lambda path: path == pack / "data")
    require_lasting_store(pack, None)


def test_each_platform_gets_its_link():
    def links(**keys):
        return recruitment_links("https://h/", Recruitment(**keys))

    prolific = "PROLIFIC_PID={{%PROLIFIC_PID%}}&STUDY_ID={{%STUDY_ID%}}&SESSION_ID={{%SESSION_ID%}}"
    assert links() == {"Anyone": "https://h/", "Prolific": f"https://h/?{prolific}"}
    sona = links(participant_parameter="id", completion_url="https://s/?survey_code={participant}")
    assert sona == {"SONA": "https://h/?id=%SURVEY_CODE%"}

import os

import numpy as np
import pytest

from harness.core.items import Item
from harness.speech.scripts import read_script
from harness.systems.folder import FolderSystem
from synth.audio import read_audio
from synth.errors import EscuchaError
from synth.voice.transcripts import read_corpus
from tests.synth.dsp.signals import in_a_row, noise, vowel
from webtest.recorder.site import recorder_site
from webtest.recorder.takes import Takes

ROOM = noise(0.3, level=1e-4)
CLEAN = in_a_row(ROOM, vowel(120)[0], ROOM).samples


def opened(tmp_path, script="uno|Hola, amigo.\ndos|¿Qué tal?\n", name="script.txt"):
    (tmp_path / name).write_text(script, "utf-8")
    takes = Takes(tmp_path / "corpus", read_script(tmp_path / name))
    takes.prepare()
    return takes


def put(takes, samples, name="uno", host="localhost", **query):
    query = {"rate": 16000, "text": takes.lines[0].text} | query
    client, body = recorder_site(takes).test_client(), samples.astype("<f4").tobytes()
    return client.put(f"/takes/{name}", data=body, query_string=query, base_url=f"http://{host}")


def test_the_folder_serves_the_builder_and_a_study_as_it_is(tmp_path):
    takes = opened(tmp_path)
    assert put(takes, CLEAN).json["done"]
    (clip,) = read_corpus(takes.folder).clips
    assert (clip.name, clip.text) == ("uno", "Hola, amigo.")
    stored = read_audio(FolderSystem("natural", tmp_path, "corpus").path(Item("uno")))
    assert stored.samples == pytest.approx(CLEAN, abs=2**-23)


@pytest.mark.parametrize(
    ("samples", "kinds"),
    [
        (CLEAN, set()),
        (np.clip(5 * CLEAN, -1, 1), {"clipping"}),
        (CLEAN / 20, {"quiet"}),
        (CLEAN + noise(1.2, level=0.01).samples, {"noise"}),
        (CLEAN[6000:], {"start"}),
        (CLEAN[:-6000], {"end"}),
    ],
)
def test_each_fault_is_warned_of_alone(tmp_path, samples, kinds):
    assert put(opened(tmp_path), samples).json["warnings"].keys() == kinds


@pytest.mark.parametrize(
    ("samples", "request_keys", "status"),
    [
        (0 * CLEAN, {}, 422),
        (CLEAN[:100], {}, 422),
        (CLEAN * np.nan, {}, 422),
        (CLEAN / 2, {"rate": "x"}, 422),
        (CLEAN / 2, {"text": "Otra cosa."}, 409),
        (CLEAN / 2, {"name": "tres"}, 404),
        (CLEAN / 2, {"host": "elsewhere.example"}, 400),
    ],
)
def test_a_refused_retake_leaves_the_earlier_take(tmp_path, samples, request_keys, status):
    put(takes := opened(tmp_path), CLEAN)
    before = {path: path.read_bytes() for path in takes.folder.iterdir()}
    assert put(takes, samples, **request_keys).status_code == status
    assert {path: path.read_bytes() for path in takes.folder.iterdir()} == before


def test_a_full_disk_leaves_the_earlier_take(tmp_path, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    put(takes := opened(tmp_path), CLEAN)
    monkeypatch.setattr(os, "fsync", full)
    assert "No space left" in put(takes, CLEAN / 2).json["error"]
    assert read_audio(takes.folder / "uno.wav").samples == pytest.approx(CLEAN, abs=1e-6)


def test_a_line_whose_text_has_changed_is_to_be_recorded_again(tmp_path):
    put(opened(tmp_path), CLEAN)
    takes = opened(tmp_path, "uno|Adiós.\n")
    status = takes.status(takes.lines[0])
    assert not status["done"] and "Hola, amigo." in status["warnings"]["text"]


@pytest.mark.parametrize(
    ("name", "script", "first"),
    [
        ("items.csv", 'domain,id,text\nd,a.wav,"Sí, claro."\n', "a"),
        ("items.txt", "id\ttext\na\tSí, claro.\n", "a"),
        ("script.txt", "\na|Sí,  claro.\n", "a"),
        ("plain.txt", "Sí, claro.\n", "s0001"),
    ],
)
def test_a_script_is_a_table_or_a_list(tmp_path, name, script, first):
    assert [line[1:] for line in opened(tmp_path, script, name).lines] == [(first, "Sí, claro.")]


@pytest.mark.parametrize(
    ("script", "message"),
    [("\n", "is empty"), ("../a|Hola", "cannot name a file"), ("a|Sí\nA|No", "line 2.*twice")],
)
def test_a_bad_script_is_explained(tmp_path, script, message):
    with pytest.raises(EscuchaError, match=message):
        opened(tmp_path, script)

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from parselmouth.praat import call

from synth.errors import EscuchaError
from synth.text import analyse
from synth.voice.labels import Labels
from synth.voice.textgrids import read_labels


def saved_by_praat(path, labels, tier="phones", command="Save as text file"):
    grid = call("Create TextGrid", 0, len(labels) / 10, f"words {tier}", "")
    for place, label in enumerate(labels, 1):
        if place < len(labels):
            call(grid, "Insert boundary", 2, place / 10)
        call(grid, "Set interval text", 2, place, label)
    call(grid, command, str(path))
    return path


@pytest.mark.parametrize("command", ["Save as text file", "Save as short text file"])
@pytest.mark.parametrize(
    "labels", [["", "rr", "a", "_", "D", "r", ""], ["sil", "r", "ˈa", "sp", "ð̞", "ɾ", "sil"]]
)
def test_sampa_and_ipa_give_the_same_labels(tmp_path, labels, command):
    read = read_labels(saved_by_praat(tmp_path / "a.TextGrid", labels, command=command), 0.7)
    assert read.symbols == ("_", "rr", "a", "_", "D", "r", "_")
    assert read.edges_s == pytest.approx(np.arange(8) / 10)


@pytest.mark.parametrize(
    ("labels", "tier", "message"),
    [
        (["", "Q", ""], "phones", "unknown phone 'Q' at 0.10 s"),
        (["", "a", ""], "tones", "no interval tier"),
        (["", "", ""], "fonemas", "is empty"),
        (["a"] * 20, "phones", "outside its recording"),
    ],
)
def test_a_wrong_textgrid_is_explained(tmp_path, labels, tier, message):
    with pytest.raises(EscuchaError, match=message):
        read_labels(saved_by_praat(tmp_path / "a.TextGrid", labels, tier), 1.0)


@pytest.mark.parametrize("content", ["", "hello", "{}", 'File type = "ooTextFile"\n'])
def test_what_is_not_a_textgrid_is_named(tmp_path, content):
    (tmp_path / "a.TextGrid").write_text(content)
    with pytest.raises(EscuchaError, match=r"a\.TextGrid"):
        read_labels(tmp_path / "a.TextGrid", 1.0)


@given(st.lists(st.sampled_from("lakst"), min_size=1, max_size=12))
def test_any_correction_still_gives_each_written_phone_its_own_time(symbols):
    labels = Labels(("_", *symbols, "_"), np.arange(len(symbols) + 3) / 10)
    starts, ends = labels.times_of(analyse("la casa"))
    assert len(starts) == 6
    assert (ends > starts).all()
    assert (starts[1:] >= ends[:-1] - 1e-9).all()

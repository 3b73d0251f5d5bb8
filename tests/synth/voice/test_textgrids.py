import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from parselmouth.praat import call

from synth.errors import EscuchaError
from synth.text import analyse
from synth.voice.labels import Labels
from synth.voice.textgrids import read_labels

TEXT = analyse("rada")


def saved_by_praat(path, labels, tier="phones", command="Save as text file"):
    grid = call("Create TextGrid", 0, len(labels) / 10, "words phones", "")
    call(grid, "Set tier name", 2, tier)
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
    ("text", "labels", "tier", "wanted"),
    [
        ("guiso", "ɟ i s o", "phones", "g i s o"),
        ("torre", "t̪ o r e", "ana - phones", "t o rr e"),
        ("que gire", "c e spn ç i ɾ e", "phones", "k e _ x i r e"),
        ("el águila huyó", "e l a ʝ i l a u ʝ o", "phones", "e l a G i l a u jj o"),
        ("un yate", "ũ ɲ ɟ͡ʝ a t̪ e", "phones", "u J jj a t e"),
        ("hay pie", "ˈaɪ p i̯ eː", "phones", "a j p j e"),
        ("yo riño mucho", "y o R i NY o m u CH o", "ana : phones", "jj o rr i J o m u tS o"),
        ("caro, no", "k a r o br lg n o", "ana : phones", "k a r o _ n o"),
        ("carro caro", "k a r o # k a 4 o", "PhonAlign", "k a rr o _ k a r o"),
        ("pero no", "p 'e r o <p:> <usb> n o", "MAU", "p e r o _ n o"),
        ("no sé", "n_B o1_E SIL s_B e1_E", "phones", "n o _ s e"),
        ("la rada", "l a r a D a", "phones", "l a r a D a"),
        ("pero", "p e rr o", "phones", "p e rr o"),
    ],
)
def test_the_phone_sets_of_aligners(tmp_path, text, labels, tier, wanted):
    path = saved_by_praat(tmp_path / "a.TextGrid", labels.split(), tier)
    read = read_labels(path, 1.2, analyse(text))
    assert " ".join(read.symbols[1:-1]) == wanted
    assert len(read.edges_s) == len(read.symbols) + 1


@pytest.mark.parametrize(("text", "wanted"), [("pero", "r"), ("perro", "rr")])
def test_the_text_tells_the_tap_from_the_trill_aloud(tmp_path, caplog, text, wanted):
    path = saved_by_praat(tmp_path / "a.TextGrid", "pero")
    assert read_labels(path, 0.4, analyse(text)).symbols[3] == wanted
    assert ("trill" in caplog.text) == (wanted == "rr")


@pytest.mark.parametrize("command", ["Save as text file", "Save as short text file"])
def test_a_time_with_an_exponent_and_a_tier_of_whole_sentences(tmp_path, caplog, command):
    grid = call("Create TextGrid", 0, 0.3, "phono phones", "")
    call(grid, "Set interval text", 1, 1, "s-i")
    for place, (start, label) in enumerate([(5e-05, "s"), (0.2, "i")], 2):
        call(grid, "Insert boundary", 2, start)
        call(grid, "Set interval text", 2, place, label)
    call(grid, command, str(path := tmp_path / "a.TextGrid"))
    assert "5e-05" in path.read_text("utf-8")
    assert read_labels(path, 0.3, analyse("sí")).edges_s == pytest.approx([0, 5e-05, 0.2, 0.3, 0.3])
    assert not caplog.text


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
        read_labels(saved_by_praat(tmp_path / "a.TextGrid", labels, tier), 1.0, TEXT)


@pytest.mark.parametrize("content", ["", "hello", "{}", 'File type = "ooTextFile"\n'])
def test_what_is_not_a_textgrid_is_named(tmp_path, content):
    (tmp_path / "a.TextGrid").write_text(content)
    with pytest.raises(EscuchaError, match=r"a\.TextGrid"):
        read_labels(tmp_path / "a.TextGrid", 1.0, TEXT)


@given(st.lists(st.sampled_from("lakst"), min_size=1, max_size=12))
def test_any_correction_still_gives_each_written_phone_its_own_time(symbols):
    labels = Labels(("_", *symbols, "_"), np.arange(len(symbols) + 3) / 10)
    starts, ends = labels.times_of(analyse("la casa"))
    assert len(starts) == 6
    assert (ends > starts).all()
    assert (starts[1:] >= ends[:-1] - 1e-9).all()

import numpy as np
import pytest
import soundfile
from matplotlib.figure import Figure

from harness.cli.say import command as say
from synth import EscuchaError, speak
from synth.pipeline import Settings, text_to_target


def test_the_command_writes_what_the_library_speaks(escucha, tmp_path):
    options = ["--method", "residual-lpc", "--option", "order=12", "--rate", "1.2"]
    escucha("say", "Hola. ¿Qué tal?", "-o", tmp_path / "a.wav", *options)
    spoken = speak("Hola. ¿Qué tal?", method="residual-lpc", order=12, rate=1.2)
    assert (tmp_path / "a.wav").read_bytes() == spoken.wav()


def test_a_batch_writes_a_file_for_each_id(tmp_path):
    (tmp_path / "t.tsv").write_text("id\ttext\n01\tSí.\nb\tNo, señor, hoy no.\n", encoding="cp1252")
    say(tmp_path / "out", batch=tmp_path / "t.tsv")
    lengths = {path.name: soundfile.info(path).frames for path in (tmp_path / "out").iterdir()}
    texts = {"01.wav": "Sí.", "b.wav": "No, señor, hoy no."}
    assert lengths == {name: len(speak(text).samples) for name, text in texts.items()}


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("name,words\na,hola\n", "needs the columns id and text"),
        ("id,text\na,hola\n../b,hola\n", "line 3: the id '../b' cannot name a file"),
        ("id,text\na,hola\nA,adiós\n", "line 3: the id 'A' is used twice"),
        ("id,text\na,hola\nb,\n", "line 3: the text is empty"),
    ],
)
def test_a_bad_batch_is_refused_before_anything_is_written(tmp_path, table, message):
    (tmp_path / "t.csv").write_text(table, encoding="utf-8")
    with pytest.raises(EscuchaError, match=message):
        say(tmp_path / "out", batch=tmp_path / "t.csv")
    assert not (tmp_path / "out").exists()


def test_text_to_pho_to_sound(tmp_path):
    say(tmp_path / "a.pho", "Caja.", symbols="mx2")
    lines = [line.split() for line in (tmp_path / "a.pho").read_text().splitlines()]
    assert "".join(line[0] for line in lines) == "_kaja_"
    say(tmp_path / "a.flac", pho=tmp_path / "a.pho", symbols="mx2", rate=2)
    seconds = sum(float(line[1]) for line in lines) / 2000
    assert soundfile.info(tmp_path / "a.flac").duration == pytest.approx(seconds, abs=0.001)


def test_the_plot_shows_words_and_groups(tmp_path):
    say(tmp_path / "a.wav", "Compró la casa.", plot=tmp_path / "a.svg")
    picture = (tmp_path / "a.svg").read_text(encoding="utf-8")
    assert all(f"<!-- {label} -->" in picture for label in ("compró", "statement", "F0 (Hz)"))
    assert np.abs(soundfile.read(tmp_path / "a.wav")[0]).max() > 0.05


@pytest.mark.parametrize("method", ["td-psola", "splice", "formant"])
def test_the_plot_has_the_timing_and_the_joins_of_the_sound(tmp_path, monkeypatch, method):
    figures = []
    monkeypatch.setattr(Figure, "savefig", lambda figure, *_, **__: figures.append(figure))
    text = "Compró la casa. Es azul."
    say(tmp_path / "a.wav", text, method=method, rate=2, plot=tmp_path / "a.svg")
    wave, *_, tiers = figures[0].axes
    last_word_ends = max(box.get_x() + box.get_width() for box in tiers.patches)
    closing_pause = text_to_target(text, Settings(rate=2)).phones[-1].duration_ms / 1000
    seconds = soundfile.info(tmp_path / "a.wav").duration
    assert last_word_ends == pytest.approx(seconds - closing_pause, abs=0.001)
    assert bool(len(wave.lines[1].get_xdata())) == (method != "formant")


@pytest.mark.parametrize(
    ("name", "arguments", "message"),
    [
        ("a.wav", {}, "one thing to say"),
        ("a.wav", {"text": " "}, "(?i)nothing to say|empty"),
        ("a.doc", {"text": "Hola"}, r"\.wav, \.flac or \.pho"),
        ("a.wav", {"text": "Hola", "option": ["order"]}, "NAME=VALUE"),
        ("a.wav", {"text": "Hola", "symbols": "es9"}, "Did you mean 'es"),
        ("a.wav", {"text": "Hola. Jirafa.", "inventory": "word"}, "jirafa"),
    ],
)
def test_a_mistake_leaves_no_file(tmp_path, name, arguments, message):
    with pytest.raises(EscuchaError, match=message):
        say(tmp_path / name, **arguments)
    assert not list(tmp_path.iterdir())

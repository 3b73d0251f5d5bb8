import shutil

from synth import speak
from synth.voice.builder import build_voice
from synth.voice.library import load_voice
from synth.voice.summary import summarise
from synth.voice.transcripts import read_corpus


def test_a_few_real_minutes_make_a_voice_and_swapped_texts_are_caught(shared, tmp_path):
    source = shared / "data" / "recordings" / "daniel-dona"
    rows = [line.split("|") for line in (source / "record_log.txt").read_text("utf-8").split("\n")]
    rows = rows[:40]
    rows[1][1], rows[4][1] = rows[4][1], rows[1][1]
    for name, _ in rows:
        shutil.copy(source / name, tmp_path)
    (tmp_path / "list").write_text("\n".join(map("|".join, rows)), encoding="utf-8")

    manifest = build_voice(read_corpus(tmp_path), tmp_path / "voice", dialect="es-ES")

    assert {f"wav/{name}.flac" for name in manifest.dropped} == {rows[1][0], rows[4][0]}
    assert 95 < summarise(load_voice(str(tmp_path / "voice"))).f0_hz[1] < 125
    assert speak("Hace cinco meses.", voice=str(tmp_path / "voice")).seconds > 0.8

"""The measures against known signals and their peers."""

import numpy as np
import pandas as pd
import pytest
from pystoi import stoi
from scipy.signal import lfilter

import harness
from harness.measures.cepstra import ALPHA, ORDER, Cepstra, mel_cepstra
from harness.measures.mcd import distortion_db
from synth.audio import Audio
from tests.harness.measures.conftest import RATE, noisy, speech, study_of, totals
from tests.studies import edit_study, save


def against_natural(folder, name, systems, **keys):
    return harness.measure(
        study_of(folder, systems, [{"id": name, "reference": "natural"}], **keys)
    )


def test_the_mel_cepstrum_of_a_known_filter():
    """1 / (1 - a/z) is (1 + α/w) / (1 - b/w) in the warped w, and the log of that is a series."""
    impulses = np.zeros(4000, np.float32)
    impulses[800::800] = 1
    pole = 0.7
    found = mel_cepstra(lfilter([1], [1, -pole], impulses).astype(np.float32))
    m, warped = np.arange(1, ORDER + 1), (pole - ALPHA) / (1 - ALPHA * pole)
    centred = found.values[list(found.frames).index(20)]
    assert centred == pytest.approx((warped**m - (-ALPHA) ** m) / m, abs=0.005)


def test_distortion_follows_its_formula_whatever_the_timing():
    frames = 5 * np.random.default_rng(0).normal(size=(30, ORDER)).astype(np.float32)
    slower = np.repeat(frames, np.arange(30) % 3 + 1, axis=0) + np.float32(0.1)
    expected = 10 / np.log(10) * np.sqrt(2 * ORDER * 0.1**2)
    for pair in (frames, slower), (slower, frames):
        found = distortion_db(*(Cepstra(None, values) for values in pair))
        assert found == pytest.approx(expected, abs=1e-4)


def test_distortion_ignores_level_and_silence(tmp_path):
    systems = {"same": lambda s, _: s, "later": lambda s, _: np.pad(s / 2, 8000)}
    found = totals(against_natural(tmp_path, "mcd", systems), "mcd")
    assert found["same"]["mean"] == 0 and found["later"]["mean"] < 0.3


def test_a_planted_shift_of_pitch_is_found(tmp_path):
    systems = {
        "higher": lambda _, n: speech(n, f0=130 * 2 ** (100 / 1200)),
        "lower": lambda _, n: np.pad(speech(n, f0=130 * 2 ** (-300 / 1200)), 3000),
        "whisper": lambda s, _: np.random.default_rng(0).normal(0, 0.05, len(s)),
    }
    measured = against_natural(tmp_path, "f0", systems)
    errors = {system: record["mean"] for system, record in totals(measured, "f0").items()}
    assert errors == pytest.approx({"higher": 100, "lower": 300}, abs=5)
    assert totals(measured, "f0_correlation")["higher"]["mean"] > 0.95
    assert totals(measured, "f0_voicing")["higher"]["mean"] < 5
    assert {r["system"] for r in measured["unmeasured"] if "voiced" in r["reason"]} == {"whisper"}


def test_estoi_is_pystois_once_the_lag_is_taken_off(tmp_path):
    systems = {
        "noisy": lambda s, n: noisy(s, 5, n),
        "late": lambda s, n: np.pad(noisy(s, 5, n), (400, 0)),
        "other timing": lambda s, _: Audio(s, RATE).resampled(18000).samples,
    }
    measured = against_natural(tmp_path, "estoi", systems)
    expected = [stoi(speech(n), noisy(speech(n), 5, n), RATE, extended=True) for n in range(3)]
    clips = measured.measure_clips.groupby("system")
    for system, lag_ms in ("noisy", 0), ("late", 25):
        assert list(clips.get_group(system)["score"]) == pytest.approx(expected, abs=0.01)
        assert totals(measured, "estoi")[system]["lag_ms"] == pytest.approx(lag_ms, abs=1)
    assert [r["system"] for r in measured["unmeasured"]] == ["other timing"] * 3
    assert "late lags by 2" in measured.text()


def test_in_noise_the_reference_is_the_clean_one(tmp_path):
    conditions = {"mild": {"snr_db": 15}, "loud": {"snr_db": 0}}
    measured = against_natural(tmp_path, "estoi", {"a": lambda s, _: s}, conditions=conditions)
    means = measured.measure_clips.groupby(["system", "condition"])["score"].mean()
    assert 0.1 < means["a", "loud"] < means["a", "mild"] - 0.1 < 0.85
    assert means["natural", "loud"] == means["a", "loud"]
    assert {r["condition"] for r in measured["measures"]} == set(conditions)


def test_word_errors_forgive_case_and_punctuation(tmp_path, recogniser):
    study = study_of(tmp_path, {"hissing": lambda s, _: noisy(s, 0)}, [{"id": "wer"}])
    found = totals(harness.measure(study), "wer")
    assert (found["natural"]["mean"], found["hissing"]["mean"]) == (0, 25)
    assert recogniser == ["en"] * 6
    (study / "items.csv").write_text("id,text,accept\ni0,the red hen ran,red=bed\ni1,,\n")
    measured = harness.measure(study)
    assert totals(measured, "wer")["hissing"]["mean"] == 0 and len(recogniser) == 6
    assert {r["item"] for r in measured["unmeasured"] if "text" in r["reason"]} == {"i1"}


def test_a_target_speaker_need_not_say_the_items(tmp_path, models):
    measures = [{"id": name, "reference": "target"} for name in ("speaker", "mcd")]
    systems = {"hissing": lambda s, _: noisy(s, 0)}
    study = study_of(tmp_path, systems, measures, test={"systems": ["natural", "hissing"]})
    save(study / "target" / "something else.wav", noisy(speech(9), 0))
    edit_study(study, systems={name: {"folder": name} for name in ("natural", "hissing", "target")})
    measured = harness.measure(study)
    found = totals(measured, "speaker")
    assert found["hissing"]["mean"] > 0.99 > found["natural"]["mean"]
    assert not totals(measured, "mcd") and len(measured["unmeasured"]) == 6


def test_estoi_of_real_codecs(tmp_path, shared):
    codecs = shared / "data" / "listening" / "codec-mushra"
    systems = {s: {"folder": str(codecs / "audio" / s)} for s in ("ref", "lyra_32", "audiodec_8")}
    (tmp_path / "study.yaml").write_text('{"title": "Codecs"}')
    edit_study(tmp_path, systems=systems, measures=[{"id": "estoi", "reference": "ref"}])
    measured = harness.measure(tmp_path)
    both = measured.measure_clips.merge(pd.read_csv(codecs / "expected_estoi.csv"))
    lyra = both[both["system"] == "lyra_32"]
    assert len(lyra) == 8 and list(lyra["score"]) == pytest.approx(list(lyra["estoi"]), abs=0.01)
    late = totals(measured, "estoi")["audiodec_8"]
    assert late["lag_ms"] == pytest.approx(9, abs=1)
    assert late["mean"] == pytest.approx(0.832, abs=0.01)


@pytest.mark.filterwarnings("error")
def test_sounds_that_are_not_speech_get_a_value_or_a_reason(tmp_path):
    tone = 0.2 * np.sin(np.arange(RATE) / 5)
    systems = {
        "tone": lambda *_: np.column_stack([tone, tone]),
        "clicks": lambda *_: np.column_stack([0.5 * (np.arange(RATE) % 4000 == 99)] * 2),
        "antiphase": lambda s, _: np.column_stack([s, -s]),
    }
    names = "mcd", "f0", "estoi"
    measures = [{"id": name, "reference": "tone"} for name in names]
    audio = {"channels": 2, "level": "untouched"}
    measured = harness.measure(study_of(tmp_path, systems, measures, items=1, audio=audio))
    lost = {(r["measure"], r["system"]): r["reason"] for r in measured["unmeasured"]}
    for name in names:
        assert "silent" in lost[name, "antiphase"]
        for system in "natural", "clicks":
            assert (system in totals(measured, name)) != ((name, system) in lost)
    assert 5 < totals(measured, "mcd")["clicks"]["mean"] < 50

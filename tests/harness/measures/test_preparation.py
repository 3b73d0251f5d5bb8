"""A value depends only on the clip and its reference, and is given only where it has meaning."""

import shutil

import numpy as np
import pytest

import harness
from harness.measures import cepstra
from harness.measures.mcd import distortion_db
from synth.audio import Audio
from tests.harness.measures.conftest import RATE, noisy, speech, study_of, totals
from tests.studies import edit_study, save

ESTOI = {"id": "estoi", "reference": "natural"}


@pytest.mark.slow
def test_a_third_system_changes_no_value(tmp_path):
    checksum = ["sh", "-c", 'cat "$@" | cksum | cut -d" " -f1', "sh", "{wav}"]
    measures = [
        {"id": "mcd", "reference": "natural"},
        {"id": "alone", "command": checksum, "better": "lower"},
        {
            "id": "both",
            "command": [*checksum, "{reference_wav}"],
            "reference": "natural",
            "better": "lower",
        },
    ]
    study = study_of(tmp_path, {"hissy": lambda s, n: noisy(s, 20, n)}, measures, items=2)
    before = harness.measure(study)
    for number in range(2):
        narrow_with_click = Audio(speech(number), RATE).resampled(8000).samples / 20
        narrow_with_click[4000] = 0.9
        save(study / "phone" / f"i{number}.wav", narrow_with_click, 8000)
    edit_study(study, systems={name: {"folder": name} for name in ("natural", "hissy", "phone")})
    after = harness.measure(study)
    for measure in measures:
        assert totals(after, measure["id"])["hissy"] == totals(before, measure["id"])["hissy"]


def test_a_low_sample_rate_counts_as_the_loss_of_its_band(tmp_path):
    def narrow(sound):
        return Audio(sound, RATE).resampled(8000)

    systems = {"filtered": lambda s, _: narrow(s).resampled(RATE).samples, "phone": lambda s, _: s}
    study = study_of(tmp_path, systems, [{"id": "mcd", "reference": "natural"}], items=2)
    for number in range(2):
        save(study / "phone" / f"i{number}.wav", narrow(speech(number)).samples, 8000)
    distortion = totals(harness.measure(study), "mcd")
    assert distortion["filtered"]["mean"] > 3
    assert distortion["phone"]["mean"] == pytest.approx(distortion["filtered"]["mean"], abs=0.1)


def test_estoi_has_no_value_for_extra_speech_but_has_for_noise_and_echo(tmp_path):
    random = np.random.default_rng(0)
    room = np.r_[1, random.normal(0, 0.01, RATE) * 10 ** (-3 * np.arange(RATE) / RATE)]
    systems = {
        "twice": lambda s, _: np.r_[s, s],
        "preamble": lambda s, _: np.r_[speech(9, 0.5), s],
        "padded": lambda s, _: np.pad(s, RATE),
        "in noise": lambda s, _: noisy(np.pad(s, RATE // 2), 10),
        "echo": lambda s, _: np.convolve(s, room),
    }
    measured = harness.measure(study_of(tmp_path, systems, [ESTOI], items=2))
    assert {r["system"] for r in measured["unmeasured"]} == {"twice", "preamble"}
    assert all("speech before or after" in r["reason"] for r in measured["unmeasured"])
    assert [totals(measured, "estoi")[name]["n"] for name in list(systems)[2:]] == [2, 2, 2]


def test_the_reference_cases_of_extra_speech_and_of_a_low_rate(tmp_path, shared):
    cases = shutil.copytree(shared / "cases" / "measures", tmp_path / "cases")
    measured = harness.measure(cases / "extra-speech")
    assert [r["system"] for r in measured["unmeasured"]] == ["loops", "loops"]

    study = cases / "one-low-rate-system"
    with_phone = totals(harness.measure(study), "mcd")
    lines = (study / "study.yaml").read_text().splitlines()
    (study / "study.yaml").write_text("\n".join(line for line in lines if "phone" not in line))
    without = totals(harness.measure(study), "mcd")
    assert without == {name: with_phone[name] for name in ("muffled", "hissy")}


def test_multiscale_warping_finds_the_path_of_the_full_search(monkeypatch):
    sound = speech(0, 4)
    slower = Audio(noisy(sound, 25), RATE).resampled(17000).samples
    clips = [cepstra.mel_cepstra(samples.astype(np.float32)) for samples in (sound, slower)]
    full = distortion_db(*clips)
    monkeypatch.setattr(cepstra, "_MOST_CELLS", 100**2)
    monkeypatch.setattr(cepstra, "_RADIUS", 20)
    assert distortion_db(*clips) == pytest.approx(full, rel=0.001)


@pytest.mark.slow
def test_a_long_paragraph_has_a_value(tmp_path):
    measures = [{"id": "mcd", "reference": "natural"}, ESTOI]
    study = study_of(tmp_path, {"late": lambda s, _: s}, measures, items=1)
    paragraph = np.concatenate([speech(seed, 7.1) for seed in range(10)])
    save(study / "natural" / "i0.wav", paragraph)
    save(study / "late" / "i0.wav", np.pad(paragraph, (8000, 0)))
    measured = harness.measure(study)
    assert totals(measured, "mcd")["late"]["mean"] < 0.1
    assert totals(measured, "estoi")["late"]["mean"] > 0.99

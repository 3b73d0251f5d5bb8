"""A continuum's steps in level are never removed unasked."""

import numpy as np
import pytest

import harness
from synth.audio import read_audio
from synth.errors import EscuchaError
from tests.studies import Site, edit_study, make_study, one_test, save, voice_like

RISING_DB = [-9, -6, -3, 0]


def continuum(folder, gains_db, **keys):
    test = one_test("identification", options=["near", "far"], along="step", items="steps.csv")
    make_study(folder, [test], systems=["steps"], **keys)
    edit_study(folder, systems={"steps": {"folder": "continuum"}})
    rows = ["id,step"]
    for step, gain_db in enumerate(gains_db):
        save(folder / "continuum" / f"s{step}.wav", voice_like(gain=0.2 * 10 ** (gain_db / 20)))
        rows.append(f"s{step},{step}")
    (folder / "steps.csv").write_text("\n".join(rows), "utf-8")
    return folder


def heard_gains_db(folder):
    files = harness.render(folder).drop_duplicates("item").sort_values("item")["file"]
    levels = [20 * np.log10(read_audio(file).samples.std()) for file in files]
    return [level - levels[-1] for level in levels]


def test_steps_in_level_need_a_choice(tmp_path):
    with pytest.raises(EscuchaError, match=r"changes by 9\.\d dB.*per: system"):
        harness.render(continuum(tmp_path, RISING_DB))
    edit_study(tmp_path, audio={"per": "system"})
    assert heard_gains_db(tmp_path) == pytest.approx(RISING_DB, abs=0.1)
    edit_study(tmp_path, audio={"per": "clip"})
    assert heard_gains_db(tmp_path) == pytest.approx([0] * 4, abs=0.2)


@pytest.mark.parametrize("gains_db", [[0, -0.2, -0.4, -0.6], [0, -4, -4, 0]])
def test_slight_or_unordered_differences_are_levelled(tmp_path, gains_db):
    assert heard_gains_db(continuum(tmp_path, gains_db)) == pytest.approx([0] * 4, abs=0.2)


def test_a_study_that_has_answers_goes_on_as_it_was(tmp_path):
    site = Site(continuum(tmp_path, RISING_DB, audio={"per": "clip"}))
    with site.store:
        site.listener().take()
    edit_study(tmp_path, audio={})
    assert heard_gains_db(tmp_path) == pytest.approx([0] * 4, abs=0.2)

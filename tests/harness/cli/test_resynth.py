import numpy as np
import pytest

from synth.audio import read_audio
from tests.synth.dsp.signals import praat_f0, vowel


def test_follows_a_pitch_tier_at_the_recordings_own_rate(escucha, tmp_path):
    vowel(120, rate=22050)[0].save(tmp_path / "a.wav")
    (tmp_path / "tier").write_text('"ooTextFile"\n"PitchTier"\n0 1 1\n0.3 100\n')
    settings = ("--method", "lp-psola", "--option", "order=20", "--pitch", 1.5, "--rate", 2)
    escucha("resynth", "a.wav", "-o", "b.wav", "--pitch-tier", "tier", *settings, cwd=tmp_path)
    changed = read_audio(tmp_path / "b.wav")
    assert (changed.rate, changed.seconds) == (22050, 0.3)
    assert np.median(praat_f0(changed)[1]) == pytest.approx(150, abs=0.5)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("-o", "a.wav"), "is an input"),
        (("-o", "b.wav", "--pitch", "nan"), "0.25"),
        (("-o", "b.wav", "--option", "voice=x"), "no option 'voice'"),
    ],
)
def test_mistakes_are_named_before_any_audio_is_read(escucha, tmp_path, arguments, message):
    assert message in escucha("resynth", "a.wav", *arguments, cwd=tmp_path, status=2).stderr

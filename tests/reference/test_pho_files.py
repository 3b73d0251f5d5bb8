import numpy as np
import parselmouth
import pytest

from synth.pho import read_pho_file, symbol_sets
from synth.pipeline import Settings, render


@pytest.mark.parametrize("voice", symbol_sets())
def test_mbrolas_examples_speak_with_their_durations_and_f0(shared, voice):
    paths = sorted((shared / "data" / "pho" / voice).glob("*.pho"))
    assert paths
    for path in paths:
        target = read_pho_file(path, voice)
        audio = render(target, Settings())
        lines = [line.split() for line in path.read_bytes().split(b"\n")]
        written_ms = sum(float(line[1]) for line in lines if len(line) > 1 and b";" not in line[0])
        assert audio.seconds == pytest.approx(written_ms / 1000, abs=0.002)

        sound = parselmouth.Sound(audio.samples.astype(float), audio.rate)
        pitch = sound.to_pitch(pitch_floor=60, pitch_ceiling=700)
        f0 = pitch.selected_array["frequency"]
        wanted = np.interp(1000 * pitch.xs(), *target.contour())
        assert np.median(np.abs(1200 * np.log2(f0[f0 > 0] / wanted[f0 > 0]))) < 30, path

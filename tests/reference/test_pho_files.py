import numpy as np
import parselmouth
import pytest

from synth.pho import read_pho_file, symbol_sets, write_pho
from synth.phones import PHONES
from synth.pipeline import Settings, render
from synth.target import Phone, Target

# What each voice's database lacks of the symbols that we might write.
LACKS = {
    "es1": "B D G j N z S",
    "es3": "B D G tS jj T x J L rr w S",
    "mx2": "B D G T L jj J z S",
    "vz1": "T x jj z S",
}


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


@pytest.mark.parametrize("voice", LACKS)
def test_we_write_no_symbol_that_a_voice_lacks(voice):
    written = write_pho(Target(tuple(Phone(symbol, 80) for symbol in PHONES)), voice)
    assert {line.split()[0] for line in written.splitlines()}.isdisjoint(LACKS[voice].split())

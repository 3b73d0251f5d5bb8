import numpy as np
import parselmouth
import pytest
from parselmouth.praat import call

from synth.dsp.pitch import analyse_pitch, files
from synth.errors import EscuchaError
from tests.synth.dsp.signals import vowel


@pytest.fixture
def tier():
    tier = call("Create PitchTier", "tier", 0, 1)
    call(tier, "Add point", 1e-05, 100)
    call(tier, "Add point", 0.75, 212.5)
    return tier


def test_praat_reads_what_we_write(tmp_path):
    pitch = analyse_pitch(vowel(125)[0])
    files.write_pitch(pitch, tmp_path, "a")
    tier, marks = (
        parselmouth.read(str(tmp_path / f"a.{x}")) for x in ("PitchTier", "PointProcess")
    )
    assert call(tier, "Get value at time", 0.3) == pytest.approx(125, abs=0.2)
    assert call(marks, "Get number of points") == pitch.speech.voiced.sum()
    assert call(marks, "Get interval", 0.3) == pytest.approx(0.008, abs=1e-4)


@pytest.mark.parametrize("way", ["text", "short text", "binary", "PitchTier spreadsheet"])
def test_we_read_what_praat_writes(tmp_path, tier, way):
    call(tier, f"Save as {way} file", str(tmp_path / "tier"))
    assert files.is_praat_file(tmp_path / "tier")
    assert files.read_pitch_tier(tmp_path / "tier").tolist() == [[1e-05, 100], [0.75, 212.5]]


@pytest.mark.parametrize("way", ["text", "short text", "binary"])
def test_reads_a_point_process_and_knows_it_from_a_tier(tmp_path, tier, way):
    call(call(tier, "Down to PointProcess"), f"Save as {way} file", str(tmp_path / "marks"))
    assert np.array_equal(files.read_point_process(tmp_path / "marks"), [1e-05, 0.75])
    with pytest.raises(EscuchaError, match="not a PitchTier"):
        files.read_pitch_tier(tmp_path / "marks")


@pytest.mark.parametrize("way", ["text", "binary"])
def test_a_file_cut_short_is_refused(tmp_path, tier, way):
    path = tmp_path / "tier"
    call(tier, f"Save as {way} file", str(path))
    path.write_bytes(path.read_bytes()[:-12])
    with pytest.raises(EscuchaError, match="cut short"):
        files.read_pitch_tier(path)

"""The peak memory of rendering one clip of 599 s at 48 kHz, beside another checkout's.

python -m benchmarks.long_clip PEER
"""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import soundfile

from benchmarks.page import ROOT, table, write_section
from harness.stimuli.noise import speech_shaped_noise

SECONDS = 599
RATE = 48000
CASES = {
    "Mono, default settings": (1, {}),
    "Stereo, default settings": (2, {}),
    "Mono, `level: loudness`": (1, {"audio": {"level": "loudness"}}),
    "Mono, telephone band in noise": (1, {"conditions": {"c": {"band": "telephone", "snr_db": 9}}}),
}
"""The channels and the study's keys."""
RENDER = """
import resource, sys
import harness

harness.render(sys.argv[1])
print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss)
"""
METHOD = f"""\
The study has one 16-bit WAV file of speech-shaped noise, {SECONDS} s long at {RATE // 1000} kHz.
The figures are the peak resident memory of the whole process in MB, from one run. The peer is a
checkout of the last release."""


def write_study(folder: Path, channels: int, keys: dict[str, object]) -> None:
    """Write a study with one long clip, a second at a time."""
    (folder / "audio").mkdir()
    second = np.column_stack([0.03 * speech_shaped_noise(RATE, 1).samples] * channels)
    with soundfile.SoundFile(folder / "audio" / "long.wav", "w", RATE, channels) as file:
        for _ in range(SECONDS):
            file.write(second)
    (folder / "items.csv").write_text("id\nlong\n")
    study = {
        "title": "A long clip",
        "systems": {"recording": {"folder": "audio"}},
        "tests": [{"id": "mos", "protocol": "mos", "items": "items.csv"}],
    }
    (folder / "study.yaml").write_text(json.dumps(study | keys))


def peak_mb(checkout: Path, study: Path) -> float:
    """Render a study afresh with one checkout, and return the peak memory."""
    shutil.rmtree(study / "stimuli", ignore_errors=True)
    command = [sys.executable, "-P", "-c", RENDER, str(study)]
    kibibytes = subprocess.check_output(command, env=os.environ | {"PYTHONPATH": str(checkout)})
    return int(kibibytes) * 1024 / 1e6


def main(other: Path) -> None:
    rows = []
    for name, (channels, keys) in CASES.items():
        with TemporaryDirectory() as scratch:
            study = Path(scratch)
            write_study(study, channels, keys)
            rows.append([name, f"{peak_mb(ROOT, study):,.0f}", f"{peak_mb(other, study):,.0f}"])
    results = table(["Clip and study", "escucha", "The last release"], rows)
    command = "python -m benchmarks.long_clip PEER"
    write_section("stimuli", "Rendering a long clip", command, METHOD, results)


if __name__ == "__main__":
    main(Path(sys.argv[1]).resolve())

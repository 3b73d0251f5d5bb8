"""The processor time to read 1,000 short FLAC files, beside another checkout's in the same run.

python -m benchmarks.reading_audio PEER
"""

import os
import subprocess
import sys
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

import numpy as np
import soundfile

from benchmarks.page import ROOT, table, write_section
from harness.stimuli.noise import speech_shaped_noise

FILES = 1000
ROUNDS = 5
CLIPS = [(0.6, 16000), (3, 16000), (3, 48000)]
"""The seconds and the sample rate of each kind of file."""
READER = """
import sys, time
from pathlib import Path
from synth.audio import read_audio

paths = sorted(Path(sys.argv[1]).iterdir())
start = time.process_time()
for path in paths:
    read_audio(path)
print(time.process_time() - start)
"""
METHOD = f"""\
`read_audio` reads {FILES:,} mono 16-bit FLAC files of speech-shaped noise. The peer is a checkout
of the last release, which decoded with libsndfile. The figures are seconds of processor time in a
new process, as the median of {ROUNDS} rounds in which the two take turns. They include the import
of PyAV, which happens at the first file."""


def processor_seconds(checkout: Path, folder: Path) -> float:
    """Time one checkout's reading of every file in a folder."""
    environment = os.environ | {"PYTHONPATH": str(checkout)}
    command = [sys.executable, "-P", "-c", READER, str(folder)]
    return float(subprocess.check_output(command, env=environment))


def write_files(folder: Path, seconds: float, rate: int) -> None:
    """Fill a folder with FLAC files, each a different stretch of one noise."""
    noise = 0.05 * speech_shaped_noise(rate, seconds).samples
    for number in range(FILES):
        soundfile.write(folder / f"{number}.flac", np.roll(noise, 97 * number), rate)


def main(other: Path) -> None:
    rows = []
    for seconds, rate in CLIPS:
        with TemporaryDirectory() as scratch:
            folder = Path(scratch)
            write_files(folder, seconds, rate)
            rounds = [
                (processor_seconds(ROOT, folder), processor_seconds(other, folder))
                for _ in range(ROUNDS)
            ]
        ours, theirs = map(median, zip(*rounds, strict=True))
        clip = f"{seconds:g} s at {rate // 1000} kHz"
        rows.append([clip, f"{ours:.2f}", f"{theirs:.2f}", f"{ours / theirs:.2f}"])
    results = table(["Each file", "escucha", "The last release", "Ratio"], rows)
    command = "python -m benchmarks.reading_audio PEER"
    write_section("stimuli", "Reading audio", command, METHOD, results)


if __name__ == "__main__":
    main(Path(sys.argv[1]).resolve())

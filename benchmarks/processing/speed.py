"""Rendering 8 codecs by 200 clips, beside a shell loop over the ffmpeg program."""

import shlex
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from benchmarks.page import table, write_section
from benchmarks.processes import ESCUCHA, cost_of
from benchmarks.processing.accuracy import FFMPEG_BY_CODEC, SPEECH, write_study
from synth.audio import Audio, read_audio

CLIPS = 200


def _save_clips(folder: Path) -> float:
    """Save clips that all differ, so that the cache cannot share them. Return their mean length."""
    speech = [read_audio(file) for file in sorted(SPEECH.glob("*.flac"))]
    for number in range(CLIPS):
        audio = speech[number % len(speech)]
        Audio(np.pad(audio.samples, (number, 0)), audio.rate).save(folder / f"{number}.wav")
    return float(np.mean([audio.seconds for audio in speech]))


def _shell_loop(folder: Path) -> str:
    """Write the script that encodes and decodes every clip with every codec."""
    files = " ".join(f"clean/{number}.wav" for number in range(CLIPS))
    ffmpeg = "ffmpeg -nostdin -v error -y -i"
    lines = [f"cd {shlex.quote(str(folder))}", "mkdir by-hand", f"for file in {files}; do"]
    for (codec, kbps), options in FFMPEG_BY_CODEC.items():
        lines.append(f'{ffmpeg} "$file" {options} coded')
        lines.append(f'{ffmpeg} coded -ar 24000 "by-hand/{codec}{kbps}-${{file#clean/}}"')
    return "\n".join([*lines, "done"])


def _stamps(folder: Path) -> dict[Path, int]:
    return {path: path.stat().st_mtime_ns for path in (folder / "stimuli").rglob("*")}


def main() -> None:
    steps = {f"{codec}{kbps}": {"codec": codec, "kbps": kbps} for codec, kbps in FFMPEG_BY_CODEC}
    with TemporaryDirectory() as scratch:
        folder = write_study(Path(scratch), steps)
        seconds = _save_clips(folder / "clean")
        costs = {"`escucha render`": cost_of(ESCUCHA, "render", folder)}
        stamps = _stamps(folder)
        costs["`escucha render` again"] = cost_of(ESCUCHA, "render", folder)
        written = len(_stamps(folder).items() - stamps.items())
        loop = cost_of("sh", "-ec", _shell_loop(folder))
    costs["A shell loop over ffmpeg"] = loop
    rows = [[name, f"{c.processor_s:.1f}", f"{c.peak_mb:.0f}"] for name, c in costs.items()]
    write_section(
        "stimuli",
        "The speed of codecs",
        "python -m benchmarks.processing.speed",
        f"{CLIPS} clips of speech, of {seconds:.1f} s on average at 24 kHz, go through "
        f"[{len(steps)} codecs](stimuli.md#codecs) in one process. The loop runs ffmpeg once to "
        "encode and once to decode. `render` also measures and levels every clip, which the loop "
        f"does not. The second `render` wrote {written} files.",
        table(["", "Processor time, s", "Peak memory, MB"], rows),
    )


if __name__ == "__main__":
    main()

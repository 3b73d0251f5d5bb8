"""What the benchmarks of word errors and of naturalness share: systems, sentences and judges."""

import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import soundfile

from benchmarks.page import ROOT, SHARED
from synth import speak
from synth.files import write_whole
from synth.methods import METHODS
from synth.voice.builder import build_voice
from synth.voice.transcripts import read_corpus

SYSTEMS: dict[str, dict[str, Any]] = {
    **{method: {"method": method} for method in METHODS},
    "melody-model": {"melody": "model"},
    "diphone": {"inventory": "diphone"},
    "fresh-sentences": {},
    "estefania": {"voice": "estefania"},
    "daniel-dona": {},
    "espeak-ng": {},
}
ROWS = """\
A row is the voice `allison` with `td-psola` and the default options, but for what it names. It says
the 80 sentences of `everyday.tsv`, one of which is among the 240 that
[the voice was tuned on](synthesizer.md#tuning-the-voice). `fresh-sentences` says those of
`benchmarks/voice/fresh.tsv`, which a language model wrote and nothing was tuned on. `daniel-dona`
is built from the 17 minutes of that speaker with `--dialect es-ES` alone, and espeak-ng is `es-419`
at `-s 140`. Speed counts the silence at each end of a sentence. A system that has no row has not
been measured."""


def sentences_file(system: str) -> Path:
    fresh = ROOT / "benchmarks/voice/fresh.tsv"
    return fresh if system == "fresh-sentences" else SHARED / "data/sentences/everyday.tsv"


def sentences(system: str) -> list[list[str]]:
    """The id, kind and text of each."""
    lines = sentences_file(system).read_text(encoding="utf-8").splitlines()[1:]
    return [line.split("\t") for line in lines]


def measure(
    systems: Sequence[str], store: Path, judge: Callable[[str, Path], dict[str, Any]]
) -> dict[str, Any]:
    """Judge each system's folder of audio, and return that with what was stored of the others."""
    if unknown := set(systems) - set(SYSTEMS):
        sys.exit(f"Unknown: {', '.join(unknown)}. Choose from {', '.join(SYSTEMS)}.")
    stored = json.loads(store.read_text(encoding="utf-8")) if store.exists() else {}
    for system in systems:
        with tempfile.TemporaryDirectory() as scratch:
            _render(system, folder := Path(scratch))
            seconds = sum(soundfile.info(path).duration for path in folder.glob("*.wav"))
            stored[system] = {"seconds": round(seconds, 1), **judge(system, folder)}
        write_whole(store, json.dumps(stored, indent=1, ensure_ascii=False))
    return {system: stored[system] for system in SYSTEMS if system in stored}


def run_judge(tool: str, *arguments: Path) -> tuple[list[str], dict[str, Any]]:
    """A judge's line for each clip, and its totals."""
    python = os.environ.get("ESCUCHA_JUDGE_PYTHON", sys.executable)
    command = [python, "-X", "utf8", str(SHARED / "tools" / tool), *map(str, arguments)]
    output = subprocess.run(command, stdout=subprocess.PIPE, encoding="utf-8", check=True).stdout
    *clips, totals = output.splitlines()
    return [line for line in clips if "\t" in line], json.loads(totals)


def build_daniel_dona(folder: Path) -> str:
    build_voice(read_corpus(SHARED / "data/recordings/daniel-dona"), folder, dialect="es-ES")
    return str(folder)


def _render(system: str, folder: Path) -> None:
    options = SYSTEMS[system]
    if system == "daniel-dona":
        options = {"voice": build_daniel_dona(folder / system)}
    for item, _, text in sentences(system):
        path = folder / f"{item}.wav"
        if system == "espeak-ng":
            subprocess.run([system, "-v", "es-419", "-s", "140", "-w", path, text], check=True)
        else:
            speak(text, **options).save(path)

"""Word error rates under the reference judge: `python -m benchmarks.intelligibility [SYSTEM...]`.

A system takes about four minutes of one core. The rows of systems that are not named are kept.
"""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
import soundfile

from benchmarks.page import RESULTS, SHARED, table, write_page
from synth import speak
from synth.files import write_whole
from synth.methods import METHODS
from synth.voice.builder import build_voice
from synth.voice.transcripts import read_corpus

SENTENCES = SHARED / "data" / "sentences" / "everyday.tsv"
SYSTEMS: dict[str, dict[str, Any]] = {
    **{method: {"method": method} for method in METHODS},
    "diphone": {"inventory": "diphone"},
    "estefania": {"voice": "estefania"},
    "daniel-dona": {},
    "espeak-ng": {},
}
_STORED = RESULTS / "intelligibility.json"
_KINDS = ("statement", "yes-no-question", "wh-question")
_METHOD = """\
The listener is a speech recogniser, Whisper small, as `tools/asr_judge.py` of the reference data
runs it. No person listened. It heard the 80 sentences of `everyday.tsv`. One of them is also among
the 240 that [the voice was tuned on](voice.md). A row is the voice `allison` with `td-psola` and
the default options, but for what it names. `daniel-dona` is built from the 17 minutes of that
speaker with `--dialect es-ES` alone, and espeak-ng is `es-419` at `-s 140`. Speed counts the
silence at each end of a sentence. The interval is a 95% bootstrap over sentences.
[What the recogniser wrote](intelligibility.json) is kept."""


def main(names: list[str]) -> None:
    if unknown := set(names) - set(SYSTEMS):
        sys.exit(f"Unknown: {', '.join(unknown)}. Choose from {', '.join(SYSTEMS)}.")
    rows = [line.split("\t") for line in SENTENCES.read_text(encoding="utf-8").splitlines()[1:]]
    for name in names:
        with tempfile.TemporaryDirectory() as folder:
            _render(name, rows, Path(folder))
            measured = _judge(Path(folder))
        write_whole(_STORED, json.dumps(_stored() | {name: measured}, indent=1, ensure_ascii=False))
    kinds = {name: kind for name, kind, _ in rows}
    header = ["System", "Word errors", "Interval", "Character errors", *_KINDS, "Words a minute"]
    lines = [[name, *_row(_stored()[name], kinds)] for name in SYSTEMS if name in _stored()]
    command = "python -m benchmarks.intelligibility"
    write_page("intelligibility", "Word error rate", command, table(header, lines), _METHOD)


def _stored() -> dict[str, Any]:
    return json.loads(_STORED.read_text(encoding="utf-8")) if _STORED.exists() else {}


def _render(name: str, rows: list[list[str]], folder: Path) -> None:
    options = SYSTEMS[name]
    if name == "daniel-dona":
        build_voice(read_corpus(SHARED / "data/recordings" / name), folder / name, dialect="es-ES")
        options = {"voice": str(folder / name)}
    for item, _, text in rows:
        path = folder / f"{item}.wav"
        if name == "espeak-ng":
            subprocess.run([name, "-v", "es-419", "-s", "140", "-w", path, text], check=True)
        else:
            speak(text, **options).save(path)


def _judge(folder: Path) -> dict[str, Any]:
    python = os.environ.get("ESCUCHA_JUDGE_PYTHON", sys.executable)
    command = [
        python,
        "-X",
        "utf8",
        str(SHARED / "tools/asr_judge.py"),
        str(SENTENCES),
        str(folder),
    ]
    output = subprocess.run(command, stdout=subprocess.PIPE, encoding="utf-8", check=True).stdout
    *clips, totals = output.splitlines()
    seconds = sum(soundfile.info(path).duration for path in folder.glob("*.wav"))
    return {**json.loads(totals), "seconds": round(seconds, 1), "id, errors, said, heard": clips}


def _row(measured: dict[str, Any], kinds: dict[str, str]) -> list[str]:
    clips = [line.split("\t") for line in measured["id, errors, said, heard"]]
    counts = np.array([(int(errors), len(said.split())) for _, errors, said, _ in clips])
    own_kinds = np.array([kinds[item] for item, *_ in clips])
    resampled = np.random.default_rng(0).choice(counts, (2000, len(counts))).sum(axis=1)
    low, high = np.percentile(resampled[:, 0] / resampled[:, 1], [2.5, 97.5])
    return [
        f"{measured['wer']:.1%}",
        f"{low:.1%} to {high:.1%}",
        f"{measured['cer']:.1%}",
        *(f"{np.divide(*counts[own_kinds == kind].sum(axis=0)):.1%}" for kind in _KINDS),
        f"{60 * measured['words'] / measured['seconds']:.0f}",
    ]


if __name__ == "__main__":
    main(sys.argv[1:] or list(SYSTEMS))

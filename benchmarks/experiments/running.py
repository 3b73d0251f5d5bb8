"""Putting a study in `results/` through the installed command, with the machine listener."""

import json
import resource
import shutil
import subprocess
from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd

from benchmarks.page import RESULTS, ROOT, hardware
from benchmarks.processes import ESCUCHA
from synth.files import write_whole
from synth.version import SYNTHESIZER_VERSION

MODEL = "openai/whisper-base"


def take(name: str, jobs: int, prepare: Callable[[Path], None] | None = None) -> None:
    """Write `answers.csv` beside the study file, and in `run.json` what the listening cost."""
    (ROOT / "build").mkdir(exist_ok=True)
    # As deep as the study's own folder, so that its relative paths hold.
    with TemporaryDirectory(dir=ROOT / "build") as scratch:
        shutil.copy(RESULTS / name / "study.yaml", scratch)
        if prepare:
            prepare(Path(scratch))
        _escucha("render", scratch, "--jobs", jobs)
        spent_s = _escucha("listen", scratch, "--model", MODEL, "--jobs", jobs)
        _escucha("export", scratch, "--output", Path(scratch, "answers.csv"))
        answers = pd.read_csv(Path(scratch, "answers.csv"), dtype=str, keep_default_na=False)
    save_answers(name, answers)
    run = {"model": MODEL, "trials": len(answers), "processor_s": spent_s, "on": hardware()}
    run["synthesizer_version"] = SYNTHESIZER_VERSION
    write_whole(RESULTS / name / "run.json", json.dumps(run, indent=1) + "\n")


def save_answers(name: str, answers: pd.DataFrame) -> None:
    """Without the columns that are empty, or that only time a person's work."""
    timing = ["trial", "response_seconds", "answered_at", "finished"]
    kept = answers.drop(columns=timing, errors="ignore").loc[:, lambda t: (t != "").any()]
    write_whole(RESULTS / name / "answers.csv", kept.to_csv(index=False, lineterminator="\n"))


def _escucha(*arguments: object) -> float:
    """Run the command, and return the seconds of processor time that it took."""
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    subprocess.run([ESCUCHA, *map(str, arguments)], check=True, stdout=subprocess.DEVNULL)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return round(after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime, 1)

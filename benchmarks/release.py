"""Scoring, answering and speaking beside the first release: `python -m benchmarks.release`."""

import io
import os
import subprocess
import sys
import tarfile
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.load import write_study
from benchmarks.page import ROOT, table, write_page
from benchmarks.processes import cost_of
from benchmarks.scoring.speed import answers

RELEASE = "c40a2cd"
ROUNDS = 5
_SENTENCE = "Mañana iremos juntos al mercado."
_COMMAND = "from harness.cli.main import main; main()"
# Through the public entry point alone, so that it runs on both.
_ANSWERING = """
import sys, time
from webtest.wsgi import create_app
client = create_app(sys.argv[1]).test_client()
began = time.process_time()
for _ in range(10):
    path = "/api/sessions/" + client.post("/api/sessions", json={"consent": True}).json["session"]
    while not (trial := client.get(path + "/next").json)["done"]:
        client.post(path + "/answers", json={"trial": trial["trial"], "response": 3})
print(time.process_time() - began)
"""
_METHOD = f"""\
Processor time: the least of {ROUNDS} runs, in which the two trees take turns. Scoring is the
whole of `escucha score --json` on the simulated ratings of
[the speed of scoring](scoring-speed.md). Answering is ten listeners of 100 trials through the
listener API, without HTTP: starting, asking for each trial, and answering it. The machine's load
average was {{load:.0f}}."""


def _scoring_s(tree: Path, file: Path) -> float:
    command = sys.executable, "-P", "-c", _COMMAND, "score", "--json", file
    return cost_of(*command, PYTHONPATH=str(tree), OPENBLAS_NUM_THREADS="1").processor_s


def _answering_s(tree: Path, folder: Path) -> float:
    with TemporaryDirectory(dir=folder) as study:
        command = [sys.executable, "-P", "-c", _ANSWERING, write_study(Path(study), 100)]
        said = subprocess.check_output(command, env=os.environ | {"PYTHONPATH": str(tree)})
    return float(said.split()[-1])


def _saying_s(tree: Path, folder: Path) -> float:
    command = sys.executable, "-P", "-c", _COMMAND, "say", _SENTENCE, "-o", folder / "said.wav"
    cache = folder / "caches" / tree.name
    return cost_of(*command, PYTHONPATH=str(tree), ESCUCHA_CACHE=str(cache)).processor_s


def main() -> None:
    with TemporaryDirectory() as scratch:
        folder = Path(scratch)
        archive = subprocess.check_output(["git", "archive", RELEASE], cwd=ROOT)
        with tarfile.open(fileobj=io.BytesIO(archive)) as tar:
            tar.extractall(folder / "release", filter="data")
        jobs = {
            "A warm `say` of one sentence": (_saying_s, folder),
            "Answering 1,000 trials": (_answering_s, folder),
        }
        for listeners, items, systems, export in (
            (50, 100, 4, False),
            (50, 100, 4, True),
            (400, 250, 10, True),
        ):
            file = folder / f"{len(jobs)}.csv"
            answers(listeners, items, systems, export).to_csv(file, index=False)
            kind = "an export" if export else "a plain file"
            jobs[f"Scoring {kind} of {listeners * items:,} answers"] = _scoring_s, file
        rows = []
        for name, (timed, given) in jobs.items():
            runs = [
                [timed(tree, given) for tree in (folder / "release", ROOT)] for _ in range(ROUNDS)
            ]
            then, now = map(min, zip(*runs, strict=True))
            rows.append([name, f"{then:.2f} s", f"{now:.2f} s", f"{now / then:.2f}"])
    write_page(
        "release",
        "Speed beside the first release",
        "python -m benchmarks.release",
        table(["Job", RELEASE, "Now", "Ratio"], rows),
        _METHOD.format(load=os.getloadavg()[0]),
    )


if __name__ == "__main__":
    main()

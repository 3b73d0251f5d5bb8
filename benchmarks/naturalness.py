"""Predicted quality under the reference judge: `python -m benchmarks.naturalness [SYSTEM...]`.

A system takes about a minute of one core. The rows of systems that are not named are kept.
"""

import sys
from pathlib import Path
from typing import Any

from scipy import stats

from benchmarks import judges
from benchmarks.page import RESULTS, table, write_section

_METHOD = """\
The score, from 1 to 5, is the guess of a model: Distill-MOS, as `tools/mos_judge.py` of the
reference data runs it. No person listened, so it is not a MOS. The voice was tuned with this
same model, on other sentences. The interval is Student's 95% over sentences, whose [scores are
kept](naturalness.json). The rows are those of the [word error
rates](synthesizer.md#word-error-rate)."""


def main(systems: list[str]) -> None:
    measured = judges.measure(systems, RESULTS / "naturalness.json", _judge)
    rows = table(["System", "Predicted score", "Interval"], map(_row, measured, measured.values()))
    command = "python -m benchmarks.naturalness"
    write_section("synthesizer", "Predicted naturalness", command, rows, _METHOD)


def _judge(_: str, folder: Path) -> dict[str, Any]:
    clips, totals = judges.run_judge("mos_judge.py", folder)
    return {**totals, "scores": " ".join(line.split("\t")[1] for line in clips)}


def _row(system: str, measured: dict[str, Any]) -> list[str]:
    scores = list(map(float, measured["scores"].split()))
    low, high = stats.t.interval(0.95, len(scores) - 1, measured["mos"], stats.sem(scores))
    return [system, f"{measured['mos']:.2f}", f"{low:.2f} to {high:.2f}"]


if __name__ == "__main__":
    main(sys.argv[1:] or list(judges.SYSTEMS))

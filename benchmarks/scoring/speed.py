"""The time and memory of `score --json`: `python -m benchmarks.scoring.speed PEER`.

PEER is a checkout of the last release, which scores the same files in the same run.
"""

import argparse
import statistics
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.page import ROOT, table, write_section
from benchmarks.processes import cost_of
from benchmarks.scoring.studies import Simulation, as_table
from harness.core.tidy import COLUMNS

_RUNS = 3
_SCORE = ("-P", "-c", "from harness.cli.main import main; main()", "score", "--json")
_MOS_METADATA = {
    "study": "s0123456789",
    "measure_name": "mean opinion score",
    "measure_kind": "rating",
    "measure_low": 1,
    "measure_high": 5,
    "measure_better": "higher",
    "scoring_metadata": '{"protocol":"mos","labels":["Bad","Excellent"]}',
}
_METHOD = f"""\
Each figure is the median of {_RUNS} runs of the whole command, from start to exit, with screening,
on simulated ratings in a Latin square. A plain file has four columns. An export has all those of
the tidy table with its metadata, five domains, two listener types, and one listener whom screening
excludes, so that everything is also scored with them. The targets are 5 s for 5,000 answers, and
20 s and 1 GB for 250,000."""


@dataclass(frozen=True)
class Case:
    """The size and kind of a file to score."""

    listeners: int
    items: int
    systems: int
    is_export: bool = False

    def cells(self) -> list[object]:
        """Describe the case for the first columns of the table."""
        size = f"{self.listeners:,} × {self.items:,}"
        kind = "export" if self.is_export else "plain"
        return [f"{self.listeners * self.items:,}", self.systems, size, kind]


CASES = (
    Case(listeners=50, items=100, systems=4),
    Case(listeners=50, items=100, systems=4, is_export=True),
    Case(listeners=1000, items=250, systems=30),
    Case(listeners=1000, items=250, systems=30, is_export=True),
    Case(listeners=5000, items=50, systems=30),
    Case(listeners=125, items=2000, systems=30),
)


def simulate_answers(case: Case) -> pd.DataFrame:
    """Simulate the ratings of a case, with the columns of its kind of file."""
    true_means = tuple(np.linspace(2, 4, case.systems))
    simulation = Simulation("ratings", "within", case.listeners, case.items, true_means)
    sample = simulation.draw(np.random.default_rng(5))
    if not case.is_export:
        return as_table(sample)
    export = as_table(sample).reindex(columns=list(COLUMNS))
    return export.assign(
        test="quality",
        protocol="mos",
        role="test",
        source="simulated",
        version=1,
        options=5,
        audio_seconds=3,
        answered_at=pd.Timestamp("2025-01-01") + pd.to_timedelta(np.arange(len(sample)), "s"),
        domain=sample.item * 5 // case.items,
        listener_type=sample.listener * 2 // case.listeners,
        response=sample.score,
        choice=sample.score,
        trial=sample.item + 1,
        # The first listener answers before the audio ends.
        response_seconds=np.where(sample.listener == 0, 1, 4 + sample.item / 100),
        **_MOS_METADATA,
    )


def measure(file: Path, checkouts: list[Path]) -> list[str]:
    """Score a file with each checkout in turn, and return each one's median time and memory."""
    costs = {checkout: [] for checkout in checkouts}
    for _ in range(_RUNS):
        for checkout in checkouts:
            costs[checkout].append(cost_of(sys.executable, *_SCORE, file, PYTHONPATH=str(checkout)))
    cells = []
    for runs in costs.values():
        cells.append(f"{statistics.median(run.wall_s for run in runs):.1f} s")
        cells.append(f"{statistics.median(run.peak_mb for run in runs):.0f} MB")
    return cells


def main() -> None:
    """Measure every case beside the peer, and write the section."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("peer", type=Path)
    peer = parser.parse_args().peer.resolve()
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "answers.csv")
        for case in CASES:
            simulate_answers(case).to_csv(file, index=False)
            rows.append(case.cells() + measure(file, [ROOT, peer]))
    header = ["Answers", "Systems", "Listeners × items", "File", "Time", "Memory"]
    results = table([*header, "The last release's time", "Its memory"], rows)
    command = "python -m benchmarks.scoring.speed PEER"
    write_section("speed", "The speed of scoring", command, results, _METHOD)


if __name__ == "__main__":
    main()

"""The time and memory of `score --json`: `python -m benchmarks.scoring.speed`."""

import os
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.page import table, write_page
from benchmarks.processes import ESCUCHA, cost_of
from benchmarks.scoring.studies import Simulation, as_table
from harness.core.tidy import COLUMNS

_CASES = (
    # listeners, items, systems, and whether it is a whole export with domains and listener types
    (50, 100, 4, False),
    (50, 100, 4, True),
    (1000, 250, 30, False),
    (1000, 250, 30, True),
    (5000, 50, 30, False),
    (125, 2000, 30, False),
)
_METHOD = """\
The whole command, from start to exit, with screening, on simulated ratings in a Latin square. A
plain file has four columns. An export has all those of the tidy table, five domains, two listener
types, and one listener whom screening excludes, so that everything is also scored with them. The
targets are 5 s for 5,000 answers, and 20 s and 1 GB for 250,000."""


def answers(listeners: int, items: int, systems: int, export: bool) -> pd.DataFrame:
    truths = tuple(np.linspace(2, 4, systems))
    sample = Simulation("ratings", "within", listeners, items, truths).draw(
        np.random.default_rng(5)
    )
    if not export:
        return as_table(sample)
    times = pd.Timestamp("2025-01-01") + pd.to_timedelta(np.arange(len(sample)), "s")
    return (
        as_table(sample)
        .reindex(columns=list(COLUMNS))
        .assign(
            test="quality",
            protocol="mos",
            role="test",
            source="simulated",
            version=1,
            options=5,
            audio_seconds=3,
            answered_at=times,
            domain=sample.item * 5 // items,
            listener_type=sample.listener * 2 // listeners,
            response=sample.score,
            choice=sample.score,
            trial=sample.item + 1,
            response_seconds=np.where(sample.listener, 4 + sample.item / 100, 1),
        )
    )


def main() -> None:
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        for listeners, items, systems, export in _CASES:
            answers(listeners, items, systems, export).to_csv(Path(folder, "a.csv"), index=False)
            cost = cost_of(ESCUCHA, "score", "--json", Path(folder, "a.csv"))
            size = f"{listeners * items:,}", systems, f"{listeners:,} × {items:,}"
            costs = f"{cost.wall_s:.1f} s", f"{cost.processor_s:.1f} s", f"{cost.peak_mb:.0f} MB"
            rows.append([*size, "export" if export else "plain", *costs])
    header = ["Answers", "Systems", "Listeners × items", "File", "Time", "Processor", "Memory"]
    command = "python -m benchmarks.scoring.speed"
    load = f"The machine's load average was {os.getloadavg()[0]:.0f}."
    write_page("scoring-speed", "The speed of scoring", command, table(header, rows), _METHOD, load)


if __name__ == "__main__":
    main()

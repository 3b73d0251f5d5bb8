"""The time and memory of lexicon acquisition, for results/lexicon-speed.md."""

import os
import tempfile
from collections.abc import Sequence
from pathlib import Path

from benchmarks.lexicon import runs
from benchmarks.page import table, write_section


def main(folder: Path, codes: Sequence[str]) -> None:
    runs.cost_of_text(folder, 1)  # This run compiles the inner loops.
    costs = {}
    for code in codes:
        costs[f"{runs.VOCABULARY:,} forms, {code}"] = runs.cost_of_vocabulary(folder, code)
    for copies in (10, 200):
        costs[f"0.26 MB of text × {copies}"] = runs.cost_of_text(folder, copies)
    rows = [
        [name, f"{cost.wall_s:.0f}", f"{cost.processor_s:.0f}", f"{cost.peak_mb:.0f}"]
        for name, cost in costs.items()
    ]
    write_section(
        "lexicon",
        "Time and memory",
        "python -m benchmarks.lexicon.speed",
        "The whole of `lexicon acquire`, once its inner loops have been compiled. The repeated "
        "text has the same vocabulary at any length. "
        f"The machine's load average was {os.getloadavg()[0]:.0f}.",
        table(["Corpus", "Wall s", "Processor s", "Peak MB"], rows),
    )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch), ("hbs", "rus", "spa"))

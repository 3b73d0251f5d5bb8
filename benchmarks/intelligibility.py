"""Word error rates under the reference judge: `python -m benchmarks.intelligibility [SYSTEM...]`.

A system takes about four minutes of one core. The rows of systems that are not named are kept.
"""

import sys
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks import judges
from benchmarks.page import RESULTS, table, write_section

_CLIPS = "id, errors, said, heard"
_KINDS = ("statement", "yes-no-question", "wh-question")
_METHOD = """\
The listener is a speech recogniser, Whisper small, as `tools/asr_judge.py` of the reference data
runs it. No person listened. The interval is a 95% bootstrap over sentences.
[What the recogniser wrote](intelligibility.json) is kept."""


def main(systems: list[str]) -> None:
    measured = judges.measure(systems, RESULTS / "intelligibility.json", _judge)
    header = ["System", "Word errors", "Interval", "Character errors", *_KINDS, "Words a minute"]
    rows = table(header, [[system, *_row(system, own)] for system, own in measured.items()])
    command = "python -m benchmarks.intelligibility"
    write_section("synthesizer", "Word error rate", command, rows, _METHOD, judges.ROWS)


def _judge(system: str, folder: Path) -> dict[str, Any]:
    clips, totals = judges.run_judge("asr_judge.py", judges.sentences_file(system), folder)
    return {**totals, _CLIPS: clips}


def _row(system: str, measured: dict[str, Any]) -> list[str]:
    kinds = {item: kind for item, kind, _ in judges.sentences(system)}
    clips = [line.split("\t") for line in measured[_CLIPS]]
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
    main(sys.argv[1:] or list(judges.SYSTEMS))

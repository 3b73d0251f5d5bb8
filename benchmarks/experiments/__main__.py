"""The experiments in `results/`, and the README's table: what `make results` runs."""

import argparse
import os
from collections.abc import Callable
from typing import NamedTuple

from benchmarks.experiments import reports
from benchmarks.experiments.controls import take_controls
from benchmarks.experiments.headline import write_headline
from benchmarks.experiments.public import public_test
from benchmarks.experiments.running import take


class Experiment(NamedTuple):
    report: Callable[[str], None]
    take: Callable[[str, int], None] | None = take
    """Has the machine listener answer. It is None for a test that people took."""


EXPERIMENTS = {
    "hoyos": Experiment(reports.hoyos),
    "hoyos-noise": Experiment(reports.hoyos_in_noise),
    "hoyos-telephone": Experiment(reports.hoyos_by_telephone),
    "hoyos-mbrola": Experiment(reports.hoyos_with_mbrola),
    "sentences": Experiment(reports.sentences),
    "choices": Experiment(reports.choices),
    "controls": Experiment(reports.controls, take_controls),
    "public-mos": Experiment(public_test, take=None),
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=EXPERIMENTS, default=list(EXPERIMENTS))
    parser.add_argument("--pages", action="store_true", help="use the answers that are there")
    asked = parser.parse_args()
    for name in asked.only:
        experiment = EXPERIMENTS[name]
        if experiment.take and not asked.pages:
            experiment.take(name, os.cpu_count() or 1)
        experiment.report(name)
    write_headline()


if __name__ == "__main__":
    main()

"""How quickly one server stores a crowd's answers while the experimenter watches, beside a peer.

Run `python -m benchmarks.load PEER`, where PEER is a checkout of another release. The peer runs in
this environment, so its dependencies must be installed. At any but the default size, the results
are only printed.
"""

import argparse
import asyncio
import os
import re
import shutil
from collections.abc import Sequence
from dataclasses import dataclass, fields
from pathlib import Path
from statistics import median, median_low
from tempfile import TemporaryDirectory

from benchmarks.crowd import PERIOD_S, Refreshes, Tally, flat_out, paced, watch
from benchmarks.page import ROOT, table, write_section
from benchmarks.served import (
    TIMINGS_HEADER,
    TRIALS,
    Server,
    Timings,
    in_ms,
    pile_up,
    served,
    write_study,
)


@dataclass(frozen=True)
class Size:
    """The size of the benchmark. Each field is also an option of the command."""

    listeners: int = 500
    arrival_s: int = 25
    hold_s: int = 20
    stored_answers: int = 100_000
    runs: int = 5


@dataclass(frozen=True)
class Run:
    """What was measured of one server in one run."""

    timings: Timings
    refreshes: Refreshes
    peak_mb: float


def prepare_study(checkout: Path, folder: Path, stored_answers: int) -> Path:
    """Write a study whose store, in the checkout's own format, already holds answers."""
    study = write_study(folder)
    with served(checkout, study) as server:
        asyncio.run(flat_out(server.port, clients=1, seconds=60, trials=TRIALS))
    pile_up(study / "answers.sqlite", stored_answers)
    return study


async def crowd_and_experimenter(server: Server, size: Size) -> tuple[Tally, Refreshes]:
    """Run the listeners and the experimenter's page together."""
    return await asyncio.gather(
        paced([server.port], size.listeners, size.arrival_s, size.hold_s),
        watch(server.port, server.overview, server.secret, size.arrival_s + size.hold_s),
    )


def measure(checkout: Path, study: Path, size: Size) -> Run:
    """Serve a fresh copy of the study from a checkout, under the crowd."""
    with TemporaryDirectory() as scratch:
        copy = shutil.copytree(study, Path(scratch, "study"))
        with served(checkout, copy) as server:
            startup_s = server.processor_s()
            tally, refreshes = asyncio.run(crowd_and_experimenter(server, size))
            timings = Timings.of(tally, server.processor_s() - startup_s)
            return Run(timings=timings, refreshes=refreshes, peak_mb=server.peak_mb())


def summary_cells(runs: Sequence[Run]) -> list[object]:
    """Return the medians of a server's runs, but the total of their errors."""
    timings = Timings(
        answers=median_low(run.timings.answers for run in runs),
        errors=sum(run.timings.errors + run.refreshes.errors for run in runs),
        median_s=median(run.timings.median_s for run in runs),
        percentile_99_s=median(run.timings.percentile_99_s for run in runs),
        processor_s_per_trial=median(run.timings.processor_s_per_trial for run in runs),
    )
    pages = b"".join(page for run in runs for page in run.refreshes.pages)
    ages_s = [int(age) for age in re.findall(rb"As of (\d+) s", pages)]
    return [
        *timings.cells(),
        in_ms(max(run.timings.percentile_99_s for run in runs)),
        f"{median(run.peak_mb for run in runs):.0f} MB",
        in_ms(median(max(run.refreshes.waits_s) for run in runs)),
        f"{median(ages_s):.0f} s" if ages_s else "not shown",
    ]


def method(size: Size, load_average: float) -> str:
    """Return the paragraphs that say what was measured."""
    return (
        f"{size.listeners} listeners arrive over {size.arrival_s} s, on kept-alive loopback "
        f"connections, and go on for {size.hold_s} s. Every {PERIOD_S} s each fetches a trial's "
        "96 kB of audio (one in ten at 80 kB/s) and answers. Each also asks for the next trial, if "
        "the reply does not carry it. The SQLite store starts with "
        f"{size.stored_answers:,} answers, and the experimenter's page is open throughout.\n\n"
        f"The two servers take turns, for {size.runs} runs each. The released one is an ASGI "
        "bridge with a scheduler. Figures are medians over the runs, except that errors are added "
        "up. An answer is timed until it is acknowledged, which is once it is on disk. "
        "Serving time is the "
        "server's own processor time. Memory is the sum of the peak resident sizes of the server "
        "and its child processes. The load generator shares the cores, and the load average was "
        f"{load_average:.1f} before the first run."
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("peer", type=Path)
    for option in fields(Size):
        parser.add_argument(f"--{option.name.replace('_', '-')}", type=int, default=option.default)
    arguments = vars(parser.parse_args())
    peer = arguments.pop("peer").resolve()
    if not (peer / "webtest").is_dir():
        parser.error(f"{peer} is not a checkout of escucha")
    size = Size(**arguments)
    description = method(size, os.getloadavg()[0])

    checkouts = {"This server": ROOT, "The released server": peer}
    runs: dict[str, list[Run]] = {name: [] for name in checkouts}
    with TemporaryDirectory() as scratch:
        studies = {
            name: prepare_study(checkout, Path(scratch, name), size.stored_answers)
            for name, checkout in checkouts.items()
        }
        for _ in range(size.runs):
            for name, checkout in checkouts.items():
                runs[name].append(measure(checkout, studies[name], size))

    header = ["Server", *TIMINGS_HEADER, "99th percentile of the worst run", "Memory"]
    header += ["Slowest refresh", "Age of the scores"]
    results = table(header, [[name, *summary_cells(runs[name])] for name in checkouts])
    if size == Size():
        write_section("speed", "Load", "python -m benchmarks.load PEER", description, results)
    else:
        print(description, results, sep="\n\n")


if __name__ == "__main__":
    main()

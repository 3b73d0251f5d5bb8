"""The server under the loads that `benchmarks.load` leaves out.

These are adaptive pairs with a stopping rule, two servers on PostgreSQL, and a large store.
"""

import asyncio
import time
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

import psycopg

from benchmarks.crowd import Tally, paced
from benchmarks.page import ROOT, table, write_section
from benchmarks.served import (
    TIMINGS_HEADER,
    TRIALS,
    Server,
    Timings,
    pile_up,
    served,
    write_adaptive_study,
    write_study,
)
from harness.sessions.admission import Applicant
from harness.sessions.answering import Sessions
from harness.sessions.opening import open_sessions
from harness.store.database import open_store
from harness.store.versions import looks
from tests.webtest.conftest import Postgres

ARRIVAL_S = 25
ADAPTIVE_LISTENERS = 500
ADAPTIVE_SYSTEMS = 16
ADAPTIVE_TRIALS = 12
ADAPTIVE_HOLD_S = 40
ADAPTIVE_RUNS = 5
POSTGRES_LISTENERS = 1000
POSTGRES_HOLD_S = 20
STORED_ANSWERS = 500_000
TIMED_SESSIONS = 100


def adaptive_pairs(folder: Path) -> str:
    """Measure a crowd on an adaptive test with a stopping rule, and describe the result."""
    rows = []
    for run in range(1, ADAPTIVE_RUNS + 1):
        study = write_adaptive_study(folder / str(run), ADAPTIVE_SYSTEMS, ADAPTIVE_TRIALS)
        with served(ROOT, study) as server:
            startup_s = server.processor_s()
            crowd = paced([server.port], ADAPTIVE_LISTENERS, ARRIVAL_S, ADAPTIVE_HOLD_S)
            tally = asyncio.run(crowd)
            timings = Timings.of(tally, server.processor_s() - startup_s)
        with open_store(study, None) as store, store.reading() as connection:
            rows.append([run, *timings.cells(), len(looks(connection, 1))])
    return (
        f"## {ADAPTIVE_LISTENERS} listeners, with adaptive pairs and a stopping rule\n\nThey "
        f"arrive over {ARRIVAL_S} s, and each compares {ADAPTIVE_TRIALS} pairs of "
        f"{ADAPTIVE_SYSTEMS} systems. Interim analyses run as they finish. The slowest answers "
        "vary much between runs, so every run is given.\n\n"
        + table(["Run", *TIMINGS_HEADER, "Interim analyses"], rows)
    )


def two_servers(folder: Path) -> str:
    """Measure two servers on PostgreSQL, of which one is killed, and describe the result."""

    async def crowd_with_a_kill(survivor: Server, victim: Server) -> Tally:
        asyncio.get_running_loop().call_later(ARRIVAL_S + POSTGRES_HOLD_S / 2, victim.process.kill)
        ports = [survivor.port, victim.port]
        return await paced(ports, POSTGRES_LISTENERS, ARRIVAL_S, POSTGRES_HOLD_S)

    study = write_study(folder)
    with TemporaryDirectory() as scratch:
        cluster = Postgres(scratch)
        try:
            url = cluster.new_database()
            with (
                served(ROOT, study, "--database", url) as survivor,
                served(ROOT, study, "--database", url) as victim,
            ):
                startup_s = survivor.processor_s() + victim.processor_s()
                tally = asyncio.run(crowd_with_a_kill(survivor, victim))
                processor_s = survivor.processor_s() + victim.processor_s() - startup_s
            row = [*Timings.of(tally, processor_s).cells(), *lost_and_doubled(url, tally)]
        finally:
            cluster.crash()
    return (
        f"## {POSTGRES_LISTENERS:,} listeners on PostgreSQL\n\nTwo server processes share them. "
        f"They arrive over {ARRIVAL_S} s and go on for {POSTGRES_HOLD_S} s, halfway through which "
        "one process is killed. Its listeners' requests fail, and a second later they send them "
        "to the other. [What limits it](../docs/guides/going-public.md#capacity).\n\n"
        + table([*TIMINGS_HEADER, "Lost", "Doubled"], [row])
    )


def lost_and_doubled(url: str, tally: Tally) -> tuple[int, int]:
    """Count the acknowledged answers that are not stored, and the stored ones beyond those sent."""
    query = "SELECT token, position, response FROM answers JOIN listeners ON number = listener"
    with psycopg.connect(url) as connection:
        stored = connection.execute(query).fetchall()
    acknowledged = {(*trial, response) for trial, response in tally.acknowledged.items()}
    stored_trials = {(token, position) for token, position, _ in stored}
    return len(acknowledged - set(stored)), len(stored) - len(tally.sent & stored_trials)


def time_a_session(sessions: Sessions) -> tuple[float, float]:
    """Return the seconds that a start takes, and the median seconds of its first five answers."""
    began = time.perf_counter()
    token, _ = sessions.start(Applicant({}))
    start_s = time.perf_counter() - began
    answers_s = []
    for trial in range(1, 6):
        began = time.perf_counter()
        sessions.answer(token, trial, 3, {})
        answers_s.append(time.perf_counter() - began)
    return start_s, median(answers_s)


def large_store(folder: Path) -> str:
    """Time a new store and a large one in turn, and describe the result."""
    new = open_sessions(write_study(folder / "new"), database=None)
    large = open_sessions(write_study(folder / "large"), database=None)
    token, _ = large.start(Applicant({}))
    for trial in range(1, TRIALS + 1):
        large.answer(token, trial, 3, {})
    pile_up(folder / "large" / "answers.sqlite", STORED_ANSWERS)

    new_times, large_times = [], []
    for _ in range(TIMED_SESSIONS):
        new_times.append(time_a_session(new))
        large_times.append(time_a_session(large))
    rows = []
    for index, name in enumerate(["Starting a session", "An answer"]):
        new_ms = 1000 * median(times[index] for times in new_times)
        large_ms = 1000 * median(times[index] for times in large_times)
        rows.append([name, f"{new_ms:.2f} ms", f"{large_ms:.2f} ms", f"{large_ms / new_ms:.2f}"])
    header = ["Median time, without HTTP", "A new store", f"{STORED_ANSWERS:,} answers", "Ratio"]
    return "## As answers pile up\n\nThe two stores are timed in turn.\n\n" + table(header, rows)


def main() -> None:
    with TemporaryDirectory() as scratch:
        sections = [
            adaptive_pairs(Path(scratch, "adaptive")),
            two_servers(Path(scratch, "postgresql")),
            large_store(Path(scratch, "large")),
        ]
    note = "The listeners and the columns are those of [the load benchmark](speed.md#load)."
    write_section("speed", "Other loads", "python -m benchmarks.scaling", note, *sections)


if __name__ == "__main__":
    main()

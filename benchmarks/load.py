"""How many listeners a server holds: while watched, while locked out, and on PostgreSQL.

`python -m benchmarks.load RELEASED [SECTION...]`, where RELEASED is a checkout of c40a2cd. With
sections named, it only prints those.
"""

import asyncio
import os
import re
import sqlite3
import sys
import time
from collections.abc import Mapping
from contextlib import closing
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

import psycopg

from benchmarks.crowd import PERIOD_S, Client, Tally, flat_out, paced, watch
from benchmarks.page import ROOT, table, write_page
from benchmarks.served import (
    TALLY_HEADER,
    TRIALS,
    Server,
    in_ms,
    pile_up,
    served,
    tally_cells,
    write_adaptive_study,
    write_study,
)
from harness.sessions.admission import Applicant
from harness.sessions.opening import open_sessions
from harness.store.database import open_store
from harness.store.versions import looks
from tests.webtest.conftest import Postgres

LISTENERS, ARRIVAL_S, HOLD_S, WATCHED_ANSWERS = 500, 25, 20, 100_000
ADAPTIVE_SYSTEMS, ADAPTIVE_TRIALS, ADAPTIVE_RUNS = 16, 12, 5
LOCKED_S = 8
POSTGRES_LISTENERS = 1000
STORED_ANSWERS = 500_000
_COST = "Serving time per trial"

Trees = Mapping[str, Path]


def _per_trial(processor_s: float, tally: Tally) -> str:
    return f"{1000 * processor_s / len(tally.acknowledged):.1f} ms" if tally.acknowledged else ""


def watched(folder: Path, trees: Trees) -> str:
    async def load(server: Server) -> tuple[Tally, list[tuple[float, bytes]]]:
        return await asyncio.gather(
            paced([server.port], LISTENERS, ARRIVAL_S, HOLD_S),
            watch(server.port, [f"{server.experimenter}live"], 3, ARRIVAL_S + HOLD_S),
        )

    rows = []
    for name, tree in trees.items():
        with served(tree, study := write_study(folder / name)) as server:
            asyncio.run(flat_out(server.port, 1, 60, TRIALS))
        pile_up(study / "answers.sqlite", WATCHED_ANSWERS)
        with served(tree, study) as server:
            idle_s = server.processor_s()
            tally, pages = asyncio.run(load(server))
            cost = _per_trial(server.processor_s() - idle_s, tally)
            ages = [int(age) for _, page in pages for age in re.findall(rb"As of (\d+) s", page)]
            slowest, memory = in_ms(max(took for took, _ in pages)), f"{server.peak_mb():.0f} MB"
            age = f"{median(ages):.0f} s" if ages else "not shown"
            rows.append([name, *tally_cells(tally), cost, memory, slowest, age])
    header = ["Server", *TALLY_HEADER, _COST, "Memory", "Slowest refresh", "Age of the scores"]
    return (
        f"## {LISTENERS} listeners on SQLite, watched\n\nThey arrive over {ARRIVAL_S} s and go on "
        f"for {HOLD_S} s. The store starts with {WATCHED_ANSWERS:,} answers, and the "
        "experimenter's page is opened as the first listener comes. Memory is the sum of the peak "
        "resident sizes of the server and its scoring process.\n\n" + table(header, rows)
    )


def adaptive(folder: Path, _: Trees) -> str:
    rows = []
    for run in range(1, ADAPTIVE_RUNS + 1):
        study = write_adaptive_study(folder / str(run), ADAPTIVE_SYSTEMS, ADAPTIVE_TRIALS)
        with served(ROOT, study) as server:
            idle_s = server.processor_s()
            tally = asyncio.run(paced([server.port], LISTENERS, ARRIVAL_S, 40))
            cost = _per_trial(server.processor_s() - idle_s, tally)
        with open_store(study, None) as store, store.reading() as connection:
            rows.append([run, *tally_cells(tally), cost, len(looks(connection, 1))])
    return (
        f"## {LISTENERS} listeners, with adaptive pairs and a stopping rule\n\nThey arrive over "
        f"{ARRIVAL_S} s, and each compares {ADAPTIVE_TRIALS} pairs of {ADAPTIVE_SYSTEMS} systems. "
        "Looks are taken as they finish. The slowest answers vary much between runs, so every run "
        "is given.\n\n" + table(["Run", *TALLY_HEADER, _COST, "Looks"], rows)
    )


def locked(folder: Path, trees: Trees) -> str:
    async def load(server: Server, store: Path) -> list[tuple[float, bytes]]:
        audio = f"/api/sessions/{await Client([server.port], Tally()).start()}/audio/1/0.wav"
        crowd = asyncio.create_task(paced([server.port], LISTENERS, ARRIVAL_S, LOCKED_S + 3))
        await asyncio.sleep(ARRIVAL_S + 2)
        with closing(sqlite3.connect(store)) as other:
            other.execute("BEGIN IMMEDIATE")
            asyncio.get_running_loop().call_later(LOCKED_S, other.rollback)
            replies = await watch(server.port, ["/", audio], 0.05, LOCKED_S)
        await crowd
        return replies

    rows = []
    for name, tree in trees.items():
        with served(tree, study := write_study(folder / name)) as server:
            times = [took for took, _ in asyncio.run(load(server, study / "answers.sqlite"))]
        rows.append([name, len(times), in_ms(median(times)), in_ms(max(times))])
    return (
        f"## With the store locked\n\nWhile {LISTENERS} listeners answer, another program holds "
        f"`BEGIN IMMEDIATE` for {LOCKED_S} s. Meanwhile one more fetches the page and a clip in "
        "turn.\n\n" + table(["Server", "Fetches", "Median", "Slowest"], rows)
    )


def postgresql(folder: Path, trees: Trees) -> str:
    async def load(one: Server, other: Server) -> Tally:
        asyncio.get_running_loop().call_later(ARRIVAL_S + HOLD_S / 2, other.process.kill)
        return await paced([one.port, other.port], POSTGRES_LISTENERS, ARRIVAL_S, HOLD_S)

    rows = []
    with TemporaryDirectory() as scratch:
        cluster = Postgres(scratch)
        try:
            for name, tree in trees.items():
                serve = (write_study(folder / name), "--database", url := cluster.new_database())
                with served(tree, *serve) as one, served(tree, *serve) as other:
                    idle_s = one.processor_s() + other.processor_s()
                    tally = asyncio.run(load(one, other))
                    busy_s = one.processor_s() + other.processor_s() - idle_s
                cost = _per_trial(busy_s, tally)
                rows.append([name, *tally_cells(tally), *_lost_and_doubled(url, tally), cost])
        finally:
            cluster.crash()
    header = ["Server", *TALLY_HEADER, "Lost", "Doubled", _COST]
    return (
        f"## {POSTGRES_LISTENERS:,} listeners on PostgreSQL\n\nTwo server processes share them. "
        f"They arrive over {ARRIVAL_S} s and go on for {HOLD_S} s, halfway through which one "
        "process is killed. Its listeners' requests fail, and a second later they send them to the "
        "other. [What limits it](../docs/going-public.md#capacity).\n\n" + table(header, rows)
    )


def _lost_and_doubled(url: str, tally: Tally) -> tuple[int, int]:
    query = "SELECT token, position, response FROM answers JOIN listeners ON number = listener"
    with psycopg.connect(url) as connection:
        stored = connection.execute(query).fetchall()
    acknowledged = {(*key, response) for key, response in tally.acknowledged.items()}
    return len(acknowledged - set(stored)), len(stored) - len(tally.sent & {r[:2] for r in stored})


def growth(folder: Path, _: Trees) -> str:
    stores = [open_sessions(write_study(folder / name), database=None) for name in "ab"]
    token, _new = stores[1].start(Applicant({}))
    for trial in range(1, TRIALS + 1):
        stores[1].answer(token, trial, 3, {})
    pile_up(folder / "b" / "answers.sqlite", STORED_ANSWERS)
    times: list[tuple[list[float], list[float]]] = [([], []), ([], [])]
    for _ in range(100):
        for sessions, (starts, answers) in zip(stores, times, strict=True):
            began = time.perf_counter()
            token, _new = sessions.start(Applicant({}))
            starts.append(time.perf_counter() - began)
            for trial in range(1, 6):
                began = time.perf_counter()
                sessions.answer(token, trial, 3, {})
                answers.append(time.perf_counter() - began)
    rows = [
        [
            name,
            f"{1000 * median(empty):.2f} ms",
            f"{1000 * median(full):.2f} ms",
            f"{median(full) / median(empty):.2f}",
        ]
        for name, empty, full in zip(("Starting a session", "An answer"), *times, strict=True)
    ]
    header = [
        "Median time, without HTTP",
        "A new store",
        f"{STORED_ANSWERS:,} answers stored",
        "Ratio",
    ]
    return "## As answers pile up\n\nThe two stores are timed in turn.\n\n" + table(header, rows)


def main() -> None:
    released, *chosen = sys.argv[1:]
    trees = {"This release": ROOT, "c40a2cd": Path(released).resolve()}
    measures = [
        m
        for m in (watched, adaptive, locked, postgresql, growth)
        if m.__name__ in chosen or not chosen
    ]
    before = os.getloadavg()[0]
    with TemporaryDirectory() as scratch:
        sections = [measure(Path(scratch, measure.__name__), trees) for measure in measures]
    if chosen:
        return print(*sections, sep="\n\n")
    note = (
        f"Listeners are on kept-alive loopback connections. Every {PERIOD_S} s each asks for a "
        "trial, fetches its 96 kB of audio (one in ten at 80 kB/s), and answers. Times are those "
        "of an answer, which is acknowledged once it is on disk. Serving time is the server's own "
        "processor time. The load generator shares the cores. "
        f"The load average was {before:.1f} before the run."
    )
    return write_page("load", "Load", "python -m benchmarks.load RELEASED", note, *sections)


if __name__ == "__main__":
    main()

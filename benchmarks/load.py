"""How many listeners a server holds, and whether it slows as answers pile up."""

import asyncio
import multiprocessing
import re
import sqlite3
import subprocess
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

import numpy as np
from flask import Flask, request
from waitress.server import create_server

from benchmarks.crowd import flat_out, paced
from benchmarks.page import table, write_page
from benchmarks.processes import ESCUCHA
from harness.sessions.admission import Applicant
from harness.sessions.answering import Sessions, open_sessions
from synth.audio import Audio
from webtest.serving import listening_socket

LISTENERS, PERIOD_S, ARRIVAL_S, HOLD_S = 500, 3, 30, 45
CLIENTS, FLAT_OUT_S, FLAT_OUT_TRIALS = 16, 8, 2000
TRIALS, STORED_ANSWERS = 100, 500_000


def write_study(folder: Path, trials: int) -> Path:
    """Two systems of three-second clips. All items are one file, which renders quickly."""
    Audio(0.1 * np.sin(np.arange(48000) / 9), 16000).save(folder / "clip.wav")
    rows = "".join(f"{item},clip.wav,clip.wav\n" for item in range(trials))
    (folder / "items.csv").write_text(f"id,a,b\n{rows}")
    test = "{id: quality, protocol: mos, items: items.csv, training: 0}"
    (folder / "study.yaml").write_text(f"title: Load\nsystems: {{a: , b: }}\ntests: [{test}]\n")
    return folder


@contextmanager
def served(folder: Path) -> Iterator[int]:
    with subprocess.Popen(
        [ESCUCHA, "serve", folder, "--port", "0"], stdout=subprocess.PIPE
    ) as server:
        try:
            assert server.stdout
            yield int(re.findall(rb":(\d+)/", server.stdout.readline())[0])
        finally:
            server.terminate()


@contextmanager
def bare_flask(path: Path) -> Iterator[int]:
    """The peer: a route that commits one row as durably."""
    with listening_socket("127.0.0.1", 0) as listening:

        def serve() -> None:
            app, lock = Flask(__name__), threading.Lock()
            store = sqlite3.connect(path, check_same_thread=False)
            store.executescript(
                "PRAGMA journal_mode=WAL; PRAGMA synchronous=FULL; CREATE TABLE t(x)"
            )

            @app.post("/<path:_any>")
            def commit(_any: str) -> dict[str, str]:
                with lock, store:
                    store.execute("INSERT INTO t VALUES (?)", [request.get_data()])
                return {"session": "any"}

            sys.stderr = (path.parent / "peer.log").open("w")
            create_server(app, sockets=[listening]).run()

        (server := multiprocessing.get_context("fork").Process(target=serve)).start()
        try:
            yield listening.getsockname()[1]
        finally:
            server.terminate()


def crowd_section(folder: Path) -> str:
    with served(write_study(folder, TRIALS)) as port:
        tally = asyncio.run(paced(port, LISTENERS, PERIOD_S, ARRIVAL_S, HOLD_S))
    times_ms = np.percentile(tally.acknowledged_s, [50, 99, 100]) * 1000
    row = [len(tally.acknowledged_s), tally.errors, *(f"{ms:.0f} ms" for ms in times_ms)]
    return (
        f"## {LISTENERS} listeners at once\n\nThey arrive over {ARRIVAL_S} s and go on for "
        f"{HOLD_S} s, on kept-alive connections. Every {PERIOD_S} s each asks for a trial, fetches "
        "its 96 kB of audio (one in ten at 80 kB/s), and answers. An answer is acknowledged after "
        "its commit is on disk.\n\n"
        + table(["Answers", "Errors", "Median", "99th percentile", "Slowest"], [row])
    )


def rate_section(folder: Path) -> str:
    servers = {
        "escucha": served(write_study(folder, FLAT_OUT_TRIALS)),
        "A bare Flask route that commits one row": bare_flask(folder / "bare.sqlite"),
    }
    rows = []
    for name, server in servers.items():
        with server as port:
            tally = asyncio.run(flat_out(port, CLIENTS, FLAT_OUT_S, FLAT_OUT_TRIALS))
        rows.append([name, round(len(tally.acknowledged_s) / FLAT_OUT_S), tally.errors])
    method = (
        f"{CLIENTS} clients send answers without pause for {FLAT_OUT_S} s."
        " The peer runs on waitress as it comes, without the loop in `webtest/polling.py`."
    )
    return f"## The greatest rate\n\n{method}\n\n" + table(
        ["Server", "Answers a second", "Errors"], rows
    )


def pile_up(sessions: Sessions) -> None:
    """One real listener, then copies of their rows."""
    token, _ = sessions.start(Applicant({}))
    for trial in range(1, TRIALS + 1):
        sessions.answer(token, trial, 3, {})
    with closing(sqlite3.connect(str(sessions.store.file))) as store, store:
        copies = STORED_ANSWERS // TRIALS
        store.execute("CREATE TEMP TABLE copies(n)")
        store.executemany("INSERT INTO copies VALUES (?)", [[n] for n in range(2, copies + 1)])
        for name in ("listeners", "trials", "answers"):
            changed = {"number": "n", "listener": "n", "token": "hex(randomblob(16))"}
            columns = [changed.get(c[1], c[1]) for c in store.execute(f"PRAGMA table_info({name})")]
            store.execute(
                f"INSERT INTO {name} SELECT {', '.join(columns)} FROM copies CROSS JOIN {name}"
            )
        store.execute("UPDATE study SET last_listener = ?", [copies])


def growth_section(folder: Path) -> str:
    stores = [open_sessions(write_study(folder / name, TRIALS), database=None) for name in "ab"]
    pile_up(stores[1])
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
    with TemporaryDirectory() as scratch:
        measures = (crowd_section, rate_section, growth_section)
        sections = [measure(Path(scratch, measure.__name__)) for measure in measures]
    note = "One `escucha serve` on SQLite, over loopback. The load generator shares its cores."
    write_page("load", "Load", "python -m benchmarks.load", note, *sections)


if __name__ == "__main__":
    main()

"""The study's site on each candidate for `escucha serve`, under the same crowd.

`python -m benchmarks.servers RELEASED LISTENERS`, where RELEASED is a checkout of c40a2cd.
"""

import asyncio
import os
import sqlite3
import sys
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from subprocess import DEVNULL
from tempfile import TemporaryDirectory

from benchmarks.crowd import Client, Tally, paced, watch
from benchmarks.page import ROOT, table, write_page
from benchmarks.served import TALLY_HEADER, in_ms, served, tally_cells, write_study
from tests.webtest.conftest import free_port
from tests.webtest.test_deployment import running

ARRIVAL_S, HOLD_S = 10, 10
LOCKED_S, WAITING = 3, 8

_GRANIAN = "granian --interface wsgi --port PORT --backpressure 2000 site_app:app"
PEERS = {
    "granian, 1 thread": f"{_GRANIAN} --blocking-threads 1",
    "granian, 4 threads": f"{_GRANIAN} --blocking-threads 4",
    "uvicorn with a2wsgi": "uvicorn --port PORT --no-access-log --lifespan off site_app:asgi",
    "cheroot, 4 threads": "cheroot --bind 127.0.0.1:PORT --threads 4 site_app:app",
    "gunicorn, 4 threads": "gunicorn -b 127.0.0.1:PORT --threads 4 --keep-alive 60 site_app:app",
    "waitress, 4 threads": "waitress --listen 127.0.0.1:PORT --connection-limit 900 site_app:app",
}
_SITE = """\
from a2wsgi import WSGIMiddleware
from webtest.wsgi import create_app
asgi = WSGIMiddleware(app := create_app("."), workers=4)
"""
_WHY = """\
`escucha serve` runs on uvicorn. With SQLite, listeners' requests run on its event loop unless they
would have to wait. `webtest/request_queue.py` runs the others one at a time, and gives a slow one a
thread to itself. A fixed number of threads cannot do both: with few, answers
that wait for a locked store stop every page, and with many they contend for the interpreter.
uvicorn also runs inside the command's own process, on a socket that the command opened, and
supports Windows and macOS. gunicorn does not run on Windows, and granian runs WSGI only in
processes of its own."""


@contextmanager
def started(name: str, folder: Path, trees: dict[str, Path]) -> Iterator[int]:
    if name in trees:
        with served(trees[name], folder) as server:
            yield server.port
        return
    (folder / "site_app.py").write_text(_SITE)
    line = PEERS[name].replace("PORT", str(port := free_port())).split()
    quiet = {"stdout": DEVNULL, "stderr": DEVNULL}
    with running([sys.executable, "-m", *line], port, cwd=folder, start_new_session=True, **quiet):
        yield port


async def page_while_locked(port: int, store: Path) -> float:
    """How long the page takes while answers wait for another program's lock."""
    clients = [Client([port], Tally()) for _ in range(WAITING)]
    sessions = [await client.start() for client in clients]
    with closing(sqlite3.connect(store)) as other:
        other.execute("BEGIN IMMEDIATE")
        asyncio.get_running_loop().call_later(LOCKED_S, other.rollback)
        answers = asyncio.gather(*(c.answer(s, 1) for c, s in zip(clients, sessions, strict=True)))
        await asyncio.sleep(0.5)
        took, _ = (await watch(port, ["/"], 0, 0))[0]
        await answers
    return took


def main() -> None:
    released, listeners = sys.argv[1], int(sys.argv[2])
    trees, rows = {"escucha serve": ROOT, "c40a2cd": Path(released).resolve()}, []
    for name in (*trees, *PEERS):
        with (
            TemporaryDirectory() as scratch,
            started(name, write_study(Path(scratch)), trees) as port,
        ):
            asyncio.run(watch(port, ["/"], 0, 0))  # Some listen before they have loaded the site.
            tally = asyncio.run(paced([port], listeners, ARRIVAL_S, HOLD_S))
            page_s = asyncio.run(page_while_locked(port, Path(scratch, "answers.sqlite")))
        rows.append([name, *tally_cells(tally), in_ms(page_s), f"{os.getloadavg()[0]:.0f}"])
    method = (
        f"The crowd of [the load test](load.md) on SQLite: {listeners} listeners arrive over "
        f"{ARRIVAL_S} s and go on for {HOLD_S} s. Then another program locks the store for "
        f"{LOCKED_S} s, {WAITING} answers are sent, and the page is fetched. Each server ran once."
    )
    results = table(["Server", *TALLY_HEADER, "The page while locked", "Load average"], rows)
    command = f"python -m benchmarks.servers RELEASED {listeners}"
    write_page("servers", "Candidate servers", command, method, results, _WHY)


if __name__ == "__main__":
    main()

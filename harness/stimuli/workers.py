"""Running many independent jobs, here or in worker processes, under a progress bar."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import CancelledError, ProcessPoolExecutor
from functools import partial
from multiprocessing.connection import wait
from typing import Any, Self, TypeVar

from synth.progress import track

Job = TypeVar("Job")
Result = TypeVar("Result")

_CHUNKS_PER_WORKER = 32
_LAST_REPLY_S = 2


class Workers:
    """The processes start when first needed, and serve every stage, since starting is slow.

    However this process ends, they drop their jobs and end too.
    """

    def __init__(self, count: int) -> None:
        self._count = count
        self._pool: ProcessPoolExecutor | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, failure: object, *_: object) -> None:
        if self._pool:
            if failure:
                self._alarm.send_bytes(b"stop")
            self._pool.shutdown(cancel_futures=True)

    def run(self, work: Callable[[Job], Result], jobs: Sequence[Job], title: str) -> list[Result]:
        if not jobs:
            return []
        if self._count == 1 or len(jobs) == 1:
            return list(track(map(work, jobs), title, total=len(jobs)))
        if not self._pool:
            self._heard, self._alarm = multiprocessing.Pipe(duplex=False)
            self._pool = ProcessPoolExecutor(self._count, None, _start_worker, (self._heard,))
        chunk = len(jobs) // (self._count * _CHUNKS_PER_WORKER) + 1
        done = self._pool.map(partial(_do, work), jobs, chunksize=chunk)
        return list(track(done, title, total=len(jobs)))


# The rest runs in a worker.
_stopped, _busy = threading.Event(), threading.Event()


def _start_worker(alarm: Any) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is left to the parent.
    signal.signal(signal.SIGTERM, _stop)
    threading.Thread(target=_watch, args=(alarm,), daemon=True).start()


def _watch(alarm: Any) -> None:
    parent = multiprocessing.parent_process()
    assert parent
    wait([alarm, parent.sentinel])
    os.kill(os.getpid(), signal.SIGTERM)


def _stop(*_: object) -> None:
    """Unwind the job, so that it ends its command and removes its partial files."""
    if not _stopped.is_set():
        _stopped.set()
        # The pool ends its workers sooner, unless the parent was killed.
        end = threading.Timer(_LAST_REPLY_S, os._exit, (1,))
        end.daemon = True
        end.start()
        if _busy.is_set():
            raise SystemExit(1)


def _do(work: Callable[[Job], Result], job: Job) -> Result:
    _busy.set()
    try:
        if _stopped.is_set():
            raise CancelledError
        return work(job)
    finally:
        _busy.clear()

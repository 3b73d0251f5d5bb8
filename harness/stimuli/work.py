"""Running many independent jobs, here or in worker processes, under a progress bar."""

import signal
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from typing import TypeVar

from synth.progress import track

Job = TypeVar("Job")
Result = TypeVar("Result")

_CHUNKS_PER_WORKER = 32


def run_all(
    work: Callable[[Job], Result], jobs: Sequence[Job], *, workers: int, description: str
) -> list[Result]:
    if not jobs:
        return []
    if workers == 1 or len(jobs) == 1:
        return list(track(map(work, jobs), description, total=len(jobs)))
    # Ctrl-C is left to this process, which then drops the jobs not yet begun.
    pool = ProcessPoolExecutor(workers, None, signal.signal, (signal.SIGINT, signal.SIG_IGN))
    try:
        chunk = len(jobs) // (workers * _CHUNKS_PER_WORKER) + 1
        return list(track(pool.map(work, jobs, chunksize=chunk), description, total=len(jobs)))
    finally:
        pool.shutdown(cancel_futures=True)

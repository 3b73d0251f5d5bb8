"""Running many independent jobs, here or in worker processes, under a progress bar."""

import signal
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from typing import Self, TypeVar

from synth.progress import track

Job = TypeVar("Job")
Result = TypeVar("Result")

_CHUNKS_PER_WORKER = 32


class Workers:
    """The processes start when first needed, and serve every stage, since starting is slow."""

    def __init__(self, count: int) -> None:
        self._count = count
        self._pool: ProcessPoolExecutor | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._pool:
            self._pool.shutdown(cancel_futures=True)

    def run(self, work: Callable[[Job], Result], jobs: Sequence[Job], title: str) -> list[Result]:
        if not jobs:
            return []
        if self._count == 1 or len(jobs) == 1:
            return list(track(map(work, jobs), title, total=len(jobs)))
        # Ctrl-C is left to this process, which then drops the jobs not yet begun.
        self._pool = self._pool or ProcessPoolExecutor(
            self._count, None, signal.signal, (signal.SIGINT, signal.SIG_IGN)
        )
        chunk = len(jobs) // (self._count * _CHUNKS_PER_WORKER) + 1
        return list(track(self._pool.map(work, jobs, chunksize=chunk), title, total=len(jobs)))

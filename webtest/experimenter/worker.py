"""An analyst in a process of its own, so that statistics never take the server's interpreter.

The process reads pickled jobs from its standard input, and ends when that closes.
"""

import atexit
import os
import pickle
import subprocess
import sys
from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar

from harness.store.database import StoreError
from synth.errors import EscuchaError
from webtest.experimenter.analyst import Analyst

Result = TypeVar("Result")

_NICENESS = 10


class Worker:
    """For one thread at a time. The process starts at the first job, and after `close`."""

    def __init__(self, analyst: Analyst) -> None:
        self._analyst = analyst
        self._process: subprocess.Popen[bytes] | None = None

    def run(self, job: Callable[[Analyst], Result], *, long: bool) -> Result:
        """A `long` job leaves the processor to the listeners whenever they want it."""
        messages: list[object] = [(job, long)]
        if not (process := self._process):
            # Not multiprocessing, which would run the script that embeds the site again.
            process = self._process = subprocess.Popen(
                [sys.executable, "-P", "-m", __name__],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                env=os.environ | {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"},
                process_group=0,  # Ctrl-C is for the server.
            )
            atexit.register(self.close)
            messages.insert(0, self._analyst)
        assert process.stdin and process.stdout
        try:
            process.stdin.write(b"".join(map(pickle.dumps, messages)))
            process.stdin.flush()
            result: Result | EscuchaError = pickle.load(process.stdout)
        except (OSError, ValueError, EOFError, pickle.UnpicklingError) as error:
            self.close()
            raise StoreError("The process that scores the answers ended. Try again.") from error
        if isinstance(result, EscuchaError):
            raise result
        return result

    def close(self) -> None:
        process, self._process = self._process, None
        if process:
            atexit.unregister(self.close)
            with suppress(OSError), process:
                process.kill()


def _serve_jobs() -> None:
    jobs, replies, sys.stdout = sys.stdin.buffer, sys.stdout.buffer, sys.stderr
    with suppress(EOFError, BrokenPipeError):
        analyst = pickle.load(jobs)
        while True:
            job, long = pickle.load(jobs)
            if long and sys.platform != "win32":
                os.nice(max(0, _NICENESS - os.nice(0)))
            try:
                result: Any = job(analyst)
            except EscuchaError as error:
                result = (StoreError if isinstance(error, StoreError) else EscuchaError)(str(error))
            pickle.dump(result, replies)
            replies.flush()


if __name__ == "__main__":
    _serve_jobs()

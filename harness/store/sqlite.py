"""A store in an SQLite file, with a write-ahead log beside it.

Up to 3.51.2, SQLite can lose a commit that resets the log while another connection begins a
checkpoint (sqlite.org/wal.html, "The WAL-Reset Bug"). Its own write lock does not cover the
checkpoint that follows a commit. So writes and checkpoints take turns, across threads and
processes, under a lock file.
"""

import logging
import os
import shutil
import sqlite3
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory

import filelock
import sqlalchemy as sa

from harness.store.backend import LOCK_WAIT_S, Backend, StoreError

_BRIEF_WAIT_S = 0.02
_SCRUB_EVERY_S = 0.5
_LOCKED = "database is locked"

_log = logging.getLogger(__name__)


class SQLite(Backend):
    BEGIN_SNAPSHOT = "BEGIN"

    def __init__(self, file: Path, *, create: bool, durable: bool) -> None:
        self.name, self._file, self._durable = str(file), file.resolve(), durable
        self._uri = self._file.as_uri() if create else self._uri_for_reading()
        self.engine = sa.create_engine(
            "sqlite://", creator=self._open, poolclass=sa.QueuePool, pool_size=16, max_overflow=-1
        )
        self._identities: dict[Path, tuple[int, int] | None] = {}
        self._thread_lock = threading.Lock()
        self._locked_out = False
        """Whether the last writer waited in vain. Later ones then fail at once."""
        self._has_log = False
        self._scrubber: threading.Timer | None = None

    def _beside(self, suffix: str) -> Path:
        return self._file.with_name(f"{self._file.name}-{suffix}")

    def _uri_for_reading(self) -> str:
        """SQLite makes two files beside a store to read it, which a read-only folder forbids."""
        if os.access(self._file, os.W_OK) and os.access(self._file.parent, os.W_OK):
            return f"{self._file.as_uri()}?mode=rw"
        if not self._beside("wal").exists():
            return f"{self._file.as_uri()}?immutable=1"
        if self._beside("shm").exists():
            return f"{self._file.as_uri()}?mode=ro"
        self._scratch = TemporaryDirectory()
        try:
            for path in (self._file, self._beside("wal")):
                shutil.copyfile(path, Path(self._scratch.name, path.name))
        except OSError as error:
            raise self.unusable(error.strerror) from error
        return Path(self._scratch.name, self._file.name).as_uri()

    def _open(self) -> sqlite3.Connection:
        # With no isolation level the driver begins nothing itself.
        connection = sqlite3.connect(
            self._uri, LOCK_WAIT_S, isolation_level=None, check_same_thread=False, uri=True
        )
        connection.execute(f"PRAGMA synchronous={'FULL' if self._durable else 'OFF'}")
        connection.execute("PRAGMA fullfsync=ON")
        connection.execute("PRAGMA secure_delete=ON")
        return connection

    @contextmanager
    def connect(self) -> Iterator[sa.Connection]:
        self._check_in_place(self._file)
        with super().connect() as connection:
            yield connection

    @contextmanager
    def transaction(self) -> Iterator[sa.Connection]:
        with self._turn() as wait_s, self.connect() as connection:
            try:
                _run(connection, "BEGIN IMMEDIATE", wait_s)
            except sqlite3.Error as error:
                self._locked_out = True
                raise self.unusable(error) from error
            self._locked_out = False
            yield connection
            self._check_in_place(self._beside("wal"))
            connection.commit()
            self._check_in_place(self._file)

    def prepare_for_listeners(self) -> None:
        with self._turn(), self.connect() as connection:
            connection.exec_driver_sql("PRAGMA journal_mode=WAL")
        self._has_log = True
        self._check_in_place(self._file)
        self.scrub()  # A server may have been killed before it could.

    def scrub(self) -> None:
        if not self._empty_log(_BRIEF_WAIT_S) and self._has_log:
            if self._scrubber:
                self._scrubber.cancel()
            self._scrubber = threading.Timer(_SCRUB_EVERY_S, self.scrub)
            self._scrubber.daemon = True
            self._scrubber.start()

    def close(self) -> None:
        """Leave every answer in the one file."""
        if self._scrubber:
            self._scrubber.cancel()
        if self._has_log and not self._empty_log(1) and self._file.exists():
            _log.warning(
                f"The newest answers are still in {self.name}-wal. To copy the store, use "
                "`escucha backup`."
            )
        super().close()
        self._identities.pop(self._beside("wal"), None)

    def _empty_log(self, wait_s: float) -> bool:
        """Also for a store that was moved, whose open connections still reach it."""
        if not (self._file.exists() or self._has_connections()):
            return True
        with (
            suppress(StoreError, sqlite3.Error),
            self._turn(),
            Backend.connect(self) as connection,
        ):
            return not _run(connection, "PRAGMA wal_checkpoint(TRUNCATE)", wait_s)[0]
        return False

    def _has_connections(self) -> bool:
        return isinstance(pool := self.engine.pool, sa.QueuePool) and pool.checkedin() > 0

    @contextmanager
    def _turn(self) -> Iterator[float]:
        """The right to write or checkpoint, and how much longer SQLite may wait for its lock."""
        deadline = time.monotonic() + LOCK_WAIT_S

        def left_s() -> float:
            return 0 if self._locked_out else max(0, deadline - time.monotonic())

        with ExitStack() as held:
            # Threads queue here at no cost, where a file lock has them sleep and try again.
            if not self._thread_lock.acquire(timeout=LOCK_WAIT_S):
                raise self.unusable(_LOCKED)
            held.callback(self._thread_lock.release)
            try:
                if self._durable and self._file.exists():
                    lock = filelock.FileLock(self._beside("lock"))
                    held.enter_context(lock.acquire(left_s() + _BRIEF_WAIT_S, poll_interval=0.001))
            except filelock.Timeout as error:
                self._locked_out = True
                raise self.unusable(_LOCKED) from error
            except OSError as error:
                raise self.unusable(error.strerror) from error
            yield left_s()

    def _check_in_place(self, path: Path) -> None:
        """SQLite goes on writing to an open file that was deleted or moved, and says nothing."""
        if not self._has_log:
            return
        try:
            status = path.stat()
            found = status.st_dev, status.st_ino
        except OSError:
            found = None
        if found is None or found != self._identities.setdefault(path, found):
            raise StoreError(
                f"The answer store {self.name} is gone: {path.name} was deleted, moved or "
                "replaced. No answer is taken until it is back. Put it back, or stop the server, "
                "restore a backup and serve again."
            )


def _run(connection: sa.Connection, statement: str, wait_s: float) -> tuple[int, ...]:
    """Run a statement that takes SQLite's lock, and wait for that no longer than this."""
    driver = connection.connection.driver_connection
    assert isinstance(driver, sqlite3.Connection)
    driver.execute(f"PRAGMA busy_timeout={round(1000 * wait_s)}")
    try:
        return tuple(driver.execute(statement).fetchone() or ())
    finally:
        driver.execute(f"PRAGMA busy_timeout={1000 * LOCK_WAIT_S}")

"""A store in an SQLite file, with a write-ahead log beside it.

Up to 3.51.2, SQLite can lose a commit that resets the log while another connection begins a
checkpoint (sqlite.org/wal.html, "The WAL-Reset Bug"). Its own write lock does not cover the
checkpoint that follows a commit. So writes and checkpoints take turns, across threads and
processes, under a lock file. That is an empty database, whose write lock works on every system.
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
from typing import Any

import sqlalchemy as sa

from harness.store.backend import LOCK_WAIT_S, Backend, StoreError
from harness.store.waiting import WouldWait, may_wait

_BRIEF_WAIT_S = 0.02
_SCRUB_EVERY_S = 0.5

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
        self._lock_file: sqlite3.Connection | None = None
        self._locked_out = False
        """Whether the last writer waited in vain. Later ones then fail at once."""
        self._serving = False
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
        connection = _connect(self._uri)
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
        with self._turn(), self.connect() as connection:
            try:
                _run(connection.connection, "BEGIN IMMEDIATE", self._wait_s(0))
            except sqlite3.Error as error:
                raise self._shut_out(error) from error
            self._locked_out = False
            yield connection
            self._check_in_place(self._beside("wal"))
            connection.commit()
            self._check_in_place(self._file)

    def prepare_for_listeners(self) -> None:
        with self._turn(), self.connect() as connection:
            connection.exec_driver_sql("PRAGMA journal_mode=WAL")
        self._serving = True
        self._check_in_place(self._file)
        self.scrub()  # A server may have been killed before it could.

    def scrub(self) -> None:
        if not self._serving:
            self._scrub_before_leaving()
        elif not self._empty_log(_BRIEF_WAIT_S):
            if self._scrubber:
                self._scrubber.cancel()
            self._scrubber = threading.Timer(_SCRUB_EVERY_S, self.scrub)
            self._scrubber.daemon = True
            self._scrubber.start()

    def _scrub_before_leaving(self) -> None:
        """In brief attempts, since a server's answers wait during each."""
        for _ in range(round(LOCK_WAIT_S / _SCRUB_EVERY_S)):
            if self._empty_log(_BRIEF_WAIT_S):
                return
            time.sleep(_SCRUB_EVERY_S)
        _log.warning(
            f"Another program is reading {self.name}, so its files still hold what was erased. "
            "Close that program, and run this command again."
        )

    def close(self) -> None:
        """Leave every answer in the one file."""
        if self._scrubber:
            self._scrubber.cancel()
        if self._serving and not self._empty_log(1) and self._file.exists():
            _log.warning(
                f"The newest answers are still in {self.name}-wal. To copy the store, use "
                "`escucha backup`."
            )
        super().close()
        with self._thread_lock:
            if self._lock_file:
                self._lock_file.close()
            self._lock_file = None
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
            return not _run(connection.connection, "PRAGMA wal_checkpoint(TRUNCATE)", wait_s)[0]
        return False

    def _has_connections(self) -> bool:
        return isinstance(pool := self.engine.pool, sa.QueuePool) and pool.checkedin() > 0

    @contextmanager
    def _turn(self) -> Iterator[None]:
        """The right to write or checkpoint."""
        # Threads queue on their lock at no cost, where SQLite has them sleep and try again.
        if not self._thread_lock.acquire(blocking=may_wait()):
            raise WouldWait
        with ExitStack() as held:
            held.callback(self._thread_lock.release)
            if not self._file.exists():
                yield
                return
            try:
                if not self._lock_file:
                    self._lock_file = _connect(self._beside("lock").as_uri())
                    self._lock_file.execute("PRAGMA journal_mode=OFF")
                _run(self._lock_file, "BEGIN IMMEDIATE", self._wait_s(_BRIEF_WAIT_S))
            except sqlite3.Error as error:
                raise self._shut_out(error) from error
            held.callback(self._lock_file.rollback)
            yield

    def _wait_s(self, if_locked_out: float) -> float | None:
        return 0 if not may_wait() else if_locked_out if self._locked_out else None

    def _shut_out(self, error: sqlite3.Error) -> BaseException:
        if not (may_wait() or self._locked_out):
            return WouldWait()
        self._locked_out = True
        return self.unusable(error)

    def _check_in_place(self, path: Path) -> None:
        """SQLite goes on writing to an open file that was deleted or moved, and says nothing."""
        if not self._serving:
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


def _connect(uri: str) -> sqlite3.Connection:
    # With no isolation level the driver begins nothing itself.
    return sqlite3.connect(
        uri, LOCK_WAIT_S, isolation_level=None, check_same_thread=False, uri=True
    )


def _run(connection: Any, statement: str, wait_s: float | None) -> Any:
    """Run a statement that takes a lock, with another wait for it than the usual one."""
    if wait_s is None:
        return connection.execute(statement).fetchone()
    connection.execute(f"PRAGMA busy_timeout={round(1000 * wait_s)}")
    try:
        return connection.execute(statement).fetchone()
    finally:
        connection.execute(f"PRAGMA busy_timeout={1000 * LOCK_WAIT_S}")

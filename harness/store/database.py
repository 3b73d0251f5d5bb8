"""The database that holds a study's listeners and answers: SQLite, or PostgreSQL."""

import threading
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from importlib.resources import as_file, files
from pathlib import Path
from typing import Any, Self

import sqlalchemy as sa

from harness.store import tables
from harness.study.filenames import REHEARSAL_NAME, STORE_NAME
from synth.errors import EscuchaError

_LOCK_WAIT_S = 5
_MIGRATION_LOCK = 0x657363


class StoreError(EscuchaError):
    """The store cannot be read or written just now. Nothing was changed."""


class NoAnswersError(EscuchaError):
    def __init__(self, where: object) -> None:
        super().__init__(
            f"There are no answers yet in {where}. Collect some with `escucha serve`, "
            "or try the study on simulated listeners with `escucha rehearse`."
        )


class Store:
    def __init__(self, location: Path | str, *, create: bool = False, durable: bool = True) -> None:
        """Open a file or a URL. `create` opens it for listeners, and so in the newest format."""
        url = _url(location)
        self.file = Path(url.database or "") if url.get_backend_name() == "sqlite" else None
        self.name = str(self.file or url)
        if self.file and not create and not self.file.is_file():
            raise NoAnswersError(self.name)
        self._engine = _sqlite(url, durable) if self.file else _postgresql(url)
        # Threads queue here at no cost, where SQLite would have them sleep and try again.
        self._turn: AbstractContextManager[Any] = threading.Lock() if self.file else nullcontext()
        try:
            self._bring_up_to_date(create)
        except BaseException:
            self.close()
            raise

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._engine.dispose()

    @contextmanager
    def snapshot(self) -> Iterator[sa.Connection]:
        """All queries see the store as it was at one moment, and no writer has to wait."""
        begin = "BEGIN" if self.file else "SET TRANSACTION ISOLATION LEVEL REPEATABLE READ"
        with self.reading() as connection:
            connection.exec_driver_sql(begin)
            yield connection

    @contextmanager
    def writing(self) -> Iterator[sa.Connection]:
        """One transaction, which is on disk when the block ends."""
        with self._turn, self.reading() as connection:
            if self.file:
                connection.exec_driver_sql("BEGIN IMMEDIATE")
            yield connection
            connection.commit()

    def scrub(self) -> None:
        """Drop the copies of deleted rows that SQLite's log still holds."""
        if self.file:
            with self._turn, self.reading() as connection:
                connection.exec_driver_sql("PRAGMA wal_checkpoint(TRUNCATE)")

    @contextmanager
    def reading(self) -> Iterator[sa.Connection]:
        try:
            with self._engine.connect() as connection:
                yield connection
        except sa.exc.DBAPIError as error:
            cause = str(error.orig).strip().splitlines()[0]
            raise StoreError(
                f"The answer store {self.name} cannot be used: {cause}. Check that it is an "
                "escucha store, that it can be reached and written, and that its disk has room."
            ) from error

    def _bring_up_to_date(self, create: bool) -> None:
        with self.reading() as connection:
            found = self._format(connection)
        if found is None and not create:
            raise NoAnswersError(self.name)
        if create and found != tables.STORE_FORMAT:
            self._migrate()
        if self.file and create:
            with self.reading() as connection:
                connection.exec_driver_sql("PRAGMA journal_mode=WAL")

    def _format(self, connection: sa.Connection) -> str | None:
        present = set(sa.inspect(connection).get_table_names())
        if not present & {"alembic_version", *tables.metadata.tables}:
            return None
        found = None
        if {"alembic_version", "study"} <= present:
            found = connection.scalar(sa.text("SELECT version_num FROM alembic_version"))
        if not str(found).isdecimal() or int(str(found)) > int(tables.STORE_FORMAT):
            raise EscuchaError(
                f"{self.name} was written by a newer escucha or by another program (format "
                f"{found}; this release reads up to {tables.STORE_FORMAT}). It was left untouched. "
                "Upgrade escucha."
            )
        return str(found)

    def _migrate(self) -> None:
        from alembic import command, config

        with self.writing() as connection, as_file(files(__package__) / "migrations") as scripts:
            if not self.file:
                connection.execute(sa.select(sa.func.pg_advisory_xact_lock(_MIGRATION_LOCK)))
            settings = config.Config(attributes={"connection": connection})
            settings.set_main_option("script_location", str(scripts).replace("%", "%%"))
            command.upgrade(settings, "head")


def open_store(
    folder: Path, database: str | None, *, rehearsal: bool = False, create: bool = False
) -> Store:
    """The store of the study in this folder."""
    location = folder / REHEARSAL_NAME if rehearsal else database or folder / STORE_NAME
    return Store(location, create=create)


def new_rehearsal_store(folder: Path) -> Store:
    """An empty store in place of the last rehearsal's. Nothing waits for the disk."""
    for suffix in ("", "-wal", "-shm"):
        (folder / f"{REHEARSAL_NAME}{suffix}").unlink(missing_ok=True)
    return Store(folder / REHEARSAL_NAME, create=True, durable=False)


def _url(location: Path | str) -> sa.URL:
    if isinstance(location, Path) or "://" not in location:
        return sa.URL.create("sqlite", database=str(location))
    try:
        url = sa.make_url(location)
    except (sa.exc.ArgumentError, ValueError):
        url = sa.URL.create("unknown")
    if url.get_backend_name() in ("postgresql", "postgres"):
        return url.set(drivername="postgresql+psycopg")
    if url.get_backend_name() == "sqlite" and url.database not in (None, "", ":memory:"):
        return url
    raise EscuchaError("The database must be postgresql://USER@HOST/NAME, or an SQLite file.")


def _sqlite(url: sa.URL, durable: bool) -> sa.Engine:
    # With no isolation level the driver begins nothing itself, and `writing` can take the lock.
    options = {"timeout": _LOCK_WAIT_S, "isolation_level": None}
    engine = sa.create_engine(url, connect_args=options, pool_size=16, max_overflow=-1)

    @sa.event.listens_for(engine, "connect")
    def configure(connection: Any, _: object) -> None:
        connection.execute(f"PRAGMA synchronous={'FULL' if durable else 'OFF'}")
        connection.execute("PRAGMA fullfsync=ON")
        connection.execute("PRAGMA secure_delete=ON")

    return engine


def _postgresql(url: sa.URL) -> sa.Engine:
    options = {"connect_timeout": _LOCK_WAIT_S}
    try:
        return sa.create_engine(url, connect_args=options, pool_size=8, pool_pre_ping=True)
    except ImportError as error:
        message = 'PostgreSQL needs a driver. In the project folder: pip install ".[postgres]"'
        raise EscuchaError(message) from error


def experimenter_secret(store: Store) -> str:
    with store.reading() as connection:
        return str(connection.scalar(sa.select(tables.study.c.secret)))


def is_closed(store: Store) -> bool:
    with store.reading() as connection:
        return bool(connection.scalar(sa.select(tables.study.c.closed)))


def set_closed(store: Store, closed: bool) -> None:
    """A closed study takes no new listener. Those who have begun may finish."""
    with store.writing() as connection:
        connection.execute(tables.study.update().values(closed=closed))

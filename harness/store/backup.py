"""A copy of the store as it was at one moment, made while listeners go on answering."""

from pathlib import Path
from tempfile import TemporaryDirectory

import sqlalchemy as sa

from harness.store import tables
from harness.store.database import Store
from synth.errors import EscuchaError

_ROWS_AT_ONCE = 5000


def back_up(store: Store, path: Path) -> int:
    """Write an SQLite store, whichever kind the original is. Returns the number of answers."""
    if path.exists():
        raise EscuchaError(f"{path} exists already. Choose another name.")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with TemporaryDirectory(prefix=".", dir=path.parent) as scratch:
            count = _copy(store, partial := Path(scratch, path.name))
            partial.rename(path)
    except OSError as error:
        raise EscuchaError(f"Cannot write {path}: {error.strerror}. Choose another.") from error
    return count


def _copy(store: Store, path: Path) -> int:
    with Store(path, create=True) as copy, copy.writing() as target, store.snapshot() as source:
        target.execute(tables.study.delete())
        for table in tables.metadata.sorted_tables:
            found = source.execute(sa.select(table).execution_options(yield_per=_ROWS_AT_ONCE))
            for rows in found.mappings().partitions():
                target.execute(table.insert(), [dict(row) for row in rows])
        return target.scalar(sa.select(sa.func.count()).select_from(tables.answers)) or 0

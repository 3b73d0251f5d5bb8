"""What the experimenter controls while a study runs."""

import sqlalchemy as sa

from harness.running import tables
from harness.running.store import Store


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

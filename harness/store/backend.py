"""What the store asks of a kind of database."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from typing import ClassVar

import sqlalchemy as sa

from synth.errors import EscuchaError

LOCK_WAIT_S = 5


class StoreError(EscuchaError):
    """The store cannot be read or written just now. Nothing was changed."""


class Backend(ABC):
    BEGIN_SNAPSHOT: ClassVar[str]
    name: str
    """For messages, so with no password."""
    engine: sa.Engine

    @contextmanager
    def connect(self) -> Iterator[sa.Connection]:
        try:
            with self.engine.connect() as connection:
                yield connection
        except sa.exc.DBAPIError as error:
            raise self.unusable(str(error.orig).strip().partition("\n")[0]) from error
        except sa.exc.TimeoutError as error:
            raise self.unusable("all connections to it are busy") from error

    def unusable(self, cause: object) -> StoreError:
        return StoreError(
            f"The answer store {self.name} cannot be used: {cause}. Check that it is an "
            "escucha store, that it can be reached and written, and that its disk has room."
        )

    @abstractmethod
    def transaction(self) -> AbstractContextManager[sa.Connection]: ...

    def lock_schema(self, connection: sa.Connection) -> None:  # noqa: B027
        """Keep other servers from migrating, if a transaction alone does not."""

    def prepare_for_listeners(self) -> None:  # noqa: B027
        """Called once the tables are of the newest format."""

    def scrub(self) -> None:  # noqa: B027
        """Drop the copies of deleted rows, where that is not the database server's job."""

    def close(self) -> None:
        self.engine.dispose()

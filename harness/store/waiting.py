"""Work on a server's event loop, which must give up where it would have to wait."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_IN_A_HURRY = ContextVar("in_a_hurry", default=False)


class WouldWait(BaseException):
    """The same work is to be done again on a thread. It is no error, so no handler may take it."""


@contextmanager
def never_waiting() -> Iterator[None]:
    before = _IN_A_HURRY.set(True)
    try:
        yield
    finally:
        _IN_A_HURRY.reset(before)


def may_wait() -> bool:
    return not _IN_A_HURRY.get()

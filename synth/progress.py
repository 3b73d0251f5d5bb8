"""Progress bars for long work, on standard error."""

from collections.abc import Iterable, Iterator
from typing import TypeVar

T = TypeVar("T")


def track(steps: Iterable[T], description: str, *, total: int | None = None) -> Iterator[T]:
    """Yield the steps under a bar. Away from a terminal, only the finished bar is printed."""
    # rich takes a tenth of a second to import, which quick commands should not pay.
    from rich import progress
    from rich.console import Console
    from rich.markup import escape

    yield from progress.track(steps, escape(description), total, console=Console(stderr=True))

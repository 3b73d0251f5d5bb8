"""How inner loops are compiled."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

F = TypeVar("F", bound=Callable[..., Any])


def compiler(**options: Any) -> Callable[[F], F]:
    """A decorator that compiles on first use, and keeps the code if any folder can be written.

    numba watches only the function's own file: after changing a kernel that another file calls,
    touch that file too.
    """

    def compiled(function: F) -> F:
        try:
            return cast(F, numba.njit(cache=True, nogil=True, **options)(function))
        except RuntimeError:
            return cast(F, numba.njit(nogil=True, **options)(function))

    return compiled


def kernel(function: F) -> F:
    """Compile a loop over signals. Sums may be reordered; infinity and NaN keep their meaning."""
    return compiler(fastmath={"reassoc", "contract", "nsz", "arcp"}, error_model="numpy")(function)

"""Listening tests: studies, stimuli, schedules, answers and their analysis."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from harness.analysis.notebook import score

__all__ = ["score"]


def __getattr__(name: str) -> object:
    # Every command imports this package, and only `score` should wait for pandas.
    if name == "score":
        from harness.analysis.notebook import score

        return score
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

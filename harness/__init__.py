"""Listening tests: studies, stimuli, schedules, answers and their analysis."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from harness.api import answers, load_study, measure, plan, rehearse, render, score

__all__ = ["answers", "load_study", "measure", "plan", "rehearse", "render", "score"]


def __getattr__(name: str) -> object:
    # Every command imports this package, and most need not wait for pandas.
    if name in __all__:
        return getattr(import_module("harness.api"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

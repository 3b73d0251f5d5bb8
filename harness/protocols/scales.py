"""Rating scales, built in or the study's own."""

from collections.abc import Mapping
from functools import lru_cache
from typing import Annotated, Any, TypeAlias

from pydantic import BeforeValidator, Field

from harness.forms import Choice, Option


def _numbered(given: Any) -> Any:
    """A list of labels stands for the points 1, 2, 3...; a point may have no label."""
    points = dict(enumerate(given, 1)) if isinstance(given, list) else given
    if isinstance(points, dict):
        return {value: label or "" for value, label in points.items()}
    return points


Scale: TypeAlias = Annotated[
    Mapping[float, str], BeforeValidator(_numbered), Field(min_length=2, max_length=21)
]


def scale_form(scale: Mapping[float, str]) -> Choice:
    return _form(tuple(sorted(scale.items())))


@lru_cache(maxsize=256)
def _form(points: tuple[tuple[float, str], ...]) -> Choice:
    """Kept, since every trial of every new session asks for it."""
    options = (
        Option(value=int(value) if value == int(value) else value, label=label or f"{value:g}")
        for value, label in points
    )
    return Choice(options=tuple(options), scale=True)

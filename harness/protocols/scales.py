"""Rating scales, built in or the study's own."""

from collections.abc import Mapping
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
    points = (
        Option(value=int(value) if value == int(value) else value, label=label or f"{value:g}")
        for value, label in sorted(scale.items())
    )
    return Choice(options=tuple(points), scale=True)

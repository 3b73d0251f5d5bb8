"""Each test's means and intervals, placed on an axis for the page to draw."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING

if TYPE_CHECKING:  # The server draws plots, and must not load the statistics for that.
    from harness.analysis.results import Results, Section


@dataclass(frozen=True)
class Point:
    system: str
    mean: float
    low: float | None
    high: float | None
    answers: int


@dataclass(frozen=True)
class Plot:
    title: str
    measure: str
    decimals: int
    ends: tuple[float, float]
    neutral: float | None
    """In a pair, the score that tells nothing apart."""
    points: tuple[Point, ...]

    def place(self, value: float) -> str:
        """Where a value lies along the axis, as an SVG length."""
        least, most = self.ends
        return f"{100 * min(max((value - least) / (most - least), 0), 1):.1f}%"

    def number(self, value: float) -> str:
        return f"{value:.{self.decimals}f}"


def plots(results: "Results") -> Iterator[Plot]:
    for section in results.sections:
        points = tuple(
            Point(results.name(s.system), s.mean.value, s.mean.low, s.mean.high, s.counts.answers)
            for s in section.totals
        )
        if points:
            measure = section.measure
            unit = f" ({measure.unit})" if measure.unit else ""
            name = f"{measure.name}{unit}; {measure.better} is better"
            neutral = measure.chance * measure.factor if measure.paired else None
            yield Plot(
                section.title, name, measure.decimals, _ends(section, points), neutral, points
            )


def _ends(section: "Section", points: tuple[Point, ...]) -> tuple[float, float]:
    if scale := section.measure.scale:
        return scale[0] * section.measure.factor, scale[1] * section.measure.factor
    values = [v for point in points for v in (point.low, point.mean, point.high) if v is not None]
    margin = (max(values) - min(values)) / 10 or 1
    return min(values) - margin, max(values) + margin

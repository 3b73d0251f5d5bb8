"""A table of text, ready for any format to lay out."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from harness.analysis.inference.means import Mean
from harness.analysis.results import Score
from harness.report.phrases import figure, interval, tally


class Cell(NamedTuple):
    text: str
    interval: str = ""
    tally: str = ""

    def __str__(self) -> str:
        return " ".join(filter(None, self))


@dataclass(frozen=True)
class Table:
    title: str
    columns: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    stubs: int = 1
    """How many columns at the left name the row."""
    notes: Sequence[str] = ()
    totals: frozenset[int] = frozenset()
    """The rows that are totals."""


def estimate(mean: Mean, decimals: int, *, signed: bool = False) -> Cell:
    return Cell(figure(mean.value, decimals, signed=signed), interval(mean, decimals))


def score_cell(score: Score | None, decimals: int) -> Cell:
    return (
        estimate(score.mean, decimals)._replace(tally=tally(score.counts)) if score else Cell("-")
    )


def reasons(means: Iterable[Mean]) -> list[str]:
    """The note that explains each "n.e." among these."""
    why = dict.fromkeys(mean.reason for mean in means if mean.reason)
    return [f"n.e.: not estimable ({'; '.join(why)})."] if why else []

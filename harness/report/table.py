"""A table of text, ready for any format to lay out."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from harness.analysis.inference.means import Mean
from harness.analysis.results import Score
from harness.report.phrases import figure, interval, is_adjusted, tally

_WHY_ADJUSTED = (
    "adj.: the adjusted mean, shown where the systems did not all have the same listeners, items "
    "or rivals. Rankings and differences come from the adjusted means."
)


@dataclass(frozen=True)
class Cell:
    text: str
    interval: str = ""
    adjusted: str = ""
    tally: str = ""
    bold: bool = False

    @property
    def parts(self) -> tuple[str, str, str, str]:
        return self.text, self.interval, self.adjusted, self.tally

    def __str__(self) -> str:
        return " ".join(filter(None, self.parts))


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
    caption: str = ""
    """A sentence that takes the title's place in a paper."""

    def note(self) -> str:
        """What the cells hold, then the notes."""
        cells = [cell for row in self.rows for cell in row]
        key = []
        if any(cell.tally for cell in cells):
            key.append("Each cell: mean [95% interval] answers/listeners.")
        if any(cell.adjusted for cell in cells):
            key.append(_WHY_ADJUSTED)
        return " ".join([*key, *self.notes])


def estimate(mean: Mean, decimals: int, *, signed: bool = False) -> Cell:
    return Cell(figure(mean.value, decimals, signed=signed), interval(mean, decimals))


def score_cell(score: Score | None, decimals: int, *, counted: bool = True) -> Cell:
    if not score:
        return Cell("-")
    return Cell(
        figure(score.mean.value, decimals),
        interval(score.mean, decimals),
        f"adj. {figure(score.adjusted, decimals)}" if is_adjusted(score, decimals) else "",
        tally(score.counts) if counted else "",
    )


def reasons(means: Iterable[Mean]) -> list[str]:
    """The note that explains each "n.e." among these."""
    why = dict.fromkeys(mean.reason for mean in means if mean.reason)
    return [f"n.e.: not estimable ({'; '.join(why)})."] if why else []

"""How figures, counts and sources are written, the same in every table and sentence."""

from decimal import ROUND_HALF_EVEN, Decimal

from harness.analysis.inference.means import ALPHA, Mean
from harness.analysis.results import Counts, Score, Section
from harness.core.measure import Measure
from harness.core.prose import several
from harness.core.tidy import COMPUTED, MACHINE, UNSTATED, WITHOUT_PEOPLE

NOT_PEOPLE = {
    "simulated": "SIMULATED listeners, not people",
    MACHINE: "a MACHINE listener, not people",
    COMPUTED: "COMPUTED, with no listener",
}
"""The sources that every table, figure and finding must be marked with."""


def figure(value: float, decimals: int, *, signed: bool = False) -> str:
    # Rounding the decimal digits keeps 2.225 from going up or down with the order of the rows.
    exact = Decimal(f"{value:.9f}").quantize(Decimal(10) ** -decimals, ROUND_HALF_EVEN)
    return f"{exact:{'+' if signed else '-'}f}" if exact else f"{0:.{decimals}f}"


def interval(mean: Mean, decimals: int) -> str:
    if mean.low is None or mean.high is None:
        return "[n.e.]"
    return f"[{figure(mean.low, decimals)}, {figure(mean.high, decimals)}]"


def is_adjusted(score: Score, decimals: int) -> bool:
    """Whether the adjusted mean differs from the plain one, as they are shown."""
    return figure(score.adjusted, decimals) != figure(score.mean.value, decimals)


def p_value(p: float | None) -> str:
    if p is None:
        return "n.e."
    return "<0.001" if p < 0.001 else f"{p:.{4 if abs(p - ALPHA) < 0.0005 else 3}f}"


def p_clause(p: float | None) -> str:
    return f"p = {p_value(p)}".replace("= <", "< ")


def tally(counts: Counts) -> str:
    return f"{counts.answers:,}/{'?' if counts.listeners is None else f'{counts.listeners:,}'}"


def extent(section: Section) -> str:
    """As in "600 answers by 30 listeners to 20 items"."""
    counts = section.counts
    if section.source in (COMPUTED, UNSTATED):
        items = f" of {several(counts.items, 'item')}" if counts.items else ""
        return several(counts.answers, "score") + items
    listeners = several(counts.listeners, "listener") if counts.listeners else "unknown listeners"
    by = "" if section.source in WITHOUT_PEOPLE else f" by {listeners}"
    items = f" to {several(counts.items, 'item')}" if counts.items else ""
    return f"{several(counts.answers, 'answer')}{by}{items}"


def audience(section: Section) -> str:
    who = (NOT_PEOPLE | {UNSTATED: "source not stated"}).get(section.source, section.source)
    return f"{who}: {section.recogniser}" if section.recogniser else who


def scale(measure: Measure) -> str:
    """A measure's name, with its scale, unit and direction where they do not go without saying."""
    ends = measure.bounds if not measure.is_share else None
    remarks = [
        "{:g} to {:g}".format(*ends) if ends else "",
        "" if measure.is_share else measure.unit,
        "lower is better" if measure.better == "lower" else "",
    ]
    said = ", ".join(filter(None, remarks))
    return f"{measure.name} ({said})" if said else measure.name


def with_unit(measure: Measure) -> str:
    return f"{measure.name}, {measure.unit}" if measure.unit else measure.name


def origin(section: Section) -> str:
    """What a caption says of where its figures come from."""
    mark = f"; {audience(section)}" if section.source in NOT_PEOPLE else ""
    return f"the test “{section.title}” ({extent(section)}{mark})"

"""How figures, counts and names are written, the same in every table and sentence."""

from collections.abc import Sequence
from decimal import ROUND_HALF_EVEN, Decimal

from harness.analysis.inference.means import Mean
from harness.analysis.results import Counts, Section

SOURCES = {
    "people": "people",
    "simulated": "SIMULATED listeners, not people",
    "machine": "a MACHINE listener, not people",
    "computed": "COMPUTED, with no listener",
    "unstated": "source not stated",
}


def figure(value: float, decimals: int, *, signed: bool = False) -> str:
    # Rounding the decimal digits keeps 2.225 from going up or down with the order of the rows.
    exact = Decimal(f"{value:.9f}").quantize(Decimal(10) ** -decimals, ROUND_HALF_EVEN)
    return f"{exact:{'+' if signed else '-'}f}" if exact else f"{0:.{decimals}f}"


def interval(mean: Mean, decimals: int) -> str:
    if mean.low is None or mean.high is None:
        return "[n.e.]"
    return f"[{figure(mean.low, decimals)}, {figure(mean.high, decimals)}]"


def p_value(p: float | None) -> str:
    return "n.e." if p is None else "<0.001" if p < 0.001 else f"{p:.3f}"


def p_clause(p: float | None) -> str:
    return f"p = {p_value(p)}".replace("= <", "< ")


def several(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def opening(text: str) -> str:
    return text[:1].upper() + text[1:]


def listed(names: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


def tally(counts: Counts) -> str:
    return f"{counts.answers:,}/{'?' if counts.listeners is None else f'{counts.listeners:,}'}"


def extent(counts: Counts) -> str:
    """As in "600 answers by 30 listeners to 20 items"."""
    listeners = several(counts.listeners, "listener") if counts.listeners else "unknown listeners"
    items = f" to {several(counts.items, 'item')}" if counts.items else ""
    return f"{several(counts.answers, 'answer')} by {listeners}{items}"


def audience(section: Section) -> str:
    who = SOURCES.get(section.source, section.source)
    return f"{who}: {section.recogniser}" if section.recogniser else who

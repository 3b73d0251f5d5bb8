"""A plan's answer, as a record and in words."""

from dataclasses import asdict

from harness.analysis.planning import MOST, Plan
from harness.core.prose import listed
from harness.report.records import FORMAT, Record, spread_key
from harness.report.table import Cell, Table
from harness.report.terminal import table_text, wrapped
from synth.errors import EscuchaError

_ITEMS = (8, 12, 20, 30, 50, 100, 200)
_DESIGNS = {
    "within": "Each listener hears every system, and each item once.",
    "crossed": "Each listener hears every item in every system.",
    "between": "Each listener hears one system, in every item.",
}


class Planned(Record):
    """The record that `plan --json` prints. As a string, it is what `plan` prints."""

    def __init__(self, plan: Plan, listeners: int | None, items: int | None, origin: str) -> None:
        fewest = 2 * (plan.systems if plan.design == "between" else 1)
        if (listeners is not None and listeners < fewest) or (items is not None and items < 2):
            raise EscuchaError(f"This design needs at least {fewest} listeners and 2 items.")
        super().__init__(_record(plan, listeners, items))
        self._text = _text(plan, self, origin)

    def __str__(self) -> str:
        return self._text


def _record(plan: Plan, listeners: int | None, items: int | None) -> Record:
    """Work out whichever of the listeners, the items and the power was not given."""
    fewest_items = plan.items_needed(MOST)
    usual = {*_ITEMS, *(n * fewest_items for n in (2, 4) if fewest_items and fewest_items > 50)}
    found = {"listeners": listeners, "items": items}
    if items and not listeners:
        found["listeners"] = listeners = plan.listeners_needed(items)
    elif listeners and not items:
        found["items"] = items = plan.items_needed(listeners)
    return {
        "format": FORMAT,
        **asdict(plan),
        "spreads": {spread_key(name): sd for name, sd in asdict(plan.spreads).items()},
        **found,
        "power": plan.power(listeners, items) if listeners and items else None,
        "power_ceiling": plan.power(listeners or MOST, MOST)
        if not items
        else plan.power(MOST, items),
        "fewest_items": fewest_items,
        "choices": [{"items": n, "listeners": plan.listeners_needed(n)} for n in sorted(usual)],
        "stopping": [
            {"gap": gap, "listeners": plan.listeners_with_stopping(items, gap)}
            for gap in (times * abs(plan.difference) for times in (0, 1, 2))
            if items
        ],
    }


def _text(plan: Plan, record: Record, origin: str) -> str:
    spreads = ", ".join(f"{k.replace('_', ' ')} {v:.3g}" for k, v in asdict(plan.spreads).items())
    among = f" for one pair among {plan.systems} systems" if plan.systems > 2 else ""
    table = Table(
        f"To find a difference of {plan.difference:g}{among}, with {plan.target:.0%} power at the "
        f"{100 * plan.alpha:g}% level",
        ["items", "listeners"],
        [
            [Cell(f"{choice['items']:,}"), Cell(_count(choice["listeners"]))]
            for choice in record["choices"]
        ],
        stubs=0,
    )
    assumed = f"{_DESIGNS[plan.design]} Standard deviations, {origin}: {spreads}."
    paragraphs = filter(None, [_verdict(plan, record), _stopping(plan, record), assumed])
    return "\n\n".join([table_text(table), *map(wrapped, paragraphs)])


def _stopping(plan: Plan, record: Record) -> str:
    cases = [f"{one['listeners']:.0f} if it is {one['gap']:g}" for one in record["stopping"][::-1]]
    return (
        f"With `stop` and a margin of {abs(plan.difference):g}, the listeners that a pair takes "
        f"depend on its true gap. On average they are {listed(cases)}."
        if cases
        else ""
    )


def _count(listeners: int | None) -> str:
    return "no number is enough" if listeners is None else f"{listeners:,}"


def _verdict(plan: Plan, record: Record) -> str:
    listeners, items, fewest = record["listeners"], record["items"], record["fewest_items"]
    ceiling = f"the power cannot pass {record['power_ceiling']:.0%}"
    least = f"at least {fewest:,}" if fewest else f"over {MOST:,}"
    sentences = []
    if listeners and items:
        sentences.append(
            f"{listeners:,} listeners and {items:,} items give {record['power']:.0%} power."
        )
    if record["power_ceiling"] < plan.target and items:
        sentences.append(f"More listeners cannot help: {items:,} items are too few, and {ceiling}.")
    elif record["power_ceiling"] < plan.target and listeners:
        sentences.append(
            f"More items cannot help: {listeners:,} listeners are too few, and {ceiling}."
        )
    return " ".join([*sentences, f"However many listen, it takes {least} items."])

import json
import math
from dataclasses import replace
from enum import StrEnum
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from harness.cli.options import AsJson
from synth.errors import EscuchaError


class Design(StrEnum):
    WITHIN = "within"
    CROSSED = "crossed"
    BETWEEN = "between"


def _sd(of: str) -> object:
    return Option(min=0, max=1e6, metavar="SD", help=f"The standard deviation of {of}.")


def command(
    difference: Annotated[
        float, Option(metavar="D", help="The difference to find, on the scale of the scores.")
    ],
    pilot: Annotated[
        list[Path] | None,
        Argument(metavar="[STUDY|FILE...]", help="A pilot's answers, to take the variances from."),
    ] = None,
    items: Annotated[
        int | None, Option(min=2, max=100_000, metavar="N", help="Sentences or word sets.")
    ] = None,
    listeners: Annotated[
        int | None, Option(min=2, max=100_000, metavar="N", help="Listeners in all.")
    ] = None,
    systems: Annotated[int, Option(min=2, max=200, metavar="N", help="Systems in the test.")] = 2,
    design: Annotated[
        Design,
        Option(help="A listener hears each item once, or in every system, or only one system."),
    ] = Design.WITHIN,
    power: Annotated[
        float, Option(min=0.1, max=0.999, metavar="P", help="The power wanted.")
    ] = 0.8,
    alpha: Annotated[
        float, Option(min=1e-6, max=0.5, metavar="P", help="The test's level.")
    ] = 0.05,
    percent_right: Annotated[
        float | None,
        Option(min=1, max=99, metavar="P", help="For right or wrong: the percentage expected."),
    ] = None,
    sd_listener: Annotated[float | None, _sd("listeners")] = None,
    sd_item: Annotated[float | None, _sd("items")] = None,
    sd_listener_taste: Annotated[float | None, _sd("a listener's taste for a system")] = None,
    sd_item_taste: Annotated[float | None, _sd("an item's taste for a system")] = None,
    sd_noise: Annotated[float | None, _sd("a single answer, beyond all those")] = None,
    column: Annotated[
        list[str] | None, Option(metavar="ROLE=NAME", help="For the pilot, as in `score`.")
    ] = None,
    where: Annotated[
        list[str] | None, Option(metavar="COLUMN=VALUE", help="For the pilot, as in `score`.")
    ] = None,
    in_json: AsJson = False,
) -> None:
    """How many listeners and items a given difference needs."""
    from harness.analysis.planning import Plan, Spreads
    from harness.analysis.report.advice import plan_record, plan_text
    from harness.analysis.scoring import score_table
    from harness.cli import scoring

    given = {
        "listener": sd_listener,
        "item": sd_item,
        "listener_taste": sd_listener_taste,
        "item_taste": sd_item_taste,
        "noise": sd_noise,
    }
    stated = {name: sd for name, sd in given.items() if sd is not None}
    numbers = (difference, power, alpha, percent_right or 0, *stated.values())
    if not (difference and all(map(math.isfinite, numbers))) or sd_noise == 0:
        raise EscuchaError("Give finite numbers, and more than 0 for --difference and --sd-noise.")
    if listeners and design is Design.BETWEEN and listeners < 2 * systems:
        raise EscuchaError(
            f"Each system needs two listeners: give --listeners {2 * systems} or more."
        )
    if pilot:
        answers = scoring.load_answers(pilot, scoring.reading_options(column))
        results = score_table(
            answers.table, rules=answers.rules, where=where or (), warnings=answers.warnings
        )
        scoring.warn(results.warnings)
        spreads, origin = (
            Spreads.of_pilot(results),
            "estimated from the pilot, and as rough as it is small",
        )
    elif percent_right:
        spreads, origin = (
            Spreads.at_percent_right(percent_right),
            f"assumed for {percent_right:g}% right",
        )
    else:
        spreads, origin = Spreads(), "assumed for a five-point scale"
    if stated:
        origin = "as stated" if stated == given else f"as stated or else {origin}"
    plan = Plan(difference, replace(spreads, **stated), design.value, systems, alpha, power)
    record = plan_record(plan, listeners, items)
    print(json.dumps(record) if in_json else plan_text(plan, record, origin))

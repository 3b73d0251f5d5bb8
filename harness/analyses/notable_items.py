"""Which items are worth listening to? The hardest, and those that divide the systems most."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from harness.analyses.base import Analysis, Estimates, SectionAnswers
from harness.analyses.frames import Frames, Row, to_frame
from harness.analyses.pairs import both_ways, is_modelled
from harness.analyses.section import Section
from harness.core.table import ITEM_TEXT
from harness.presentation.document import AudioExample, AudioList, Presentation
from harness.presentation.numbers import number
from harness.presentation.tables import NO_VALUE, Cell, Table

_ITEMS_LISTED = 10
_ITEMS_HEARD = 3


class NotableItems(Analysis):
    """The analysis that lists the hardest items, and those on which the systems differ most."""

    def applies(self, section: Section) -> bool:
        # In a staircase, each listener hears an item at another level.
        is_staircase = section.measure.kind == "threshold"
        return section.has_scores and section.measure.orders_systems and not is_staircase

    def estimate(self, answers: SectionAnswers) -> Frames:
        measure = answers.section.measure
        rows = answers.rows
        answers_by_item = rows["item"].value_counts()
        if measure.paired:
            if is_modelled(answers.section, answers.estimates.frames["pairs"]):
                return {}
            rows = both_ways(rows, measure)
        rows = rows.loc[rows["item"] != "", ["item", "system", "score", "score_max", ITEM_TEXT]]
        # The merit of an answer is its score in the measure's unit, turned so that more is better.
        merit = measure.sign * measure.factor * rows["score"] / rows["score_max"].fillna(1)
        items = merit.groupby(rows["item"]).agg(["mean"]).assign(size=answers_by_item)
        by_system = merit.groupby([rows["item"], rows["system"]]).mean().round(9)
        items["gap"] = by_system.groupby("item").max() - by_system.groupby("item").min()
        items["text"] = rows.groupby("item")[ITEM_TEXT].first()

        dividing = items[items["gap"] > 0].sort_values(["gap", "size"], ascending=False)
        frames = {"dividing_items": _describe(dividing, by_system, measure.sign)}
        if not measure.paired:
            perfect = max(measure.sign * measure.factor, 0) if measure.is_share else np.inf
            missed = items[items["mean"] < perfect]
            hardest = missed.sort_values(["mean", "size"], ascending=[True, False])
            frames["hardest_items"] = _describe(hardest, by_system, measure.sign)
        return frames

    def present(self, estimates: Estimates) -> Presentation:
        section = estimates.section
        has_best = section.measure.has_best_system
        subjects = {
            "hardest_items": "hardest items" if has_best else "items with the lowest scores",
            "dividing_items": "items with the widest gaps between systems",
        }
        shown = Presentation()
        for name, subject in subjects.items():
            if items := estimates.rows(name):
                shown.tables.append(_table(items, subject, section))
                examples = [_example(item, section) for item in items[:_ITEMS_HEARD]]
                shown.audio.append(AudioList(f"the {subject}", examples))
        return shown


def _describe(items: pd.DataFrame, by_system: "pd.Series[float]", sign: int) -> pd.DataFrame:
    """Make a frame of the first ten items, each with its worst and best system and their means.

    `by_system` has the means by item and system. Input means were multiplied by `sign` so that more
    is better, and the result undoes that.
    """
    records = []
    for item, summary in items.head(_ITEMS_LISTED).iterrows():
        merits = by_system.xs(item)
        records.append(
            {
                "item": item,
                "text": summary["text"],
                "n": summary["size"],
                "mean": sign * summary["mean"],
                "is_tied": summary["gap"] == 0,
                "worst_system": merits.idxmin(),
                "worst_mean": sign * merits.min(),
                "best_system": merits.index[-1] if summary["gap"] == 0 else merits.idxmax(),
                "best_mean": sign * merits.max(),
            }
        )
    return to_frame(records)


def _table(items: Sequence[Row], subject: str, section: Section) -> Table:
    """Make a table of items, each with its worst and best system, under the title `subject`."""
    # In a test of pairs the two sides' scores cancel out, so an item's mean says nothing.
    has_overall_mean = not section.measure.paired
    rows = []
    for item in items:
        systems = [Cell(section.naming.name(s)) for s in (item.worst_system, item.best_system)]
        if item.is_tied:
            systems = [NO_VALUE, NO_VALUE]
        means = [item.worst_mean, item.best_mean]
        if has_overall_mean:
            means.append(item.mean)
        cells = [Cell(number(mean, section.decimals)) for mean in means]
        rows.append([Cell(item.item), *systems, *cells, Cell(f"{item.n:,}")])
    worst, best = ("worst", "best") if section.measure.has_best_system else ("lowest", "highest")
    mean_headers = [worst, best, "all"] if has_overall_mean else [worst, best]
    notes = ["These are plain means of few answers, to show where to listen."]
    if any(item.is_tied for item in items):
        notes.append("No system is named where all have the same mean.")
    return Table(
        title=section.table_title(subject),
        columns=["item", f"{worst} system", f"{best} system", *mean_headers, "answers"],
        rows=rows,
        stubs=3,
        notes=notes,
        caption=section.caption(f"the {subject}"),
    )


def _example(item: Row, section: Section) -> AudioExample:
    """Make the audio example of one item, as said by its worst and its best system."""
    means = {item.worst_system: item.worst_mean, item.best_system: item.best_mean}
    clips = [
        (
            section.naming.name(system),
            number(mean, section.decimals),
            section.audio_key(system, item.item),
        )
        for system, mean in means.items()
    ]
    return AudioExample(item.item, item.text, clips)

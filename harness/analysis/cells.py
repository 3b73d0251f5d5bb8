"""The cells of a test's table: each system in each domain for each type of listener."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from harness.analysis.answers import NUMBERS, codes, in_order, sample_of
from harness.analysis.inference.detection import sensitivity
from harness.analysis.inference.means import Mean, error_rate, mean_rating, mean_share
from harness.analysis.inference.sample import Sample
from harness.analysis.results import Counts, Score
from harness.core.measure import DIFFERENT, Measure
from harness.core.tidy import ALL, MACHINE
from synth.arrays import Floats, Indices

_NAMED = ("listener_type", "domain", "system", "other_system", "listener", "item")


def parts(rows: pd.DataFrame, column: str) -> Iterator[tuple[str, pd.DataFrame]]:
    """The rows with each value of a column, in order. Those with no value are in none."""
    places = rows.groupby(column, sort=False).indices
    for name in in_order(map(str, places)):
        if name:
            yield name, rows.iloc[places[name]]


def cell_scores(
    rows: pd.DataFrame, measure: Measure, *, pairs: bool = False, effects: Floats | None = None
) -> Iterator[Score]:
    """Score every cell that has answers, by system or by pair of systems.

    `effects` is what each answer owes to its listener and item. It adjusts the means of a row of
    the table that is not balanced, until a model of that row replaces them.
    """
    sample, names = sample_of(rows, systems_in(rows)), _Names(rows)
    numbers = {name: rows[name].to_numpy() for name in NUMBERS}
    if measure.detection:
        numbers[DIFFERENT] = (rows["expected"] == DIFFERENT).to_numpy(float)
    everyone = np.arange(len(rows))
    types = [(ALL, everyone), *names.split("listener_type", everyone)]
    if rows["source"].iloc[0] == MACHINE:
        types = [(MACHINE, everyone)]
    for listener_type, of_type in types:
        for domain, of_domain in [*names.split("domain", of_type), (ALL, of_type)]:
            uneven = effects is not None and not sample[of_domain].is_balanced()
            for system, own in names.split("system", of_domain):
                for other, cell in names.split("other_system", own) if pairs else [("", own)]:
                    mean, counts = mean_of(sample[cell], measure), names.counts(cell)
                    own_numbers = {name: values[cell] for name, values in numbers.items()}
                    extras = dict(_extras(own_numbers, sample[cell], measure))
                    adjusted = mean.value
                    if effects is not None and uneven:
                        advantage = effects[cell].mean() - effects[of_domain].mean()
                        adjusted = within_scale(adjusted - advantage * measure.factor, measure)
                    yield Score(
                        system, domain, listener_type, counts, mean, extras, other, adjusted
                    )


def within_scale(shown: float, measure: Measure) -> float:
    """A linear model can pass the end of a scale, as when a system at 100% had the harder items."""
    low, high = measure.bounds or (-np.inf, np.inf)
    return float(min(max(shown, low * measure.factor), high * measure.factor))


def mean_of(sample: Sample, measure: Measure) -> Mean:
    """The plain mean and its interval, in the measure's unit."""
    if measure.is_share:
        return mean_share(sample).scaled(measure.factor)
    mean = mean_rating(sample, neutral=measure.chance)
    return mean.within(*measure.bounds) if measure.bounds else mean


def counts_of(rows: pd.DataFrame) -> Counts:
    return _Names(rows, ("listener", "item")).counts(np.arange(len(rows)))


class _Names:
    """Columns of names as codes, since a table has thousands of cells. An empty name is -1."""

    def __init__(self, rows: pd.DataFrame, columns: Sequence[str] = _NAMED) -> None:
        self.names = {c: in_order(filter(None, rows[c].unique())) for c in columns}
        self.codes = {c: codes(rows[c], self.names[c]) for c in columns}

    def split(self, column: str, places: Indices) -> list[tuple[str, Indices]]:
        own = self.codes[column][places]
        return [(self.names[column][c], places[own == c]) for c in np.unique(own) if c >= 0]

    def counts(self, places: Indices) -> Counts:
        known = (pd.unique(self.codes[column][places]) >= 0 for column in ("listener", "item"))
        listeners, items = (int(flags.sum()) or None for flags in known)
        return Counts(len(places), listeners, items)


def systems_in(rows: pd.DataFrame) -> Sequence[str]:
    return in_order({*rows["system"].unique(), *rows["other_system"].unique()} - {""})


def _extras(
    cell: Mapping[str, Floats], sample: Sample, measure: Measure
) -> Iterator[tuple[str, float]]:
    score, words, edits = cell["score"], cell["score_max"], cell["word_edits"]
    if measure.detection:
        yield from sensitivity(sample, cell[DIFFERENT] == 1)
    elif measure.is_given and not measure.paired:
        yield "median", float(np.median(score))
        if len(score) > 1:
            yield "sd", float(score.std(ddof=1))
    elif measure.kind == "correct" and not measure.paired and (cell["options"] > 1).all():
        yield "corrected", 100 * float((score - (1 - score) / (cell["options"] - 1)).mean())
    elif measure.kind == "count":
        yield "words", int(words.sum())
        yield "words_right", float(score.sum())
        if (edits >= 0).all():
            yield "word_edits", int(edits.sum())
            yield "wer", 100 * float(edits.sum() / words.sum())
            rate = error_rate(replace(sample, score=edits)).scaled(100)
            if rate.low is not None and rate.high is not None:
                yield from (("wer_ci_low", rate.low), ("wer_ci_high", rate.high))
            yield "wer_per_answer", 100 * float((edits / words).mean())
            yield "sentences_right", int((edits == 0).sum())
        if (cell["phones"] > 0).all() and (cell["phone_edits"] >= 0).all():
            yield "per", 100 * float(cell["phone_edits"].sum() / cell["phones"].sum())

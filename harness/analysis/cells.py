"""The cells of a test's table: each system in each domain for each type of listener."""

from collections.abc import Iterator, Sequence

import pandas as pd

from harness.analysis.answers import NUMBERS, counts_of, in_order, sample_of
from harness.analysis.measures import Measure
from harness.analysis.results import ALL, Score

_READ = ["system", "other_system", "domain", "listener", "item", "_listener", "_item", *NUMBERS]


def parts(rows: pd.DataFrame, column: str) -> Iterator[tuple[str, pd.DataFrame]]:
    """The rows with each value of a column, in order. Those with no value are in none."""
    places = rows.groupby(column, sort=False).indices
    for name in in_order(map(str, places)):
        if name:
            yield name, rows.iloc[places[name]]


def domains(rows: pd.DataFrame) -> Iterator[tuple[str, pd.DataFrame]]:
    """The rows of each domain, and then all of them."""
    yield from parts(rows, "domain")
    yield ALL, rows


def listener_types(rows: pd.DataFrame) -> Iterator[tuple[str, pd.DataFrame]]:
    """All the rows, and then those of each listener type."""
    if rows["source"].iloc[0] == "machine":
        yield "machine", rows
    else:
        yield ALL, rows
        yield from parts(rows, "listener_type")


def cell_scores(rows: pd.DataFrame, measure: Measure, *, pairs: bool = False) -> Iterator[Score]:
    """Score every cell that has answers, by system or by pair of systems."""
    for listener_type, of_type in listener_types(rows):
        for domain, of_domain in domains(of_type[_READ]):
            for system, of_system in parts(of_domain, "system"):
                for other, cell in parts(of_system, "other_system") if pairs else [("", of_system)]:
                    mean = measure.mean(sample_of(cell, [system]))
                    extras = dict(_extras(cell, measure))
                    yield Score(system, domain, listener_type, counts_of(cell), mean, extras, other)


def systems_in(rows: pd.DataFrame) -> Sequence[str]:
    return in_order({*rows["system"].unique(), *rows["other_system"].unique()} - {""})


def _extras(cell: pd.DataFrame, measure: Measure) -> Iterator[tuple[str, float]]:
    score = cell["score"].to_numpy()
    if measure.kind == "rating":
        yield "median", float(cell["score"].median())
        if len(score) > 1:
            yield "sd", float(score.std(ddof=1))
    elif measure.kind == "right" and ((options := cell["options"].to_numpy()) > 1).all():
        yield "corrected", 100 * float((score - (1 - score) / (options - 1)).mean())
    elif measure.kind == "words":
        words, edits = cell["score_max"].to_numpy(), cell["word_edits"]
        yield from {"words": int(words.sum()), "words_right": float(score.sum())}.items()
        if edits.notna().all():
            yield "word_edits", int(edits.sum())
            yield "wer", 100 * float(edits.sum() / words.sum())
            yield "wer_per_answer", 100 * float((edits / words).mean())
            yield "sentences_right", int((edits == 0).sum())
        if (cell["phones"] > 0).all():
            yield "per", 100 * float(cell["phone_edits"].sum() / cell["phones"].sum())

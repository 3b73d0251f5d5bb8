"""What a table's scores are: declared in its columns, stated by the user, or else guessed aloud."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, get_args

import numpy as np
import pandas as pd

from harness.analysis.answers import OPTION, QUESTION, SCORED_AS, as_text, measure_column
from harness.analysis.readers.numbers import number
from harness.core.measure import DIFFERENT, PERCENT_RIGHT, SAME, Direction, Kind, Measure
from harness.core.tidy import (
    COMPUTED,
    MACHINE,
    MEASURE,
    MEASURE_COLUMNS,
    UNSTATED,
    ours,
    own_name,
)
from harness.protocols import PROTOCOLS
from synth.errors import EscuchaError

SOURCES = ("people", MACHINE, COMPUTED)
_GENERIC = {
    "correct": PERCENT_RIGHT,
    "proportion": Measure("proportion", "correct", (0, 1)),
    "rating": Measure("mean rating", "rating", (1, 5), guessed=True),
    "quantity": Measure("mean score", "quantity"),
}
"""What stands for the protocol of a file that names none."""
_KEYS = ("test", "protocol", "version", QUESTION, *MEASURE_COLUMNS)
_TEXTS = ("role", "system", "other_system", "expected", "listener", "source")
_NUMBERS = ("score", "score_max", "options", "choice", "response")


@dataclass(frozen=True)
class Stated:
    """What the user says of a file's scores."""

    scale: tuple[float, float] | None = None
    better: Direction | None = None
    source: str | None = None
    along: str | None = None
    """The column along which to fit curves."""
    toward: str | None = None
    """The response whose chance they give."""

    def __post_init__(self) -> None:
        if self.scale and not -math.inf < self.scale[0] < self.scale[1] < math.inf:
            raise EscuchaError("--scale: give the least score and then the greatest, as in 1:5.")
        if self.better not in (None, *get_args(Direction)):
            raise EscuchaError(f"--better is higher or lower, not '{self.better}'.")
        if self.toward and not self.along:
            raise EscuchaError("--toward needs --along, the column that the curve runs along.")
        if self.source not in (None, *SOURCES):
            raise EscuchaError(f"--source is {' or '.join(SOURCES)}, not '{self.source}'.")


def known_protocols() -> set[str]:
    return {*PROTOCOLS, *_GENERIC}


def with_measure_columns(table: pd.DataFrame) -> pd.DataFrame:
    """A table to hand out, in which plain columns take the place of `MEASURE`."""
    codes, measures = pd.factorize(table[MEASURE])
    rows = [
        [m.name, m.kind, *(m.bounds or (None, None)), m.unit, m.better, m.along] for m in measures
    ]
    names = [own_name(name, table.columns) for name in MEASURE_COLUMNS]
    columns = pd.DataFrame(rows, columns=names).reindex(codes).set_axis(table.index)
    place = list(table.columns).index(MEASURE)
    return pd.concat([table.iloc[:, :place], columns, table.iloc[:, place + 1 :]], axis=1)


def with_measures(table: pd.DataFrame, stated: Stated, warnings: list[str]) -> pd.DataFrame:
    """A table that was read, with each row's measure. All of a test's rows decide it together."""
    # In an older or a foreign file, these two columns mean something else.
    exported = ours("measure_along", table.columns) in table
    for name in QUESTION, OPTION:
        table[name] = table.get(ours(name[1:], table.columns), "") if exported else ""
    rows = _evidence(table.reset_index(drop=True))
    source = _source(rows, stated.source)
    by_listeners = not (source.isin([COMPUTED, UNSTATED])).all()
    scored = rows["score"].notna() | (rows["measure_kind"] == "comment")
    scored &= rows["role"].isin(["", "test"]) & (rows["system"] != "")
    groups = rows.groupby(list(_KEYS), sort=False).ngroup().to_numpy()
    measures: list[Measure | None] = [None] * (groups.max() + 1)
    names = np.full(len(measures), "", object)
    assumptions: dict[str, list[str]] = {}
    for _, own in rows.assign(group=groups)[scored].groupby("group"):
        group = own["group"].iloc[0]
        names[group], measure = _measure(own, stated, by_listeners)
        measures[group] = measure = _along(measure, stated)
        said = "; ".join(_assumptions(own, measure, stated))
        assumptions.setdefault(said, []).append(own["test"].iloc[0])
    if stated.scale and all(measure.is_share for measure in measures if measure):
        raise EscuchaError("--scale is for ratings and other numbers, not for right or wrong.")
    for said, tests in assumptions.items():
        where = f"In {', '.join(map(repr, dict.fromkeys(tests)))}, i" if any(tests) else "I"
        warnings += [f"{where}t is assumed that {said}."] if said else []
    table = table.assign(**{MEASURE: measure_column(measures, groups)})
    return table.assign(**{SCORED_AS: names[groups]}, source=source.to_numpy(object))


def _evidence(table: pd.DataFrame) -> pd.DataFrame:
    """The columns that can tell what a score is. Those that the table lacks are empty."""
    rows = pd.DataFrame(index=table.index)
    for name in (*_KEYS, *_TEXTS):
        column = ours(name, table.columns) if name in MEASURE_COLUMNS else name
        rows[name] = as_text(table[column]) if column in table else ""
    for name in _NUMBERS:
        rows[name] = table.get(name, np.nan)
    # In an older file, such a column is the answer to a question.
    declared = rows["measure_kind"].isin(get_args(Kind))
    declared &= rows["measure_better"].isin(get_args(Direction))
    rows.loc[~declared, list(MEASURE_COLUMNS)] = ""
    return rows


def _source(rows: pd.DataFrame, stated: str | None) -> "pd.Series[Any]":
    named = rows["source"]
    if stated and (others := set(named.unique()) - {"", UNSTATED, stated}):
        raise EscuchaError(f"--source {stated}: the file's own column says {others.pop()}.")
    default = stated or ("people" if (rows["listener"] != "").any() else UNSTATED)
    return named.mask(named.isin(["", UNSTATED]), default)


def _measure(rows: pd.DataFrame, stated: Stated, by_listeners: bool) -> tuple[str, Measure]:
    """The measure of one test's scores, and the name of the protocol that they are scored as."""
    first, scores = rows.iloc[0], rows["score"]
    name = first["protocol"].lower()
    if name not in known_protocols() or _is_namesake(name, rows):
        name = _protocol_like(rows, stated, by_listeners)
    measure = _GENERIC.get(name) or PROTOCOLS[name].MEASURE
    if first[QUESTION] and first[QUESTION] not in getattr(PROTOCOLS.get(name), "QUESTION_IDS", ()):
        measure = _GENERIC["rating"]  # A further question owes nothing to the protocol.
    if first["measure_kind"]:
        name, measure = first["protocol"] or name, _declared(first, measure)
    elif name in PROTOCOLS and "scale" in PROTOCOLS[name].model_fields:
        shown = _scale_of_options(rows, measure.scale)
        measure = replace(measure, scale=shown or measure.scale, guessed=not shown)
    if not measure.is_given:
        return name, replace(measure, better=stated.better or measure.better)
    if stated.scale:
        for score in scores[~scores.between(*stated.scale)][:1]:
            raise EscuchaError(f"--scale: there is a score of {score:g}. Correct one or the other.")
        measure = replace(measure, scale=stated.scale, guessed=False)
    elif not (measure.scale and scores.between(*measure.scale).all()):
        wide = scores.between(0, 100).all() and scores.max() > 50
        measure = replace(measure, scale=(0, 100) if wide else None, guessed=True)
    return name, replace(measure, better=stated.better or measure.better)


def _is_namesake(name: str, rows: pd.DataFrame) -> bool:
    """Whether a file uses a protocol's name for other scores, such as ready-made thresholds."""
    if name not in PROTOCOLS or rows["measure_kind"].iloc[0]:
        return False
    measure = PROTOCOLS[name].MEASURE
    if measure.kind == "threshold":
        return bool(rows["score_max"].isna().any())
    if measure.detection:
        return not rows["expected"].isin([SAME, DIFFERENT]).all()
    return measure.kind == "category" and not (measure.paired or rows["score"].isin([0, 1]).all())


def _along(measure: Measure, stated: Stated) -> Measure:
    if stated.toward:
        return Measure(
            f"percent “{stated.toward}”", "category", (0, 1), unit="%", along=stated.along or ""
        )
    if stated.along and (measure.paired or measure.kind not in ("correct", "category")):
        raise EscuchaError(
            "--along needs answers of two kinds. Name a response with --toward, or a column of "
            "right and wrong with --column correct=NAME."
        )
    return replace(measure, along=stated.along or measure.along)


def _protocol_like(rows: pd.DataFrame, stated: Stated, by_listeners: bool) -> str:
    kind, scores = rows["measure_kind"].iloc[0], rows["score"]
    on_a_scale = bool(stated.scale) or kind in ("rating", "quantity")
    if (rows["other_system"] != "").all():
        return "preference" if scores.between(0, 1).all() and not on_a_scale else "cmos"
    if rows["score_max"].notna().all():
        return "transcription"
    if scores.isin([0, 1]).all() and not on_a_scale:
        return "correct" if (rows["expected"] != "").all() else "proportion"
    return "rating" if by_listeners else "quantity"


def _declared(row: "pd.Series[Any]", usual: Measure) -> Measure:
    low, high = (number(row[name]) for name in ("measure_low", "measure_high"))
    return replace(
        usual,
        name=row["measure_name"] or usual.name,
        kind=row["measure_kind"],
        scale=(low, high) if low is not None and high is not None and low < high else None,
        guessed=False,
        unit=row["measure_unit"],
        better=row["measure_better"],
        along=row["measure_along"],
    )


def _scale_of_options(
    rows: pd.DataFrame, usual: tuple[float, float] | None
) -> tuple[float, float] | None:
    """An export of format 1 states no scale, but its ratings and their places can show it."""
    seen = rows[["options", "choice", "response"]].drop_duplicates()
    seen = seen.apply(pd.to_numeric, errors="coerce").astype(float)
    low = seen["response"] - seen["choice"] + 1
    ends = set(zip(low, low + seen["options"] - 1, strict=True))
    even_steps = len(ends) == 1 and (len(seen) > 1 or usual in ends)
    return ends.pop() if even_steps and seen.notna().all(axis=None) else None


def _assumptions(rows: pd.DataFrame, measure: Measure, stated: Stated) -> Iterator[str]:
    first, scores = rows.iloc[0], rows["score"]
    if measure.is_given and not measure.bounds:
        yield (
            f"the scale may reach past the scores, which run from {scores.min():g} to "
            f"{scores.max():g} (state it with --scale LOW:HIGH)"
        )
    name = first["protocol"].lower()
    if first["measure_kind"] or (name in known_protocols() and not _is_namesake(name, rows)):
        return
    if measure.is_share and not stated.along:
        yield "the scores are proportions (if they are on a scale, state it with --scale LOW:HIGH)"
    if not (stated.better or stated.toward):
        yield "higher is better (if not, add --better lower)"
    if not (stated.source or first["source"]) and first["listener"]:
        yield "the listeners are people (if not, add --source machine)"

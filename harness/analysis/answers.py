"""From a tidy table to the rows that are scored, with a warning about every row left out."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from harness.analysis.inference.sample import Sample
from harness.core.items import as_number
from harness.core.measure import Measure
from harness.core.tidy import ALL, MACHINE, MEASURE, WITHOUT_PEOPLE, StudyFacts, ours
from harness.study.schema import ScreeningRules
from synth.arrays import Indices
from synth.errors import EscuchaError, suggest

NUMBERS = ("score", "score_max", "options", "word_edits", "phones", "phone_edits")
GUESSED = "listener_guessed"
"""A column that is not empty where a reader inferred the listener."""
SCORED_AS = "_protocol"
"""The column in which a reader names the protocol that it took each row for."""
TEXT = "_text"
"""The column that holds what each item says, or else is empty."""

QUESTION, OPTION, PAIRING, AMENDS = _OURS = "_question", "_option", "_pairing", "_amends"
"""The columns of those names, where they are ours and no questionnaire's."""
ALONG = "_along"
"""The column that holds each row's place along its measure's curve."""

HEARD_IN = "_version"
"""The column that keeps each row's own version, once `version` is that of its pool."""

SLOT = "_slot"
"""The column `slot`, as numbers."""

_TEXTS = (
    *("test", "protocol", "domain", "condition", "system", "other_system", "item", "set"),
    *("listener", "listener_type", "response", "expected", "role", "version", "source"),
    *("language", "recogniser", GUESSED, *_OURS),
)
_DEFAULTS = {"test": "test", "role": "test", "source": "people"}
_MOST_LEVELS = 200

Clips = Mapping[tuple[str, str, str, str, str], Path]
"""Audio files by version, test, condition, system and item."""


@dataclass(frozen=True)
class Answers:
    """A tidy table, and what else its scoring needs."""

    table: pd.DataFrame
    facts: StudyFacts = field(default_factory=StudyFacts)
    rules: ScreeningRules = field(default_factory=ScreeningRules)
    warnings: Sequence[str] = ()
    """What its reader had to say."""
    folder: Path | None = None
    """Where the results go unless the user says otherwise."""
    clips: Callable[[], Clips] = dict
    """Finds a study's audio, which only the full report needs."""


class NothingToScoreError(EscuchaError):
    """There are rows, but none that counts: only training and checks, for instance."""


def as_text(values: "pd.Series[Any]") -> "pd.Series[Any]":
    """A column as strings: empty where it is missing, and with 4.0 as `4`."""
    codes, distinct = pd.factorize(values)
    texts = [str(v).removesuffix(".0") if isinstance(v, float) else str(v) for v in distinct]
    return pd.Series(np.array([*texts, ""], object)[codes], values.index, dtype=object)


def measure_column(measures: Sequence[Measure | None], places: Indices) -> pd.Categorical:
    """The column `MEASURE`, from each row's place among some measures."""
    codes, distinct = pd.factorize(np.array(measures, object))
    return pd.Categorical.from_codes(codes[places], pd.Index(distinct, dtype=object))


def in_order(names: Iterable[str]) -> list[str]:
    """The distinct names, sorted with `s2` before `s10`."""
    return sorted(
        set(names), key=lambda n: (re.sub(r"\d+", lambda m: m[0].zfill(20), n.lower()), n)
    )


def our_column(table: pd.DataFrame, name: str) -> "pd.Series[Any] | None":
    """`QUESTION` or one of its like, whatever an export had to call it."""
    return table.get(name, table.get(ours(name[1:], table.columns)))


def completed(table: pd.DataFrame) -> pd.DataFrame:
    """A table with every column that scoring reads, as text or as numbers."""
    answers = table.reset_index(drop=True)
    for name in _OURS:
        answers[name] = our_column(answers, name)
    if ALONG not in answers:
        answers[ALONG] = _places_along(answers)
    answers[SLOT] = pd.to_numeric(answers.get("slot", pd.Series(dtype=float)), errors="coerce")
    for name in _TEXTS:
        text = as_text(answers[name] if name in answers else pd.Series(np.nan, answers.index))
        answers[name] = text.mask(text == "", _DEFAULTS[name]) if name in _DEFAULTS else text
    answers[HEARD_IN] = answers["version"]
    answers[SCORED_AS] = answers.get(SCORED_AS, answers["protocol"])
    answers[TEXT] = _item_texts(answers)
    for name in NUMBERS:
        given = name in answers
        answers[name] = pd.to_numeric(answers[name]).astype(float) if given else np.nan
    answers.loc[answers["listener_type"] == MACHINE, "source"] = MACHINE
    for name in "domain", "listener_type":
        answers.loc[answers[name] == ALL, name] = f"'{ALL}'"
    return answers


def rows_where(table: pd.DataFrame, holds: Callable[[Measure], object]) -> "pd.Series[bool]":
    """Which rows have a measure of which this holds."""
    return table[MEASURE].isin([m for m in table[MEASURE].dropna().unique() if holds(m)])


def _places_along(answers: pd.DataFrame) -> "pd.Series[float]":
    places = pd.Series(np.nan, answers.index)
    for measure in answers[MEASURE].dropna().unique():
        if measure.along in answers:
            own = answers[MEASURE].isin([measure])
            places[own] = as_text(answers[measure.along][own]).map(as_number).astype(float)
    return places


def _item_texts(answers: pd.DataFrame) -> "pd.Series[Any] | str":
    """A column `text` may also be a questionnaire's, but then it never varies for a listener."""
    for name in "item_text", "text":
        if name in answers:
            texts = as_text(answers[name])
            if texts.groupby(answers["listener"]).nunique().max() > 1:
                return texts
    return ""


def column_called(name: str, answers: pd.DataFrame, option: str) -> str:
    """The column that a user means, in any letter case."""
    for column in (name, *answers.columns):
        if column in answers and column.lower() == name.strip().lower():
            return column
    shown = (column for column in answers.columns if not column.startswith("_"))
    filled = [column for column in shown if (as_text(answers[column]) != "").any()]
    raise EscuchaError(f"{option}: there is no column '{name}'. {suggest(name, filled)}")


def filtered(answers: pd.DataFrame, where: Sequence[str]) -> pd.DataFrame:
    """The rows that pass `COLUMN=VALUE` and `COLUMN!=VALUE`. Values of one column are choices."""
    keep = pd.Series(True, answers.index)
    wanted: dict[str, pd.Series[bool]] = {}
    for condition in where:
        if not (parts := re.fullmatch(r"(.+?)(!?=)(.*)", condition, re.DOTALL)):
            raise EscuchaError(f"--where {condition}: write it as COLUMN=VALUE or COLUMN!=VALUE.")
        column = column_called(parts[1], answers, "--where")
        matches = _matches(as_text(answers[column]), parts[3].strip(), condition)
        if parts[2] == "!=":
            keep &= ~matches
        else:
            wanted[column] = matches | wanted.get(column, False)
    for matches in wanted.values():
        keep &= matches
    if where and not keep.any():
        raise EscuchaError("No answer passes every --where. Remove one of them.")
    return answers[keep]


def _matches(values: "pd.Series[Any]", value: str, condition: str) -> "pd.Series[bool]":
    known = in_order(values.unique())
    spellings = [value] if value in known else [k for k in known if _alike(k, value)]
    if not spellings:
        raise EscuchaError(f"--where {condition}: no row has that. {suggest(value, known[:50])}")
    return values.isin(spellings)


def _alike(first: str, second: str) -> bool:
    try:
        return float(first.replace(",", ".")) == float(second.replace(",", "."))
    except ValueError:
        return first.casefold() == second.casefold()


def pooled(answers: pd.DataFrame) -> pd.DataFrame:
    """With each run of amended versions under the number of its last.

    A machine hears everything again in each version, so its answers stay apart.
    """
    people = ~answers["source"].isin(WITHOUT_PEOPLE)
    amended = answers[people & (answers[AMENDS] != "") & (answers["role"] == "test")]
    version = answers["version"]
    for first, later in amended.groupby(AMENDS)["version"].unique().items():
        own = (answers["version"] == first) | (answers[AMENDS] == first)
        version = version.mask(people & own, in_order(later)[-1])
    return answers.assign(version=version)


def latest_version(answers: pd.DataFrame, warnings: list[str]) -> pd.DataFrame:
    """The rows of the last version that has answers to score, for each source."""
    tests = answers[answers["role"] == "test"]
    old = pd.Series(False, answers.index)
    for source, versions in tests.groupby("source")["version"].unique().items():
        *earlier, latest = in_order(versions)
        if earlier:
            old |= (answers["source"] == source) & (answers["version"] != latest)
            warnings.append(
                f"Only version {latest} of the study is scored. For the earlier answers, use "
                f"--where version={earlier[-1]} or --by version."
            )
    return answers[~old]


def scorable(answers: pd.DataFrame, warnings: list[str]) -> pd.DataFrame:
    """The rows of the tests proper that have all they need."""
    rows = answers[answers["role"] == "test"]
    typed = rows_where(rows, lambda measure: measure.kind == "comment")
    faults = {"no score": rows["score"].isna() & ~typed, "no system": rows["system"] == ""}
    faults["no place along the curve"] = rows_where(rows, lambda m: m.along) & rows[ALONG].isna()
    faults["no words to get right"] = rows["score_max"] == 0
    faults["one system on both sides of a pair"] = rows["system"] == rows["other_system"]
    dropped = pd.Series(False, rows.index)
    for reason, faulty in faults.items():
        if number := int((faulty & ~dropped).sum()):
            warnings.append(f"Dropped {number:,} of {len(rows):,} rows with {reason}.")
        dropped |= faulty
    if dropped.all():
        raise NothingToScoreError(" ".join(["There are no answers to score yet.", *warnings]))
    rows = rows[~dropped]
    warnings.extend(_anonymous(rows))
    for role in "system", "domain", "listener_type":
        if (number := rows[role].nunique()) > _MOST_LEVELS:
            raise EscuchaError(
                f"There are {number:,} values of {role}, and the limit is {_MOST_LEVELS}. If they "
                f"are file names, cut the {role} out with --column '{role}=COLUMN:PATTERN'."
            )
    return rows


def _anonymous(rows: pd.DataFrame) -> Iterable[str]:
    people = rows["listener"][~rows["source"].isin(WITHOUT_PEOPLE)]
    for role, ids in ("listener", people), ("item", rows["item"]):
        if number := int((ids == "").sum()):
            yield (
                f"There is no {role} id for {number:,} of {len(rows):,} answers. The means stand, "
                f"but intervals and p values take each answer for a new {role}, so intervals are "
                f"likely too narrow. If a column holds the id, use --column {role}=NAME."
            )


def with_units(rows: pd.DataFrame, also: Sequence[str]) -> pd.DataFrame:
    """The columns still needed, and the codes of the sampled units. A word set is one item."""
    rows = rows[
        list(
            dict.fromkeys(
                [*_TEXTS, *NUMBERS, MEASURE, SCORED_AS, TEXT, ALONG, SLOT, HEARD_IN, *also]
            )
        )
    ]
    people = rows["listener"].mask(rows["source"].isin(WITHOUT_PEOPLE), "")
    items = rows["item"].mask(rows["set"] != "", rows["test"] + "\n" + rows["set"])
    return rows.assign(_listener=_unit_codes(people), _item=_unit_codes(items))


def _unit_codes(names: "pd.Series[Any]") -> Indices:
    return np.where(names == "", len(names) + np.arange(len(names)), pd.factorize(names)[0])


def codes(values: "pd.Series[Any]", names: Sequence[str]) -> Indices:
    """The place of each value among the names, or -1."""
    return pd.Index(list(names)).get_indexer(pd.Index(values))


def sample_of(rows: pd.DataFrame, systems: Sequence[str]) -> Sample:
    return Sample(
        rows["score"].to_numpy(),
        rows["score_max"].fillna(1).to_numpy(),
        codes(rows["system"], systems),
        rows["_listener"].to_numpy(),
        rows["_item"].to_numpy(),
        pd.factorize(rows[HEARD_IN], sort=True)[0],
        step=_step(rows),
    )


def _step(rows: pd.DataFrame) -> float:
    whole = len(rows) and not rows[MEASURE].iloc[0].is_share and not (rows["score"] % 1).any()
    return 1 if whole else 0

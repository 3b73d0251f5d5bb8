"""From the store to the tidy table. Answers are scored here, each time that they are read."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from datetime import UTC, datetime
from itertools import groupby, islice
from pathlib import Path
from typing import Any

import pandas as pd
import sqlalchemy as sa

from harness.analysis.answers import GUESSED, Answers, Clips, measure_column
from harness.analysis.readers.measures import with_measure_columns
from harness.analysis.readers.source import FILE, INGREDIENTS
from harness.core.tidy import (
    ADAPTIVE,
    COLUMNS,
    LATER_COLUMNS,
    MEASURE,
    MEASURE_COLUMNS,
    Stopping,
    StudyFacts,
    own_name,
)
from harness.core.trial import Answer, Trial
from harness.protocols import all_marks
from harness.sessions.clips import stored_clips
from harness.sheets import csv_text
from harness.sheets.items import read_items
from harness.store import tables
from harness.store.database import NoAnswersError, Store, open_store
from harness.store.trials import read_trial
from harness.store.versions import Look, first_versions
from harness.study.loading import read_study_file
from harness.study.schema import StudyFile
from harness.study.systems import display_names
from synth.errors import EscuchaError

ANSWERED_TRIALS = (
    sa.select(tables.answers, tables.trials.c.trial)
    .join(
        tables.trials,
        (tables.answers.c.listener == tables.trials.c.listener)
        & (tables.answers.c.position == tables.trials.c.position),
    )
    .order_by(tables.answers.c.listener, tables.answers.c.position)
)
_ROWS_AT_ONCE = 5000
_MIXED_COLUMNS = ("response", "expected", MEASURE)
_RESERVED = (*COLUMNS, *LATER_COLUMNS, *MEASURE_COLUMNS, *INGREDIENTS, FILE, GUESSED, "participant")

Factors = Mapping[tuple[str, str], Mapping[str, str]]
"""The columns of each item, by test and item."""


def study_answers(
    study_path: Path, *, database: str | None = None, rehearsal: bool = False
) -> Answers:
    document, file = read_study_file(study_path)
    with open_store(document.path, database, rehearsal=rehearsal) as store:
        answers = stored_answers(store, file, document.path.parent)

    def clips() -> Clips:
        with store:  # It connects again when it is used.
            return stored_clips(store, document.path.parent)

    # A rehearsal's results must never replace those of people.
    folder = document.path.parent / "results" / ("rehearsal" * rehearsal)
    return replace(answers, folder=folder, clips=clips)


def stored_answers(store: Store, file: StudyFile, folder: Path) -> Answers:
    table = answer_table(store, factors=current_factors(file, folder))
    if table.empty:
        raise NoAnswersError(store.name)
    return Answers(table, study_facts(store, file, int(table["version"].max())), file.screening)


def study_facts(store: Store, file: StudyFile, version: int) -> StudyFacts:
    with store.reading() as connection:
        abouts = {row.number: row.about for row in connection.execute(sa.select(tables.versions))}
    methods = {str(number): tuple(about["methods"]) for number, about in abouts.items()}
    latest, order = methods.pop(str(version)), tuple(abouts[version]["order"])
    stop = _stopping(file, abouts[version].get("looks", []))
    return StudyFacts(file.title, display_names(file), latest, file.notes, order, methods, stop)


def _stopping(file: StudyFile, looks: list[Look]) -> Stopping | None:
    """Looks that were taken must be allowed for, even if the rule has left the study file."""
    rule = Stopping(file.stop.test, file.stop.margin) if file.stop else None
    if looks and ((last := looks[-1])["closed"] or not rule):
        taken = Stopping(last["test"], last["margin"])
        if rule in (None, taken):
            closed_after = last["listeners"] if last["closed"] else None
            return replace(taken, closed_after=closed_after, answered=last["answered"])
    return rule


def table_csv(table: pd.DataFrame) -> str:
    table = with_measure_columns(table) if MEASURE in table else table
    return csv_text(list(table.columns), table.itertuples(index=False, name=None))


def listener_id(number: int) -> str:
    return f"L{number:03}"


def answer_table(
    store: Store,
    *,
    spans: Mapping[int, tuple[int, int]] | None = None,
    factors: Factors | None = None,
) -> pd.DataFrame:
    """Every answer, or some listeners' from a first trial to a last.

    Its columns are `COLUMNS`, the questionnaire's, `LATER_COLUMNS`, `MEASURE` and the items'.
    `factors` adds those that the latest version's items have gained since their trials were stored.
    """
    given, known, key = ANSWERED_TRIALS, sa.select(tables.listeners), tables.answers.c
    if spans is not None:
        within = ((key.listener == n) & key.position.between(*span) for n, span in spans.items())
        given = given.where(sa.or_(*within))
        known = known.where(tables.listeners.c.number.in_(spans))
    parts, of_items = [], []
    with store.snapshot() as connection:
        listeners = {row.number: _about(row) for row in connection.execute(known)}
        amends = {n: str(first) for n, first in first_versions(connection).items() if first != n}
        rows = _records(connection.execute(given), listeners, factors, amends)
        # Rows take far more memory as dictionaries than in a table.
        while batch := list(islice(rows, _ROWS_AT_ONCE)):
            parts.append(pd.DataFrame([record for record, _ in batch], dtype=object))
            of_items += [own for _, own in batch]
    asked = dict.fromkeys(name for about in listeners.values() for name in about)
    later = {f"_{name}": own_name(name, asked) for name in LATER_COLUMNS}
    columns = list(dict.fromkeys([*COLUMNS, *asked, *later, MEASURE]))
    table = pd.concat(parts or [pd.DataFrame()], ignore_index=True).reindex(columns=columns)
    table = table.astype(object).rename(columns=later)
    items = pd.DataFrame(of_items)
    names = dict(zip(items.columns, _free_names(list(items.columns), table.columns), strict=True))
    plain = [name for name in table.columns if name not in _MIXED_COLUMNS]
    places, measures = pd.factorize(table[MEASURE])
    # A curve runs along a column as this table calls it.
    named = [
        replace(m, along=later["_snr_db"] if m.kind == "threshold" else names.get(m.along, m.along))
        for m in measures
    ]
    table[MEASURE] = measure_column([*named, None], places)
    return table.assign(**table[plain].infer_objects()).join(items.rename(columns=names))


def _records(
    answers: Iterable[sa.Row[Any]],
    listeners: Mapping[int, dict[str, Any]],
    factors: Factors | None,
    amends: Mapping[int, str],
) -> Iterator[tuple[dict[str, Any], Mapping[str, str]]]:
    """Each row with its item's columns. Answers to closing questions are added to `listeners`."""
    latest = max((about["version"] for about in listeners.values()), default=0)
    for number, given in groupby(answers, lambda answer: answer.listener):
        about, stored = listeners[number], [(one, read_trial(one.trial)) for one in given]
        about |= {trial.item: one.response for one, trial in stored if trial.role == "question"}
        for answer, trial in stored:
            own = trial.factors
            if factors and about["version"] >= int(amends.get(latest, latest)):
                own = {**factors.get((trial.test, trial.item), {}), **own}
            for row in _rows(answer, trial, amends.get(about["version"], "")):
                yield about | row, own


def item_columns(table: pd.DataFrame) -> list[str]:
    """The columns of an answer table that came from items files."""
    return list(table.columns)[list(table.columns).index(MEASURE) + 1 :]


def _free_names(names: list[str], others: Iterable[str]) -> list[str]:
    """An item's column whose name is taken gets the prefix `item_`."""
    taken, free = {name.lower() for name in (*others, *_RESERVED)}, []
    for name in names:
        own = name
        while own in taken or own.startswith("_") or (own != name and own in names):
            own = f"item_{own}"
        taken.add(own)
        free.append(own)
    return free


def current_factors(file: StudyFile, folder: Path) -> Factors:
    """From the items files that can still be read. Scoring does not depend on them."""
    factors = {}
    for test in file.tests:
        with suppress(EscuchaError):
            path = folder / str(test.get("items")).replace("\\", "/")
            for item in read_items(path, file.systems) if test.get("items") else ():
                factors[str(test.get("id")), item.id] = item.factors
    return factors


def _about(listener: sa.Row[Any]) -> dict[str, Any]:
    return {
        "listener": listener_id(listener.number),
        "listener_type": "",
        **listener.questionnaire,
        "finished": int(listener.state == "finished"),
        "version": listener.version,
        "source": listener.source,
    }


def _rows(answer: sa.Row[Any], trial: Trial, amends: str) -> Iterator[dict[str, Any]]:
    given = Answer.of(trial, answer.response)
    forms = {
        one.id: (one.form, given.further.get(one.id, given.response)) for one in trial.questions
    }
    page_ms = answer.client.get("page_ms")
    waited_s = answer.answered_at - answer.offered_at  # Negative if the clock was set back.
    shared = {
        "test": trial.test,
        "protocol": trial.protocol,
        "domain": trial.domain,
        "condition": trial.condition,
        "item": trial.item,
        "set": trial.set,
        "role": trial.role,
        "language": trial.language,
        "trial": answer.position,
        "audio_seconds": round(trial.seconds, 3),
        "response_seconds": round(waited_s, 3) if waited_s >= 0 else None,
        "page_seconds": page_ms and round(page_ms / 1000, 3),
        "plays": answer.client.get("plays"),
        "answered_at": datetime.fromtimestamp(answer.answered_at, UTC).isoformat(
            "T", "milliseconds"
        ),
    }
    for mark in all_marks(given):
        row = shared | vars(mark)
        form, response = forms[mark.question]
        row["choice"], row["options"] = form.place(response)
        own = mark.question == trial.question.id
        row["reaction_ms"] = answer.client.get("reaction_ms") if own else None
        row["pairing"], row["amends"] = ADAPTIVE * trial.adaptive, amends
        row[MEASURE] = row.pop("measure")
        for name in LATER_COLUMNS:
            row[f"_{name}"] = row.pop(name)
        yield row

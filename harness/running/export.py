"""From the store to the tidy table. Answers are scored here, each time that they are read."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import pandas as pd
import sqlalchemy as sa

from harness.forms import Choice, Response
from harness.protocols import PROTOCOLS
from harness.protocols.base import single
from harness.protocols.checks import passes
from harness.running import tables
from harness.running.store import NoAnswersError, Store, open_store
from harness.sheets import csv_text
from harness.study.loading import read_study_file
from harness.study.screening_rules import ScreeningRules
from harness.study.sections import StudyFile
from harness.study.systems import variants
from harness.tidy import COLUMNS, StudyFacts
from harness.trials import Mark, Trial

ANSWERED_TRIALS = sa.select(tables.answers, tables.trials.c.trial).join(
    tables.trials,
    (tables.answers.c.listener == tables.trials.c.listener)
    & (tables.answers.c.position == tables.trials.c.position),
)
_MIXED_COLUMNS = ("response", "expected")


@dataclass(frozen=True)
class StudyAnswers:
    table: pd.DataFrame
    facts: StudyFacts
    rules: ScreeningRules
    folder: Path


def study_answers(
    study_path: Path, *, database: str | None = None, rehearsal: bool = False
) -> StudyAnswers:
    document, file = read_study_file(study_path)
    with open_store(document.path.parent, database, rehearsal=rehearsal) as store:
        return stored_answers(store, file, document.path.parent)


def stored_answers(store: Store, file: StudyFile, folder: Path) -> StudyAnswers:
    table = answer_table(store)
    if table.empty:
        raise NoAnswersError(store.name)
    facts = study_facts(store, file, int(table["version"].max()))
    return StudyAnswers(table, facts, file.screening, folder)


def study_facts(store: Store, file: StudyFile, version: int) -> StudyFacts:
    stored = sa.select(tables.versions.c.about).filter_by(number=version)
    with store.reading() as connection:
        about = connection.execute(stored).scalar_one()
    names = {name: str(keys["name"]) for _, name, keys in variants(file.systems) if "name" in keys}
    return StudyFacts(file.title, names, tuple(about["methods"]), file.notes, tuple(about["order"]))


def table_csv(table: pd.DataFrame) -> str:
    return csv_text(list(table.columns), table.itertuples(index=False, name=None))


def listener_id(number: int) -> str:
    return f"L{number:03}"


def answer_table(store: Store, *, listener: int | None = None) -> pd.DataFrame:
    """Every answer, or those of one listener."""
    answers, given = tables.answers.c, ANSWERED_TRIALS
    known = sa.select(tables.listeners)
    if listener is not None:
        given, known = given.where(answers.listener == listener), known.filter_by(number=listener)
    with store.snapshot() as connection:
        stored = connection.execute(given.order_by(answers.listener, answers.position)).all()
        listeners = {row.number: _about(row) for row in connection.execute(known)}
    rows = [(answer.listener, row) for answer in stored for row in _rows(answer)]
    for number, row in rows:
        if row["role"] == "question":
            listeners[number][row["item"]] = row["response"]
    asked = dict.fromkeys(name for about in listeners.values() for name in about)
    columns = list(dict.fromkeys([*COLUMNS, *asked]))
    records = [listeners[number] | row for number, row in rows]
    table = pd.DataFrame(records, columns=columns, dtype=object)
    plain = [name for name in columns if name not in _MIXED_COLUMNS]
    return table.assign(**table[plain].infer_objects())


def _about(listener: sa.Row[Any]) -> dict[str, Any]:
    return {
        "listener": listener_id(listener.number),
        "listener_type": "",
        **listener.questionnaire,
        "finished": int(listener.state == "finished"),
        "version": listener.version,
        "source": listener.source,
    }


def _rows(answer: sa.Row[Any]) -> Iterator[dict[str, Any]]:
    trial = Trial.model_validate_json(answer.trial)
    options = trial.form.values if isinstance(trial.form, Choice) else None
    page_ms = answer.client.get("page_ms")
    shared = {
        "test": trial.test,
        "protocol": trial.protocol,
        "domain": trial.domain,
        "condition": trial.condition,
        "item": trial.item,
        "set": trial.set,
        "role": trial.role,
        "language": trial.language,
        "options": options and len(options),
        "choice": options and options.index(answer.response) + 1,
        "trial": answer.position,
        "audio_seconds": round(trial.seconds, 3),
        "response_seconds": round(answer.answered_at - answer.offered_at, 3),
        "page_seconds": page_ms and round(page_ms / 1000, 3),
        "plays": answer.client.get("plays"),
        "answered_at": datetime.fromtimestamp(answer.answered_at, UTC).isoformat(
            "T", "milliseconds"
        ),
    }
    for mark in marks(trial, answer.response):
        yield shared | vars(mark)


def marks(trial: Trial, response: Response) -> list[Mark]:
    if trial.role in ("test", "training"):
        return PROTOCOLS[trial.protocol].score(trial, response)
    if trial.role == "question":
        return [Mark("", single(response), None)]
    given = response[0] if isinstance(response, list) else response
    return [Mark("", given, int(passes(trial, response)), expected=trial.expected)]

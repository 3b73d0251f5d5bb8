"""A study's whole tidy table: its stored answers, under the rules that its file has now."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd
import sqlalchemy as sa
from pydantic import ValidationError

from harness.core.metadata import EarlierStop, ScoringMetadata, StoppingRule, StudyMetadata
from harness.core.prose import some
from harness.core.table import AudioFiles, TidyTable, metadata_column
from harness.core.tidy import METADATA, WITHOUT_PEOPLE
from harness.exports.answers import ItemColumns, answer_table
from harness.exports.audio_files import find_heard_audio
from harness.protocols import PROTOCOLS
from harness.protocols.base import Protocol
from harness.sheets.items import read_items
from harness.store import tables
from harness.store.database import NoAnswersError, Store, open_store
from harness.store.versions import Offered, count_finished, current_names, recorded_names
from harness.study.loading import read_study_file
from harness.study.schema import StudyFile
from synth.errors import EscuchaError


def read_study(path: Path, *, database: str | None = None, rehearsal: bool = False) -> TidyTable:
    """Read the stored answers of the study whose file or folder is `path`, ready for scoring.

    `database` names a store other than the study's own, and `rehearsal` reads simulated listeners'
    answers.
    """
    document, file = read_study_file(path)
    folder = document.path.parent
    with open_store(document.path, database, rehearsal=rehearsal) as store:
        table = read_store(store, file, folder)

    def find_audio() -> AudioFiles:
        with store:  # It connects again when it is used.
            return find_heard_audio(store, folder)

    return replace(table, find_audio=find_audio)


def read_store(store: Store, file: StudyFile, folder: Path) -> TidyTable:
    """Read all the answers in a store, with the scoring settings of the study file as it is now.

    `folder` is where the items files are found. Raises `NoAnswersError` if there are no answers.
    """
    rows = answer_table(store, item_columns=_current_item_columns(file, folder))
    if rows.empty:
        raise NoAnswersError(store.name)
    return with_study_metadata(rows, store, file)


def with_study_metadata(rows: pd.DataFrame, store: Store, file: StudyFile) -> TidyTable:
    """Return stored answers as a `TidyTable`, with the study file's current scoring settings.

    These may change after the answers were given: the screening rules, the stopping rule, the
    direction of a scale, the columns in `by`, and the names to print.
    """
    with store.reading() as connection:
        abouts = {row.number: row.about for row in connection.execute(sa.select(tables.versions))}
        finished = {number: count_finished(connection, number) for number in abouts}
        names = current_names(recorded_names(connection, list(abouts)), file)
    answered_versions = sorted(map(int, rows["version"].unique()))
    protocols = _protocols(file)
    stopping_rules = {
        version: _stopping_rules(file, _pool_of(version, answered_versions, abouts), finished)
        for version in answered_versions
    }
    keys = [METADATA, "test", "question", "version", "source"]
    groups = rows.groupby(keys, sort=False, observed=True, dropna=False).ngroup()
    metadata = []
    for stored, test, question, version, source in rows.loc[~groups.duplicated(), keys].to_numpy():
        current = _with_current_direction(stored, protocols.get(test), question)
        is_watched = current.measure is not None and source not in WITHOUT_PEOPLE
        stopping = stopping_rules[version].get(test) if is_watched else None
        by = _breakdown_columns(protocols.get(test), rows) if current.measure else ()
        metadata.append(replace(current, screening=file.screening, stopping=stopping, by=by))
    study = StudyMetadata(
        title=file.title,
        display_names=names,
        order=tuple(abouts[answered_versions[-1]]["order"]),
        notes=file.notes,
        methods={str(number): tuple(abouts[number]["methods"]) for number in answered_versions},
    )
    rows = rows.assign(**{METADATA: metadata_column(metadata, pd.factorize(groups)[0])})
    offered = abouts[answered_versions[-1]].get("offered", {})
    warnings = tuple(_unheard_systems(rows, offered, protocols))
    return TidyTable(rows, studies={rows["study"].iloc[0]: study}, warnings=warnings)


def _unheard_systems(
    rows: pd.DataFrame, offered: Offered, protocols: Mapping[str, Protocol]
) -> Iterator[str]:
    """Warn of each test that has answers, but none for some of the systems that it offers."""
    scored = rows.loc[rows["role"] == "test", ["test", "system", "other_system"]].drop_duplicates()
    for test, names in offered.items():
        of_test = scored[scored["test"] == test]
        if of_test.empty or test not in protocols:
            continue
        rated = set().union(*protocols[test].treatments(names["system"]))
        heard = {*of_test["system"], *of_test["other_system"]}
        if unheard := rated.intersection(names["system"]) - heard:
            yield (
                f"Test '{test}' has no answers yet for {some(sorted(unheard))}, so its tables "
                "leave that out. It needs more listeners."
            )


def _protocols(file: StudyFile) -> dict[str, Protocol]:
    """Parse each test of the study file, and return its protocol settings by test id.

    A test with a mistake is skipped. If it mentions `better`, which scoring needs, an error is
    raised instead.
    """
    protocols = {}
    for keys in file.tests:
        try:
            protocol = PROTOCOLS[str(keys.get("protocol"))].model_validate(keys)
        except (KeyError, ValidationError):
            if "'better':" in str(dict(keys)):  # As a key of the test, or of one of its questions.
                raise EscuchaError(
                    f"Test '{keys.get('id')}' has a mistake, so its `better` cannot be read. "
                    "`escucha check` shows where."
                ) from None
        else:
            protocols[protocol.id] = protocol
    return protocols


def _breakdown_columns(protocol: Protocol | None, rows: pd.DataFrame) -> tuple[str, ...]:
    """Return the names in `rows` of the item columns that a test's scores are broken down by."""
    names = [name.lower() for name in protocol.by] if protocol else []
    names = ["item" if name == "id" else name for name in names]
    return tuple(f"item_{name}" if f"item_{name}" in rows else name for name in names)


def _with_current_direction(
    metadata: ScoringMetadata, protocol: Protocol | None, question: str
) -> ScoringMetadata:
    """Return a rating's metadata with the better end of its scale as the study file now has it.

    Metadata of another kind of score, or of another protocol, is returned unchanged.
    """
    measure = metadata.measure
    if not (protocol and measure) or measure.kind != "rating":
        return metadata
    if protocol.protocol != metadata.protocol:
        return metadata
    return replace(
        metadata, measure=replace(measure, better=protocol.direction_of(question, measure))
    )


def _pool_of(
    version: int, answered: Sequence[int], abouts: Mapping[int, dict[str, Any]]
) -> dict[int, dict[str, Any]]:
    """Return the stored descriptions of the study versions that are scored together with `version`.

    They are those among `answered` that amendments link to it, itself included. `abouts` holds
    every version's description by its number.
    """
    firsts = {number: abouts[number].get("amends", number) for number in answered}
    return {number: abouts[number] for number in answered if firsts[number] == firsts[version]}


def _stopping_rules(
    file: StudyFile, pool: Mapping[int, dict[str, Any]], finished: Mapping[int, int]
) -> dict[str, StoppingRule]:
    """Return the early-stopping rule of each test that has one, by test id.

    `pool` holds the stored descriptions of the study versions that are scored together, and
    `finished` counts each version's listeners. An interim analysis that took place must be allowed
    for, even if an amendment has followed it or the rule has left the study file.
    """
    rules: dict[str, StoppingRule] = {}
    finished_before = 0
    for number, about in pool.items():
        last_looks = {look["test"]: look for look in about.get("looks", ())}
        for test, look in last_looks.items():
            earlier_stops = rules[test].earlier_stops if test in rules else ()
            rule = StoppingRule(look["margin"], earlier_stops=earlier_stops)
            listeners = finished_before + look["listeners"]
            if look["closed"] and number == max(pool):
                rule = replace(rule, closed_after=listeners, is_answered=look["answered"])
            elif look["closed"]:
                earlier = EarlierStop(listeners=listeners, is_answered=look["answered"])
                rule = replace(rule, earlier_stops=(*earlier_stops, earlier))
            rules[test] = rule
        finished_before += finished[number]
    if stop := file.stop:
        applied = rules.get(stop.test, StoppingRule(stop.margin))
        if applied.margin != stop.margin:
            applied = StoppingRule(stop.margin, earlier_stops=applied.earlier_stops)
        rules[stop.test] = applied
    return rules


def _current_item_columns(file: StudyFile, folder: Path) -> ItemColumns:
    """Read each item's extra columns from the items files, by test id and item id.

    A file that can no longer be read is skipped, since scoring does not depend on it.
    """
    columns = {}
    for test in file.tests:
        if not test.get("items"):
            continue
        with suppress(EscuchaError):
            for item in read_items(folder / str(test["items"]).replace("\\", "/"), file.systems):
                columns[str(test.get("id")), item.id] = item.factors
    return columns

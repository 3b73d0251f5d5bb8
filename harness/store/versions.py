"""The versions of a study in its store, which keep answers to different designs apart.

A version is a numbered row with a fingerprint (digests of everything that shapes the answers) and
a JSON record `about` (what a report needs to know of it). An amendment is a version whose answers
are pooled with those of the version before it.
"""

import time
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, TypeAlias, TypedDict

import sqlalchemy as sa

from harness.core.digests import digest
from harness.core.prose import several
from harness.core.trial import Trial
from harness.design.blocks import CatchUp
from harness.design.description import methods_sentences
from harness.design.schedule import Scheduler
from harness.store import tables
from harness.store.database import Store
from harness.store.ownership import traits_of
from harness.store.procedures import add_procedure, lacking_procedure
from harness.store.trials import read_trial
from harness.study.model import ListeningTest, Study
from harness.study.schema import StudyFile
from harness.study.systems import display_names, variants
from synth.errors import EscuchaError

_DESIGN_KEYS = (
    *("language", "seed", "questions", "closing_questions"),
    *("trials_per_listener", "groups"),
)
_FILLED_IN = "the columns in the question"
_number, _about = tables.versions.c.number, tables.versions.c.about
_ABOUT = sa.select(_about).where(_number == sa.bindparam("number"))

Offered: TypeAlias = Mapping[str, Mapping[str, Sequence[str]]]
"""By test, the names of each `system`, `item` and `condition`."""


class Look(TypedDict):
    """One interim analysis of a stopping rule, and whether it closed the study."""

    test: str
    margin: float
    listeners: int
    answered: bool
    closed: bool


def publish(store: Store, scheduler: Scheduler, *, new_version: bool = False) -> int:
    """Return the number of the store's version that has the scheduler's design, adding a version if
    the design differs from the latest.

    A change after people have answered is refused, unless `new_version` is set.
    """
    with store.writing() as connection:
        connection.execute(sa.select(tables.study.c.id).with_for_update())
        last = latest(connection)
        changed = changes(last.fingerprint, scheduler) if last else []
        if last and not changed:
            # The study may have been moved or retitled, and its systems given other names.
            traits = traits_of(scheduler.study).model_dump()
            _upgrade_fingerprint(connection, last, scheduler)
            names = display_names(scheduler.study.file)
            if (traits, names) != (last.about.get("study"), last.about.get("names")):
                _update_about(connection, last.number, study=traits, names=names)
            _add_lacking_procedures(connection, scheduler, last.number)
            return int(last.number)
        if last and not new_version and is_answered(connection, pooled_with_latest(connection)):
            raise _changed_design_error(changed)
        if last:
            require_stored_procedures(connection, scheduler.study.file, last.number)
        # Even a version with no listener keeps its number: a server may still be offering it.
        number = int(last.number) + 1 if last else 1
        add(connection, scheduler, number)
        return number


def add(
    connection: sa.Connection,
    scheduler: Scheduler,
    number: int,
    amendment: Mapping[str, object] | None = None,
    story: Sequence[str] = (),
) -> None:
    """Insert the scheduler's design as version `number`, with its digests and its methods text.

    A report uses this text whatever the study file says by then. For a version that is pooled with
    earlier ones, `amendment` has further keys to store, and `story` has sentences to put first.
    """
    study = scheduler.study
    about = {
        "methods": [*story, *(scheduler.frozen_methods or methods_sentences(scheduler))],
        "order": [*study.systems, *(domain for test in study.tests for domain in test.domains)],
        "study": traits_of(study).model_dump(),
        "offered": offered(study),
        "names": display_names(study.file),
        **(amendment or {}),
    }
    row = {"fingerprint": fingerprint(scheduler), "about": about, "created_at": time.time()}
    connection.execute(tables.versions.insert(), {"number": number, **row})
    _start_tally(connection, study, number, carried_on=bool(amendment))


def _add_lacking_procedures(connection: sa.Connection, scheduler: Scheduler, number: int) -> None:
    """Store the session plan of each listener who is in a staircase of version `number` and has
    none, having begun under store format 1 or 2.
    """
    scheduler = replace(scheduler, catch_up=catching_up(connection, number))
    query = lacking_procedure().where(tables.listeners.c.version == number)
    for listener in connection.execute(query).all():
        procedure = scheduler.procedure(listener.number, listener.block)
        add_procedure(connection, listener.number, procedure)


def require_stored_procedures(connection: sa.Connection, file: StudyFile, number: int) -> None:
    """Raise if an active listener of version `number` is in a staircase with no stored plan, since
    a changed design could not make their next trial.
    """
    listeners = tables.listeners.c
    active_since = time.time() - 60 * file.abandon_after_minutes
    query = lacking_procedure().where(
        tables.NOT_MACHINE, listeners.version == number, listeners.last_seen_at > active_since
    )
    if stranded := connection.execute(query).all():
        raise EscuchaError(
            f"{several(len(stranded), 'listener')} began a staircase under an earlier release, "
            "and could not finish it. Serve the study once as it was, and then change it."
        )


def recorded_names(connection: sa.Connection, numbers: Sequence[int]) -> dict[str, str]:
    """Return the display name that each system last had in these versions."""
    names = {}
    for number in sorted(numbers):
        names.update(about_of(connection, number).get("names", {}))
    return names


def current_names(recorded: Mapping[str, str], file: StudyFile) -> dict[str, str]:
    """Return the display names in a study file, with the recorded ones of its dropped systems."""
    listed = {variant.name for variant in variants(file.systems)}
    dropped = {system: name for system, name in recorded.items() if system not in listed}
    return dropped | display_names(file)


def _start_tally(connection: sa.Connection, study: Study, number: int, *, carried_on: bool) -> None:
    """Insert version `number`'s counts of trials, answers and wins for each pair of systems in its
    adaptive tests.

    They start from the previous version's counts if `carried_on`, and otherwise from zero.
    """
    earlier_counts = {}
    if carried_on:
        for row in connection.execute(sa.select(tables.pairs).filter_by(version=number - 1)):
            key = (row.test, row.condition, row.first, row.second)
            earlier_counts[key] = (row.given, row.answers, row.wins)
    columns = tables.pairs.columns.keys()
    rows = []
    for test in study.tests:
        if not test.adapts:
            continue
        for condition, (first, second) in test.treatments:
            key = (test.id, condition, first, second)
            counts = earlier_counts.get(key, (0, 0, 0))
            rows.append(dict(zip(columns, (number, *key, *counts), strict=True)))
    if rows:
        connection.execute(tables.pairs.insert(), rows)


def offered(study: Study) -> Offered:
    """Return the names of the systems, items and conditions that each test presents."""
    names_by_test: dict[str, dict[str, Sequence[str]]] = {}
    for test in study.tests:
        systems = set(test.systems)
        for _, treatment in test.treatments:
            systems.update(treatment)
        names_by_test[test.id] = {
            "system": sorted(systems),
            "item": list(test.by_id),
            "condition": test.conditions,
        }
    return names_by_test


def latest(connection: sa.Connection) -> sa.Row[Any] | None:
    """Return the row of the newest version, or None if the store has none."""
    return connection.execute(
        sa.select(tables.versions).order_by(sa.desc("number")).limit(1)
    ).first()


def first_versions(connection: sa.Connection) -> dict[int, int]:
    """Map each version to the first version that it is pooled with, which may be itself."""
    abouts = connection.execute(sa.select(_number, _about).order_by(_number))
    return {number: about.get("amends", number) for number, about in abouts}


def is_amended(connection: sa.Connection, number: int) -> bool:
    """Return whether version `number` has been replaced by one that pools its answers."""
    return "amends" in about_of(connection, number + 1)


def pooled_with_latest(connection: sa.Connection) -> list[int]:
    """Return the numbers of the newest version and all whose answers are pooled with
    it, in order.
    """
    firsts = first_versions(connection)
    return [number for number, first in firsts.items() if first == firsts[max(firsts)]]


def is_answered(connection: sa.Connection, numbers: Sequence[int]) -> bool:
    """Return whether a person has answered a trial in any of these versions."""
    listeners = tables.listeners.c
    most_answers = sa.select(sa.func.max(listeners.done)).where(
        listeners.version.in_(numbers), tables.NOT_MACHINE
    )
    return bool(connection.scalar(most_answers))


def count_finished(connection: sa.Connection, number: int) -> int:
    """Count the listeners of a version who have finished and are not excluded."""
    counted = sa.select(sa.func.sum(tables.blocks.c.counted)).filter_by(version=number)
    return int(connection.scalar(counted) or 0)


def sample_of_trials(connection: sa.Connection) -> list[Trial]:
    """Return the trials of the last person who answered the latest design, if anyone has."""
    listeners = tables.listeners.c
    in_latest_design = listeners.version.in_(pooled_with_latest(connection))
    last = sa.select(sa.func.max(listeners.number)).where(
        tables.NOT_MACHINE, listeners.done > 0, in_latest_design
    )
    stored = sa.select(tables.trials.c.trial).filter_by(listener=last.scalar_subquery())
    return [read_trial(text) for text in connection.scalars(stored)]


def catching_up(connection: sa.Connection, number: int) -> list[CatchUp]:
    """Return the extra blocks of trials, one per listener, that version `number` gives out first so
    that its least-heard stimuli catch up. Only an amendment has any.
    """
    return list(about_of(connection, number).get("catch_up", ()))


def looks(connection: sa.Connection, number: int) -> list[Look]:
    """Return the interim analyses that were made in a version, oldest first."""
    return list(about_of(connection, number).get("looks", ()))


def add_look(connection: sa.Connection, number: int, look: Look) -> None:
    """Record an interim analysis. The caller holds the lock on the study."""
    _update_about(connection, number, looks=[*looks(connection, number), look])


def about_of(connection: sa.Connection, number: int) -> dict[str, Any]:
    """Return the JSON stored about version `number`, such as its methods text and its systems'
    names.

    It is empty if there is no such version.

    It is read whole, since PostgreSQL's JSON operators fail in a database that is not UTF-8.
    """
    return connection.scalar(_ABOUT, {"number": number}) or {}


def _update_about(connection: sa.Connection, number: int, **keys: object) -> None:
    """Set keys in the JSON column `about` of a version. The caller holds the lock on the study."""
    about = about_of(connection, number)
    connection.execute(tables.versions.update().where(_number == number).values(about=about | keys))


def fingerprint(scheduler: Scheduler) -> dict[str, str]:
    """Return a digest of each part of a study that shapes its answers, such as a test's design or
    audio, keyed by the words that name the part in messages.

    Defaults are left out, so that a key added by a later release changes nothing.
    """
    study = scheduler.study
    stated = study.file.model_dump(mode="json", exclude_defaults=True)
    parts = {f"`{key}`": stated[key] for key in _DESIGN_KEYS if key in stated}
    parts["the list of tests"] = [test.id for test in study.tests]
    parts["the headphone check"] = study.file.screening.headphones
    for test in study.tests:
        parts[_design_name(test)] = _design(test)
        parts[f"the audio of test '{test.id}'"] = scheduler.stimuli.audio_of_test(test.id)
        if reworded := _reworded_phrases(test):
            parts[f"the wording of test '{test.id}'"] = reworded
        questions = [item.fill(test.question) for item in test.items]
        if questions[0] != test.question:
            parts[f"{_FILLED_IN} of test '{test.id}'"] = questions
    return {name: digest(part) for name, part in parts.items()}


def _design(test: ListeningTest, *, of_format_2: bool = False) -> object:
    """Return, as JSON, a test's settings, systems, conditions and items, for detecting changes.

    `better` and `by` are left out, since they affect only the report. `of_format_2` keeps a further
    question's `better: lower`, as store format 2 did.
    """
    left_out = {"items", "better", "by"}
    keys = test.protocol.model_dump(mode="json", exclude_defaults=True, exclude=left_out)
    for ask in keys.get("ask", ()):
        if not (of_format_2 and ask.get("better") == "lower"):
            ask.pop("better", None)
    items = [[i.id, i.text, i.domain, i.set, i.accept] for i in (*test.items, *test.training)]
    return [keys, test.treatments, items]


def _reworded_phrases(test: ListeningTest) -> list[object]:
    """Return the keys and texts that the study's wording file gives a test's protocol."""
    table = f"{test.protocol.protocol}."
    phrases = sorted(test.wording.from_study.items())
    return [[key, phrase] for key, phrase in phrases if key.startswith(table)]


def _design_name(test: ListeningTest) -> str:
    """Return the key under which `fingerprint` puts the digest of a test's design."""
    return f"the design of test '{test.id}'"


def _upgraded(stored: dict[str, str], scheduler: Scheduler) -> dict[str, str]:
    """Return a version's stored digests with those of store format 2 converted to today's.

    Format 2 included a further question's `better: lower` in the digest of a test's design.
    """
    upgraded = dict(stored)
    for test in scheduler.study.tests:
        if stored.get(_design_name(test)) == digest(_design(test, of_format_2=True)):
            upgraded[_design_name(test)] = digest(_design(test))
    return upgraded


def _upgrade_fingerprint(
    connection: sa.Connection, version: sa.Row[Any], scheduler: Scheduler
) -> None:
    """Rewrite the digests stored for a version's design, if any are as store format 2 made them."""
    upgraded = _upgraded(version.fingerprint, scheduler)
    if upgraded != version.fingerprint:
        update = tables.versions.update().where(_number == version.number)
        connection.execute(update.values(fingerprint=upgraded))


def changes(stored: dict[str, str], scheduler: Scheduler) -> list[str]:
    """Name the parts of a study, such as "the audio of test 'a'", whose digests differ from those
    in `stored`, an earlier result of `fingerprint`.

    Format 1 did not record the filled-in questions, so their absence is no change.
    """
    before = _upgraded(stored, scheduler)
    now = fingerprint(scheduler)
    names = [name for name in before | now if name in before or not name.startswith(_FILLED_IN)]
    return [name for name in names if before.get(name) != now.get(name)]


def _changed_design_error(changed: list[str]) -> EscuchaError:
    """Build the error for a design that changed after people answered."""
    return EscuchaError(
        f"Listeners have answered, and since then this has changed: {'; '.join(changed)}. "
        "Undo the change, or go on with --new-version: earlier answers are then kept, and told "
        "apart by the column `version`. If you only added or dropped something, such as a system "
        "or a condition, `serve --amend` pools them with the new ones."
    )

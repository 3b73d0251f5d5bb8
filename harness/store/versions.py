"""Versions of a study. Answers to different designs or audio are never mixed unawares."""

import time
from collections import defaultdict

import sqlalchemy as sa

from harness.core.digests import digest
from harness.design.description import methods_sentences
from harness.design.schedule import Scheduler
from harness.store import tables
from harness.store.database import Store
from harness.store.ownership import traits_of
from harness.study.model import ListeningTest
from synth.errors import EscuchaError

_DESIGN_KEYS = ("language", "seed", "questions", "closing_questions", "trials_per_listener")
_FILLED_IN = "the columns in the question"


def publish(store: Store, scheduler: Scheduler, *, new_version: bool = False) -> int:
    """The number under which answers to this design are stored, recording it if it is new."""
    current = fingerprint(scheduler)
    with store.writing() as connection:
        connection.execute(sa.select(tables.study.c.id).with_for_update())
        newest = sa.select(tables.versions).order_by(tables.versions.c.number.desc()).limit(1)
        latest = connection.execute(newest).first()
        if latest and not _changes(latest.fingerprint, current):
            # The study may have been moved or retitled.
            about = {**latest.about, "study": traits_of(scheduler.study).model_dump()}
            if about != latest.about:
                same = tables.versions.update().filter_by(number=latest.number)
                connection.execute(same.values(about=about))
            return int(latest.number)
        number = latest.number if latest else 0
        progress = sa.select(sa.func.max(tables.listeners.c.done)).filter_by(version=number)
        if latest and not new_version and connection.scalar(progress.where(tables.NOT_MACHINE)):
            raise _refusal(_changes(latest.fingerprint, current))
        # Even a version with no listener keeps its number: a server may still be offering it.
        row = {"fingerprint": current, "about": _about(scheduler), "created_at": time.time()}
        connection.execute(tables.versions.insert(), {"number": number + 1, **row})
        return int(number + 1)


def _about(scheduler: Scheduler) -> dict[str, object]:
    """What a report will say of this version, whatever the study file says by then."""
    domains = [domain for test in scheduler.study.tests for domain in test.domains]
    return {
        "methods": methods_sentences(scheduler),
        "order": [*scheduler.study.systems, *domains],
        "study": traits_of(scheduler.study).model_dump(),
    }


def fingerprint(scheduler: Scheduler) -> dict[str, str]:
    """A digest of each thing that shapes the answers, under the name that a message gives it.

    Defaults are left out, so that a key added by a later release changes nothing.
    """
    study = scheduler.study
    stated = study.file.model_dump(mode="json", exclude_defaults=True)
    parts = {f"`{key}`": stated[key] for key in _DESIGN_KEYS if key in stated}
    parts["the list of tests"] = [test.id for test in study.tests]
    parts["the headphone check"] = study.file.screening.headphones
    audio = defaultdict(list)
    for slot, stimulus in sorted(scheduler.stimuli.by_slot.items()):
        audio[slot.test].append([*slot, stimulus.digest])
    for test in study.tests:
        parts[f"the design of test '{test.id}'"] = _design(test)
        parts[f"the audio of test '{test.id}'"] = audio[test.id]
        if (filled := [item.fill(test.question) for item in test.items])[0] != test.question:
            parts[f"{_FILLED_IN} of test '{test.id}'"] = filled
    return {name: digest(part) for name, part in parts.items()}


def _design(test: ListeningTest) -> object:
    keys = test.protocol.model_dump(mode="json", exclude_defaults=True, exclude={"items"})
    items = [[i.id, i.text, i.domain, i.set, i.accept] for i in (*test.items, *test.training)]
    return [keys, test.treatments, items]


def _changes(before: dict[str, str], now: dict[str, str]) -> list[str]:
    """Format 1 did not record the filled-in questions, so their absence is no change."""
    names = [name for name in before | now if name in before or not name.startswith(_FILLED_IN)]
    return [name for name in names if before.get(name) != now.get(name)]


def _refusal(changes: list[str]) -> EscuchaError:
    return EscuchaError(
        f"Listeners have answered, and since then this has changed: {'; '.join(changes)}. "
        "Undo the change, or go on with --new-version: earlier answers are then kept, and told "
        "apart by the column `version`."
    )

"""Letting a listener in: who may start, and which block they get."""

import re
import secrets
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal

import sqlalchemy as sa

from harness.core.form import InvalidResponseError, Response
from harness.core.tidy import MACHINE
from harness.core.trial import Procedure
from harness.design.schedule import NO_BLOCK, Scheduler
from harness.forms.text import is_storable_text
from harness.store import tables
from harness.store.database import StoreError
from harness.store.trials import add_trials
from harness.store.versions import is_amended
from harness.study.schema import Recruitment, StudyFile
from synth.errors import EscuchaError, suggest

LONGEST_PARAMETER = 200
LAB_PARAMETER = "participant"
_PLACEHOLDER = re.compile(r"\{\{%?[\w. ]+%?\}\}|\$?\{[\w.:/]+\}|%\w+%")
"""What a platform should have replaced: `{{%PROLIFIC_PID%}}`, `${workerId}`, `%SURVEY_CODE%`."""

Refusal = Literal["closed", "full", "already_took_part", "participant_missing", "link_incomplete"]


class RefusedError(EscuchaError):
    def __init__(self, reason: Refusal) -> None:
        super().__init__(reason.replace("_", " "))
        self.reason = reason


@dataclass(frozen=True)
class Applicant:
    questionnaire: Mapping[str, Response]
    participant: str | None = None
    parameters: Mapping[str, str] | None = None
    source: str = "people"
    typed: bool = False
    """Whether the participant id was typed, as in a lab, so that its case means nothing."""


def read_applicant(
    file: StudyFile, answers: object, address: Mapping[str, str], *, typed: bool = False
) -> Applicant:
    """From the answers to the opening questions, and the parameters of the page's address."""
    participant, parameters = read_address(file.recruitment, address)
    return Applicant(_questionnaire(file, answers), participant, parameters, typed=typed)


def read_address(
    recruitment: Recruitment, address: Mapping[str, str]
) -> tuple[str | None, dict[str, str]]:
    """The participant id, and the other parameters that the study keeps."""
    names = (recruitment.participant_parameter, LAB_PARAMETER, *recruitment.other_parameters)
    given = {name: address[name].strip() for name in names if address.get(name, "").strip()}
    if not all(is_storable_text(value, LONGEST_PARAMETER) for value in given.values()):
        raise InvalidResponseError(f"A parameter must be at most {LONGEST_PARAMETER} characters.")
    participant = given.pop(LAB_PARAMETER, None)
    participant = given.pop(recruitment.participant_parameter, participant)
    if participant and _PLACEHOLDER.fullmatch(participant):
        raise RefusedError("link_incomplete")
    return participant, given


def _questionnaire(file: StudyFile, answers: object) -> dict[str, Response]:
    if not isinstance(answers, dict):
        raise InvalidResponseError("`answers` must map the id of each question to its answer.")
    known = [question.id for question in file.questions]
    if known and (unknown := next((name for name in answers if name not in known), None)):
        raise InvalidResponseError(f"There is no question {unknown!r}. {suggest(unknown, known)}")
    accepted = {}
    for question in file.questions:
        try:
            accepted[question.id] = question.form("").accept(answers.get(question.id, ""))
        except InvalidResponseError as error:
            raise InvalidResponseError(f"Question '{question.id}': {error}") from None
    return accepted


def admit(
    connection: sa.Connection, scheduler: Scheduler, version: int, applicant: Applicant, now: float
) -> tuple[str, bool]:
    """A session's token, and whether it is new. A participant who comes back gets their own."""
    study = connection.execute(sa.select(tables.study).with_for_update()).one()
    if earlier := sessions_of(connection, applicant.participant, any_case=applicant.typed):
        if earlier[0].state != "active":
            raise RefusedError("already_took_part")
        return earlier[0].token, False
    if study.closed:
        raise RefusedError("closed")
    if is_amended(connection, version):
        # The amendment checked only the trials that had been given out by then.
        raise StoreError("The study has been amended. Restart this server to take new listeners.")
    number, file = study.last_listener + 1, scheduler.study.file
    if not all(one.admits(applicant.questionnaire.get(one.id)) for one in file.questions):
        require_room(connection, file, version, now)
        return _enrol(connection, number, applicant, version, NO_BLOCK, None, now), True
    block = _give_block(connection, scheduler, version, now)
    procedure = scheduler.procedure(number, block)
    return _enrol(connection, number, applicant, version, block, procedure, now), True


def sessions_of(
    connection: sa.Connection, participant: str | None, *, any_case: bool
) -> list[sa.Row[Any]]:
    """The session with exactly this id, or else those whose ids differ from it only in case."""
    if not participant:
        return []
    ids, named = tables.listeners.c.participant, sa.select(tables.listeners).order_by("number")
    if (exact := connection.execute(named.where(ids == participant)).all()) or not any_case:
        return list(exact)
    # SQLite's own lower() knows only ASCII.
    known = connection.scalars(sa.select(ids).where(ids.is_not(None)))
    alike = [one for one in known if one.casefold() == participant.casefold()]
    return list(connection.execute(named.where(ids.in_(alike))))


def require_room(connection: sa.Connection, file: StudyFile, version: int, now: float) -> None:
    """Refuse a newcomer as `admit` would, but change nothing."""
    if connection.scalar(sa.select(tables.study.c.closed)):
        raise RefusedError("closed")
    if file.max_listeners:
        _block_loads(connection, file, version, now)


def admit_machine(
    connection: sa.Connection, version: int, recogniser: str, procedure: Procedure, now: float
) -> str:
    """The token of a recogniser's one session in this version. It takes no person's place."""
    study = connection.execute(sa.select(tables.study).with_for_update()).one()
    applicant = Applicant({"listener_type": MACHINE, "recogniser": recogniser}, source=MACHINE)
    machines = sa.select(tables.listeners).filter_by(version=version, source=MACHINE)
    for earlier in connection.execute(machines).all():
        if earlier.questionnaire == applicant.questionnaire:
            return str(earlier.token)
    number = study.last_listener + 1
    return _enrol(connection, number, applicant, version, NO_BLOCK, procedure, now)


def _enrol(
    connection: sa.Connection,
    number: int,
    applicant: Applicant,
    version: int,
    block: int,
    procedure: Procedure | None,
    now: float,
) -> str:
    """With no procedure, they are screened out at once."""
    token = secrets.token_urlsafe(24)
    connection.execute(tables.study.update().values(last_listener=number))
    connection.execute(
        tables.listeners.insert(),
        {
            "number": number,
            "token": token,
            "participant": applicant.participant,
            "parameters": applicant.parameters or {},
            "questionnaire": applicant.questionnaire,
            "source": applicant.source,
            "version": version,
            "block": block,
            "state": "screened_out" if procedure is None else "active",
            "counted": False,
            "done": 0,
            "total": len(procedure or ()),
            "started_at": now,
            "last_seen_at": now,
        },
    )
    if procedure is not None:
        add_trials(connection, number, 1, procedure.next_trials([]))
    return token


def _block_loads(
    connection: sa.Connection, file: StudyFile, version: int, now: float
) -> tuple[dict[int, int], dict[int, int], dict[int, int]]:
    """By block, how many have heard it, are hearing it and were given it. Refuses when full."""
    listeners, blocks = tables.listeners.c, tables.blocks
    at_work = (
        sa.select(listeners.block, sa.func.count().label("busy"))
        .where(listeners.version == version, listeners.state == "active", tables.NOT_MACHINE)
        .where(listeners.last_seen_at > now - 60 * file.abandon_after_minutes)
        .group_by(listeners.block)
    )
    busy = {row.block: row.busy for row in connection.execute(at_work)}
    rows = connection.execute(sa.select(blocks).filter_by(version=version)).all()
    counted, given = {r.block: r.counted for r in rows}, {r.block: r.given for r in rows}
    if file.max_listeners and sum(counted.values()) + sum(busy.values()) >= file.max_listeners:
        raise RefusedError("full")
    return counted, busy, given


def _give_block(connection: sa.Connection, scheduler: Scheduler, version: int, now: float) -> int:
    """The least-heard block. Listeners who left, or were excluded, have not heard theirs."""
    blocks = tables.blocks
    counted, busy, given = _block_loads(connection, scheduler.study.file, version, now)

    def load(block: int) -> tuple[int, int, int]:
        heard = counted.get(block, 0)
        return heard + busy.get(block, 0), heard, given.get(block, 0)

    square = range(scheduler.blocks.count)
    catching_up = range(len(square), len(square) + len(scheduler.catch_up))
    block = next((b for b in catching_up if not load(b)[0]), None) or min(square, key=load)
    key = {"version": version, "block": block}
    if block in given:
        connection.execute(blocks.update().filter_by(**key).values(given=blocks.c.given + 1))
    else:
        connection.execute(blocks.insert(), {**key, "given": 1, "counted": 0})
    return block

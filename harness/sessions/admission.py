"""Letting a listener in: who may start, and which block they get."""

import secrets
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

import sqlalchemy as sa

from harness.core.form import InvalidResponseError, Response
from harness.core.tidy import MACHINE
from harness.core.trial import Procedure
from harness.design.schedule import Scheduler
from harness.forms.text import is_storable_text
from harness.store import tables
from harness.store.trials import add_trials
from harness.study.schema import StudyFile
from synth.errors import EscuchaError, suggest

LONGEST_PARAMETER = 200
LAB_PARAMETER = "participant"
_NO_BLOCK = -1

Refusal = Literal["closed", "full", "already_took_part", "participant_missing"]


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


def read_applicant(file: StudyFile, answers: object, address: Mapping[str, str]) -> Applicant:
    """From the answers to the opening questions, and the parameters of the page's address."""
    recruitment = file.recruitment
    names = (recruitment.participant_parameter, LAB_PARAMETER, *recruitment.other_parameters)
    given = {name: address[name].strip() for name in names if address.get(name, "").strip()}
    if not all(is_storable_text(value, LONGEST_PARAMETER) for value in given.values()):
        raise InvalidResponseError(f"A parameter must be at most {LONGEST_PARAMETER} characters.")
    participant = given.pop(LAB_PARAMETER, None)
    participant = given.pop(recruitment.participant_parameter, participant)
    return Applicant(_questionnaire(file, answers), participant, given)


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
    if applicant.participant:
        own = sa.select(tables.listeners).filter_by(participant=applicant.participant)
        if earlier := connection.execute(own).first():
            if earlier.state != "active":
                raise RefusedError("already_took_part")
            return earlier.token, False
    if study.closed:
        raise RefusedError("closed")
    block = _give_block(connection, scheduler, version, now)
    number = study.last_listener + 1
    procedure = scheduler.procedure(number, block)
    return _enrol(connection, number, applicant, version, block, procedure, now), True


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
    return _enrol(connection, number, applicant, version, _NO_BLOCK, procedure, now)


def _enrol(
    connection: sa.Connection,
    number: int,
    applicant: Applicant,
    version: int,
    block: int,
    procedure: Procedure,
    now: float,
) -> str:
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
            "state": "active",
            "counted": False,
            "done": 0,
            "total": len(procedure),
            "started_at": now,
            "last_seen_at": now,
        },
    )
    add_trials(connection, number, 1, procedure.next_trials([]))
    return token


def _give_block(connection: sa.Connection, scheduler: Scheduler, version: int, now: float) -> int:
    """The least-heard block. Listeners who left, or were excluded, have not heard theirs."""
    file, listeners, blocks = scheduler.study.file, tables.listeners.c, tables.blocks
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

    def load(block: int) -> tuple[int, int, int]:
        heard = counted.get(block, 0)
        return heard + busy.get(block, 0), heard, given.get(block, 0)

    block = min(range(scheduler.blocks.count), key=load)
    key = {"version": version, "block": block}
    if block in given:
        connection.execute(blocks.update().filter_by(**key).values(given=blocks.c.given + 1))
    else:
        connection.execute(blocks.insert(), {**key, "given": 1, "counted": 0})
    return block

"""A listener's way through their trials. All state is in the store, so any server can go on."""

import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import sqlalchemy as sa

from harness.analysis.screening import screen
from harness.forms import InvalidResponseError
from harness.headphones import HEADPHONE_CHECKS, HEADPHONE_TRIALS
from harness.running import tables
from harness.running.admission import Applicant, admit
from harness.running.export import ANSWERED_TRIALS, answer_table
from harness.running.schedule import Scheduler
from harness.running.store import Store
from harness.trials import Trial
from synth.errors import EscuchaError

_listeners, _trials = tables.listeners.c, tables.trials.c


def _with_trials(*wanted: sa.ColumnElement[bool]) -> sa.Select[Any]:
    """A listener's row once for each of the wanted trials, or once with none: one round trip."""
    names = ("number", "version", "block", "state", "counted", "done", "total", "last_seen_at")
    own = sa.and_(_trials.listener == _listeners.number, *wanted)
    return (
        sa.select(*(_listeners[name] for name in names), _trials.trial)
        .outerjoin(tables.trials, own)
        .where(_listeners.token == sa.bindparam("token"))
        .order_by(_trials.position)
    )


_COMING = _with_trials(_trials.position.between(_listeners.done + 1, _listeners.done + 2))
_UNANSWERED = _with_trials(_trials.position > _listeners.done)
_ONE = _with_trials(_trials.position == sa.bindparam("position"))
_ONE_LOCKED = _ONE.with_for_update(of=tables.listeners)
_ADVANCE = tables.listeners.update().filter_by(number=sa.bindparam("listener"))
_ANSWER = tables.answers.insert()


class UnknownSessionError(EscuchaError):
    def __init__(self) -> None:
        super().__init__("There is no such session or trial.")


class ConflictError(EscuchaError):
    """The trial has another answer already, which stands."""


@dataclass(frozen=True)
class Progress:
    state: str
    """`active`, `finished`, `screened_out` or `withdrawn`."""
    done: int
    total: int
    coming: list[Trial]
    """The trial to answer now and the one after it; none once the session has ended."""


@dataclass(frozen=True)
class Sessions:
    store: Store
    scheduler: Scheduler
    version: int
    clock: Callable[[], float] = time.time

    def start(self, applicant: Applicant) -> tuple[str, bool]:
        with self.store.writing() as connection:
            return admit(connection, self.scheduler, self.version, applicant, self.clock())

    def progress(self, token: str) -> Progress:
        with self.store.reading() as connection:
            listener, coming = _find(connection, _COMING, token)
        coming = coming if listener.state == "active" else []
        return Progress(listener.state, listener.done, listener.total, coming)

    def trial(self, token: str, position: int) -> Trial:
        """A trial that the listener has reached, or the next, which the page loads ahead."""
        with self.store.reading() as connection:
            listener, found = _find(connection, _ONE, token, position)
        if not found or position > listener.done + 2:
            raise UnknownSessionError
        return found[0]

    def unanswered(self, token: str) -> tuple[int, list[Trial]]:
        """How many trials have an answer, and all the others."""
        with self.store.reading() as connection:
            listener, waiting = _find(connection, _UNANSWERED, token)
        return listener.done, waiting

    def answer(
        self, token: str, position: int, response: object, client: Mapping[str, float]
    ) -> None:
        """Store an answer, once. When this returns it is on disk."""
        with self.store.writing() as connection:
            listener, found = _find(connection, _ONE_LOCKED, token, position)
            if not found or position > listener.done + (listener.state == "active"):
                raise InvalidResponseError(f"Trial {position} is not the one to answer now.")
            accepted = found[0].form.accept(response)
            key = {"listener": listener.number, "position": position}
            if position <= listener.done:
                stored = connection.scalar(sa.select(tables.answers.c.response).filter_by(**key))
                if stored != accepted:
                    raise ConflictError("This trial has a different answer already.")
                return
            now = self.clock()
            times = {"offered_at": listener.last_seen_at, "answered_at": now}
            connection.execute(_ANSWER, {**key, "response": accepted, "client": client, **times})
            state = _state_after(connection, listener, position, found[0])
            advanced = {"done": position, "last_seen_at": now, "state": state}
            connection.execute(_ADVANCE, {"listener": listener.number, **advanced})
            if state == "finished":
                _set_counted(connection, listener, True)
        if state == "finished":
            self._free_block_if_excluded(token, listener.number)

    def withdraw(self, token: str) -> None:
        """Erase all that the listener gave. Their participant id stays, so they can be paid."""
        with self.store.writing() as connection:
            listener, _ = _find(connection, _ONE_LOCKED, token)
            for table in (tables.answers, tables.trials):
                connection.execute(table.delete().filter_by(listener=listener.number))
            erased = {"state": "withdrawn", "done": 0, "questionnaire": {}, "parameters": {}}
            connection.execute(_ADVANCE, {"listener": listener.number, **erased})
            _set_counted(connection, listener, False)
        self.store.scrub()

    def _free_block_if_excluded(self, token: str, number: int) -> None:
        """Only to balance the design: exclusions are decided afresh whenever a study is scored."""
        own = answer_table(self.store, listener=number)
        if any(finding.excluded for finding in screen(own, self.scheduler.study.file.screening)):
            with self.store.writing() as connection:
                _set_counted(connection, _find(connection, _ONE_LOCKED, token)[0], False)


def _find(
    connection: sa.Connection, query: sa.Select[Any], token: str, position: int = 0
) -> tuple[sa.Row[Any], list[Trial]]:
    # PostgreSQL would choke on a NUL, and either database on a huge number.
    wanted = {"token": token, "position": position if 0 < position < 2**31 else 0}
    rows = connection.execute(query, wanted).all() if token.isprintable() else []
    if not rows:
        raise UnknownSessionError
    return rows[0], [Trial.model_validate_json(row.trial) for row in rows if row.trial]


def _state_after(
    connection: sa.Connection, listener: sa.Row[Any], position: int, trial: Trial
) -> str:
    if trial.role == "headphones" and position == HEADPHONE_TRIALS:
        given = connection.execute(ANSWERED_TRIALS.where(_trials.listener == listener.number))
        right = sum(Trial.model_validate_json(one.trial).expected == one.response for one in given)
        if right < HEADPHONE_CHECKS[trial.protocol].needed:
            return "screened_out"
    return "finished" if position == listener.total else "active"


def _set_counted(connection: sa.Connection, listener: sa.Row[Any], counted: bool) -> None:
    """Whether the listener counts as having heard their block."""
    if listener.counted != counted:
        block = tables.blocks.update().filter_by(version=listener.version, block=listener.block)
        connection.execute(block.values(counted=tables.blocks.c.counted + (1 if counted else -1)))
        connection.execute(_ADVANCE, {"listener": listener.number, "counted": counted})

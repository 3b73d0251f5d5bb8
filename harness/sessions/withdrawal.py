"""Erasing what a listener gave. Their participant id and the pay that they had earned stay."""

import logging
from typing import Any

import sqlalchemy as sa

from harness.forms.text import is_storable_text
from harness.sessions.adapting import recount_tally
from harness.sessions.admission import find_participant
from harness.sessions.block_release import set_counted
from harness.store import tables
from harness.store.database import Store
from harness.store.withdrawals import note_withdrawal
from synth.errors import EscuchaError

_log = logging.getLogger(__name__)


def withdraw_participant(store: Store, participant: str) -> tuple[str, int]:
    """Erase a participant's answers. Return their id as it is stored, and the number erased."""
    matches = []
    if is_storable_text(participant, len(participant)):
        with store.reading() as connection:
            matches = find_participant(connection, participant.strip(), ignore_case=True)
    if not matches:
        raise EscuchaError(
            f"No listener has the participant id {participant!r}, so nothing was erased. "
            "`escucha export STUDY --participants` lists the ids."
        )
    if len(matches) > 1:
        names = " and ".join(repr(listener.participant) for listener in matches)
        raise EscuchaError(f"{participant!r} could mean {names}. Give one of them exactly.")
    [listener] = matches
    store.upgrade()
    return listener.participant, withdraw_listener(store, listener.number)


def withdraw_listener(store: Store, number: int) -> int:
    """Erase the answers of the listener with this number, and return how many there were."""
    with store.writing() as connection:
        listener = _lock_listener(connection, number)
        if listener.state != "withdrawn":
            earlier_state = store.restored_withdrawals.get(number, listener.state)
            _note_outside_store(store, listener.token, earlier_state)
            _erase(connection, listener, earlier_state)
    store.scrub()
    return int(listener.done)


def withdraw_restored_listeners(store: Store) -> None:
    """Erase the answers that restoring a backup brought back, of listeners who had
    since withdrawn.
    """
    for number in store.restored_withdrawals:
        withdraw_listener(store, number)


def _lock_listener(connection: sa.Connection, number: int) -> sa.Row[Any]:
    """Return the row of the listener with this number, locked until the transaction ends."""
    query = sa.select(tables.listeners).filter_by(number=number).with_for_update()
    return connection.execute(query).one()


def _note_outside_store(store: Store, token: str, earlier_state: str) -> None:
    """Log a session's withdrawal in a text file beside the database, so that restoring a backup
    cannot undo it. A failure to write only logs a warning.
    """
    if not store.note_folders:
        return
    try:
        note_withdrawal(store.note_folders[0], token, earlier_state)
    except OSError as error:
        _log.warning(
            f"A withdrawal could not be noted in {store.note_folders[0]}: {error.strerror}. "
            "Delete the backups made before now, since they would bring its answers back."
        )


def _erase(connection: sa.Connection, listener: sa.Row[Any], earlier_state: str) -> None:
    """Delete a listener's answers, trials and questionnaire, and mark them as withdrawn."""
    for table in (tables.answers, tables.trials, tables.procedures):
        connection.execute(table.delete().filter_by(listener=listener.number))
    update = tables.listeners.update().filter_by(number=listener.number)
    connection.execute(update.values(state="withdrawn", done=0, questionnaire={}, parameters={}))
    withdrawal = {"listener": listener.number, "earlier_state": earlier_state}
    connection.execute(tables.withdrawals.insert(), withdrawal)
    recount_tally(connection)
    set_counted(connection, listener, False)

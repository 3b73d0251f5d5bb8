"""Taking the planned looks of a stopping rule, and closing the study when one says so."""

import sqlalchemy as sa

from harness.analysis.answers import Answers, NothingToScoreError
from harness.core.looks import next_look
from harness.sessions.export import answer_table, study_facts
from harness.store import tables, versions
from harness.store.database import Store
from harness.study.schema import StudyFile


def finished(connection: sa.Connection, version: int) -> int:
    """Those who count towards a look."""
    counted = sa.select(sa.func.sum(tables.blocks.c.counted)).filter_by(version=version)
    return int(connection.scalar(counted) or 0)


def is_due(connection: sa.Connection, version: int) -> bool:
    taken = versions.looks(connection, version)
    planned = next_look(taken[-1]["listeners"] if taken else 0)
    return planned is not None and finished(connection, version) >= planned


def take_look(store: Store, file: StudyFile, version: int) -> None:
    """If one is due. Of several servers that take the same look, the first to end records it."""
    # Imported late, since the server itself never needs the statistics.
    from harness.analysis.scoring import score_answers
    from harness.analysis.stopping import standing

    with store.snapshot() as connection:
        if not (file.stop and is_due(connection, version)):
            return
        listeners, before = finished(connection, version), versions.looks(connection, version)
    given = Answers(answer_table(store), study_facts(store, file, version), file.screening)
    try:
        now = standing(score_answers(given, only=file.stop.test).sections)
    except NothingToScoreError:
        now = standing(())
    closed = now.is_over or next_look(listeners) is None
    look = versions.Look(
        test=file.stop.test,
        margin=file.stop.margin,
        listeners=listeners,
        answered=now.is_answered,
        closed=closed,
    )
    with store.writing() as connection:
        connection.execute(sa.select(tables.study.c.id).with_for_update())
        if versions.looks(connection, version) == before:
            versions.add_look(connection, version, look)
            if closed and versions.pooled_with_latest(connection)[-1] == version:
                connection.execute(tables.study.update().values(closed=True))

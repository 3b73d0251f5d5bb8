"""A study as its answers bind it: built-in items that listeners have answered stay."""

import os
from functools import partial
from pathlib import Path

from harness.study.loading import load_study, study_path
from harness.study.model import Study


def open_study(path: str | os.PathLike[str], database: str | None = None) -> Study:
    """Read and check a study. Its store is read only if it asks for built-in English items."""
    file = study_path(Path(path))
    database = database or os.environ.get("ESCUCHA_DATABASE")
    return load_study(file, partial(_spanish_items_answered, file, database))


def _spanish_items_answered(study: Path, database: str | None) -> set[tuple[str, str]]:
    """The test and item of each Spanish trial of one listener who answered, in each version."""
    # Slow to import, and most studies never get here.
    import sqlalchemy as sa

    from harness.store import tables
    from harness.store.database import NoAnswersError, open_store
    from harness.store.trials import read_trial

    listeners, trials = tables.listeners.c, tables.trials.c
    firsts = sa.select(sa.func.min(listeners.number)).where(listeners.done > 0)
    query = sa.select(trials.trial).where(trials.listener.in_(firsts.group_by(listeners.version)))
    try:
        with open_store(study, database) as store, store.reading() as connection:
            given = [read_trial(text) for text in connection.scalars(query)]
    except NoAnswersError:
        return set()
    return {(trial.test, trial.item) for trial in given if trial.language == "es"}

"""Getting a study ready for listeners."""

import logging
from pathlib import Path

from harness.running.schedule import Scheduler
from harness.running.sessions import Sessions
from harness.running.store import open_store
from harness.running.versions import publish
from harness.stimuli.rendering import render
from harness.study.loading import load_study
from harness.study.model import Study

_log = logging.getLogger(__name__)


def rendered_schedule(study: Study) -> Scheduler:
    scheduler = Scheduler(study, render(study).stimuli)
    for warning in scheduler.stimuli.warnings:
        _log.warning(warning)
    return scheduler


def open_sessions(path: Path, *, database: str | None, new_version: bool = False) -> Sessions:
    """Render what is missing, open the store, and check that the design is the one it holds."""
    study = load_study(path)
    scheduler = rendered_schedule(study)
    store = open_store(study.folder, database, create=True)
    try:
        return Sessions(store, scheduler, publish(store, scheduler, new_version=new_version))
    except BaseException:
        store.close()
        raise

"""Which audio file each scored answer was about."""

from pathlib import Path

import sqlalchemy as sa

from harness.analysis.answers import Clips
from harness.sheets import read_sheet
from harness.stimuli.cache import StimulusFolder
from harness.store import tables
from harness.store.database import Store
from harness.store.trials import read_trial


def stored_clips(store: Store, study_folder: Path) -> Clips:
    folder = StimulusFolder.of_study(study_folder)
    # A rehearsal's trials name no audio, so for them it is whatever has been rendered.
    rows = read_sheet(folder.manifest).records() if folder.manifest.is_file() else []
    rendered = {(r["test"], r["condition"], r["system"], r["item"]): r["path"] for r in rows}
    trials = sa.select(tables.listeners.c.version, tables.trials.c.trial).join_from(
        tables.trials, tables.listeners
    )
    clips = {}
    with store.reading() as connection:
        for version, text in connection.execute(trials.distinct()):
            trial = read_trial(text)
            for clip in trial.clips:
                slot = trial.test, trial.condition, clip.system, trial.item
                if clip.digest:
                    clips[str(version), *slot] = folder.path(clip.digest)
                elif slot in rendered:
                    clips[str(version), *slot] = folder.root / rendered[slot]
    return clips

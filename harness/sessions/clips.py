"""Which audio file each scored answer was about."""

from pathlib import Path

import sqlalchemy as sa

from harness.analysis.answers import Clips
from harness.sheets import read_sheet
from harness.stimuli.cache import StimulusFolder
from harness.store import tables
from harness.store.database import Store
from harness.store.trials import read_trial
from harness.store.versions import first_versions


def stored_clips(store: Store, study_folder: Path) -> Clips:
    folder = StimulusFolder.of_study(study_folder)
    # A rehearsal's trials name no audio, so for them it is whatever has been rendered.
    rows = read_sheet(folder.manifest).records() if folder.manifest.is_file() else []
    rendered = {(r["test"], r["condition"], r["system"], r["item"]): r["path"] for r in rows}
    trials = sa.select(tables.listeners.c.version, tables.trials.c.trial).join_from(
        tables.trials, tables.listeners
    )
    clips: dict[tuple[str, str, str, str, str], Path] = {}
    with store.reading() as connection:
        firsts = first_versions(connection)
        for version, text in connection.execute(trials.distinct()):
            trial = read_trial(text)
            for clip in trial.clips:
                slot = trial.test, trial.condition, clip.system, trial.item
                if clip.digest or slot in rendered:
                    path = folder.path(clip.digest) if clip.digest else folder.root / rendered[slot]
                    pooled = (n for n, first in firsts.items() if first == firsts[version])
                    clips |= {(str(number), *slot): path for number in pooled}
    return clips

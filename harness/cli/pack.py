"""The command `escucha pack`."""

import logging
from pathlib import Path
from typing import Annotated

import typer

from harness.cli.options import NewVersion, StudyPath


def command(
    study: StudyPath,
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="DIR", help="A new folder, or the last pack.")
    ],
    new_version: NewVersion = False,
) -> None:
    """Write a folder that serves the study with Docker, or with Python alone."""
    from harness.packing.writing import write_pack
    from harness.stimuli.cache import StimulusFolder
    from harness.study.filenames import store_path
    from webtest.listener.audio import compress_missing

    stimuli = write_pack(study, output, new_version=new_version).stimuli
    # This is done now, since the server's disk may be read-only.
    compress_missing(StimulusFolder.of_study(output), stimuli)
    log = logging.getLogger(__name__)
    for warning in stimuli.warnings:
        log.warning(warning)
    store = store_path(output)
    if store.exists():
        log.warning(
            f"This pack has been served, so {store.parent} holds a store, which is left as it is. "
            "Leave that folder out if you copy the pack to a server."
        )
    print(f"Packed the study in {output}. {output / 'README.md'} says how to start it.")

"""`escucha archive`: pack a study's anonymised answers into one file."""

from pathlib import Path
from typing import Annotated

import typer

from harness.cli.options import Database, StudyPath
from harness.study.outputs import check_outputs


def command(
    study: StudyPath,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="The default is the study's archive.zip.")
    ] = None,
    database: Database = None,
) -> None:
    """Write one file to publish, which scores as the study does and has no participant ids."""
    from harness.exports.archive import write_archive
    from harness.exports.study import read_study
    from harness.study.loading import read_study_file

    document, file = read_study_file(study)
    path = output or document.path.parent / "archive.zip"
    check_outputs([path], [study])
    write_archive(path, read_study(study, database=database), file)
    print(f"Wrote {path}. Anyone gets its tables with: escucha score {path.name}")

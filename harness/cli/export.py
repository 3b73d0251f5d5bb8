import sys
from pathlib import Path
from typing import Annotated

import typer

from harness.cli.options import Database, StudyPath
from harness.study.outputs import check_outputs


def command(
    study: StudyPath,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="The default is standard output.")
    ] = None,
    database: Database = None,
    rehearsal: Annotated[
        bool, typer.Option("--rehearsal", help="The answers of the simulated listeners.")
    ] = False,
    with_ids: Annotated[
        bool, typer.Option("--with-ids", help="Add each listener's participant id.")
    ] = False,
    participants: Annotated[
        bool, typer.Option("--participants", help="In place of the answers, list whom to pay.")
    ] = False,
) -> None:
    """Write the tidy table of answers as CSV."""
    from harness.sessions.export import stored_answers, table_csv
    from harness.sessions.roster import participant_ids, roster
    from harness.store.database import open_store
    from harness.study.loading import read_study_file
    from synth.files import write_whole

    document, file = read_study_file(study)
    check_outputs([output], [study])
    with open_store(document.path, database, rehearsal=rehearsal) as store:
        table = stored_answers(store, file, document.path.parent).table
        if participants:
            table = roster(store, table, file.screening)
        elif with_ids:
            table = table.assign(participant=table["listener"].map(participant_ids(store)))
    if output:
        write_whole(output, table_csv(table))
    else:
        sys.stdout.buffer.write(table_csv(table).encode())

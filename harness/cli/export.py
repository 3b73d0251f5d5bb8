"""`escucha export`: write a study's answers, or the list of participants to pay, as CSV."""

import logging
import sys
from pathlib import Path
from typing import Annotated

import typer

from harness.cli.options import Database, StudyPath
from harness.core.prose import several
from harness.study.outputs import check_outputs
from synth.errors import EscuchaError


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
    approve: Annotated[
        bool,
        typer.Option("--approve", help="With --participants: only the ids, for bulk approval."),
    ] = False,
    bonus: Annotated[
        float | None,
        typer.Option(min=0.01, max=1000, help="With --participants: each id with this amount."),
    ] = None,
    screened_out: Annotated[
        bool,
        typer.Option("--screened-out", help="List the screened out, not those who finished."),
    ] = False,
) -> None:
    """Write the answers as CSV, with a row for each."""
    from harness.exports.participants import participant_ids, participant_table, payment_list
    from harness.exports.study import read_store
    from harness.exports.table import export_frame, frame_csv
    from harness.store.database import open_store
    from harness.study.loading import read_study_file
    from synth.files import write_whole

    _check_payment_options(participants, approve, bonus, screened_out)
    document, file = read_study_file(study)
    check_outputs([output], [study])
    with open_store(document.path, database, rehearsal=rehearsal) as store:
        if approve or bonus:
            text, left_out = payment_list(store, screened_out=screened_out, bonus=bonus)
            if left_out:
                logging.getLogger(__name__).warning(
                    f"Left out: {several(left_out, 'listener')} with no participant id, or one "
                    "that no platform would give. --participants alone shows them."
                )
        elif participants and participant_ids(store):
            text = frame_csv(participant_table(store, file.screening))
        else:
            table = export_frame(read_store(store, file, document.path.parent))
            if with_ids:
                table = table.assign(participant=table["listener"].map(participant_ids(store)))
            text = frame_csv(table)
    if output:
        write_whole(output, text)
    else:
        sys.stdout.buffer.write(text.encode())


def _check_payment_options(
    participants: bool, approve: bool, bonus: float | None, screened_out: bool
) -> None:
    """Refuse options for a list of payments that do not go together."""
    if bonus is not None and bonus != round(bonus, 2):
        raise EscuchaError("Give --bonus with at most two decimals, as in 1.50.")
    if approve and bonus:
        raise EscuchaError("--approve and --bonus make different lists. Ask for one at a time.")
    wants_payment_list = approve or bonus is not None
    if (wants_payment_list and not participants) or (screened_out and not wants_payment_list):
        raise EscuchaError("Write --participants --approve, or --participants --bonus AMOUNT.")

from typing import Annotated

import typer

from harness.cli.options import DEFAULT_PORT, LOOPBACK, Database, Host, NewVersion, Port, StudyPath


def command(
    study: StudyPath,
    host: Host = LOOPBACK,
    port: Port = DEFAULT_PORT,
    database: Database = None,
    new_version: NewVersion = False,
    lab: Annotated[
        bool, typer.Option("--lab", help="For a classroom: participant codes, shared computers.")
    ] = False,
    prefix: Annotated[str, typer.Option(help="Serve under this path, behind a proxy.")] = "",
) -> None:
    """Render what is missing, then serve the test."""
    from harness.cli.serving import serve_study

    serve_study(
        study, host, port, database=database, new_version=new_version, lab=lab, prefix=prefix
    )

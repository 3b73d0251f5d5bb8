from dataclasses import replace
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from synth.errors import EscuchaError, suggest


def command(
    paths: Annotated[
        list[Path],
        Argument(
            metavar="STUDY|FILE...", help="A study, or files of answers: CSV, TSV, XLSX, gzip."
        ),
    ],
    out: Annotated[
        Path | None,
        Option(metavar="DIR", help="Write the report, tables and figures here. A study: results/."),
    ] = None,
    in_json: Annotated[
        bool, Option("--json", help="Print JSON, and write files only with --out.")
    ] = False,
    no_screening: Annotated[bool, Option("--no-screening", help="Keep every listener.")] = False,
    column: Annotated[
        list[str] | None,
        Option(
            metavar="ROLE=NAME[:PATTERN]",
            help="The column, or the part of it, that gives a role: listener, system, item, score, "
            "correct, transcript, reference, test, domain, condition, listener_type...",
        ),
    ] = None,
    by: Annotated[
        list[str] | None, Option(metavar="COLUMN", help="Score each value of a column apart.")
    ] = None,
    where: Annotated[
        list[str] | None,
        Option(metavar="COLUMN=VALUE", help="Keep only these rows; with != leave them out."),
    ] = None,
    name: Annotated[
        list[str] | None, Option(metavar="SYSTEM=NAME", help="The name to show for a system.")
    ] = None,
    title: Annotated[str, Option(metavar="TEXT", help="The report's title.")] = "",
    wide: Annotated[bool, Option("--wide", help="The file has a column per system.")] = False,
    rows_per_listener: Annotated[
        int | None, Option(min=1, metavar="N", help="With no listener id: each N rows are one.")
    ] = None,
    language: Annotated[
        str, Option(metavar="CODE", help="Of typed transcripts; `es` forgives homophones.")
    ] = "",
    database: Annotated[
        str | None, Option(metavar="URL", help="Where the study's answers are stored.")
    ] = None,
    rehearsal: Annotated[
        bool, Option("--rehearsal", help="Score the study's simulated listeners.")
    ] = False,
) -> None:
    """Tables, contrasts and a report, allowing for listeners and items."""
    from harness.analysis.scoring import score_table
    from harness.cli import scoring

    names = scoring.assignments(name, "--name", "SYSTEM=NAME")
    options = scoring.reading_options(
        column, wide=wide, rows_per_listener=rows_per_listener, language=language
    )
    answers = scoring.load_answers(paths, options, database=database, rehearsal=rehearsal)
    facts = answers.facts
    results = score_table(
        answers.table,
        facts=replace(
            facts, title=title or facts.title, display_names={**facts.display_names, **names}
        ),
        rules=answers.rules,
        screening=not no_screening,
        by=by or (),
        where=where or (),
        warnings=answers.warnings,
    )
    systems = {s.system for part in (*results.sections, *results.unscreened) for s in part.scores}
    for system in names.keys() - systems:
        raise EscuchaError(f"--name: there is no system '{system}'. {suggest(system, systems)}")
    scoring.present(results, out or (None if in_json else answers.folder), in_json=in_json)

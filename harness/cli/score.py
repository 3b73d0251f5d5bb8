"""`escucha score`: analyse answers, print the tables and write the report."""

import json
import re
import shutil
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

from typer import Argument, Option

from harness.cli.options import Full
from synth.errors import EscuchaError, suggest

if TYPE_CHECKING:
    from harness.scored import Scored

# The options on how to read a file that `plan` takes too, for a pilot.
Wide = Annotated[bool, Option("--wide", help="The file has a column per system.")]
NoHeader = Annotated[
    bool, Option("--no-header", help="The file has no header. Its columns are 1, 2, 3...")
]
Values = Annotated[
    list[str] | None, Option(metavar="ANSWER=NUMBER", help="The score that an answer stands for.")
]
MissingCodes = Annotated[
    list[str] | None, Option(metavar="CODE", help="A value, such as 99, that means no answer.")
]
Duplicates = Annotated[
    Literal["drop", "keep"] | None,
    Option(help="What to do where a file's rows, or all of a listener's answers, appear twice."),
]
Scale = Annotated[
    str | None, Option(metavar="LOW:HIGH", help="The ends of the scale of a file's scores.")
]


def command(
    paths: Annotated[
        list[Path],
        Argument(
            metavar="STUDY|FILE...",
            help="Studies, archives, or files of answers: CSV, TSV, XLSX, gzip.",
        ),
    ],
    out: Annotated[
        Path | None,
        Option(metavar="DIR", help="Write the report, tables and figures here. A study: results/."),
    ] = None,
    in_json: Annotated[
        bool, Option("--json", help="Print JSON, and write files only with --out.")
    ] = False,
    full: Full = False,
    no_screening: Annotated[bool, Option("--no-screening", help="Keep every listener.")] = False,
    column: Annotated[
        list[str] | None,
        Option(
            metavar="ROLE=NAME[:PATTERN]",
            help="The column, or the part of it, that gives a role: listener, system, item, score, "
            "correct, transcript, reference, test, domain, condition, listener_type, "
            "listener_group, reaction_ms... With header:PATTERN for NAME, the names of the columns "
            "of answers give it.",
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
    wide: Wide = False,
    no_header: NoHeader = False,
    wins: Annotated[
        Literal["row", "column"] | None,
        Option(help="The file is a win matrix, whose cells count this system's wins."),
    ] = None,
    value: Values = None,
    missing: MissingCodes = None,
    duplicates: Duplicates = None,
    rows_per_listener: Annotated[
        int | None, Option(min=1, metavar="N", help="With no listener id: each N rows are one.")
    ] = None,
    language: Annotated[
        str, Option(metavar="CODE", help="Of typed transcripts; `es` forgives homophones.")
    ] = "",
    unit: Annotated[
        Literal["word", "character"] | None,
        Option(
            help="What to count in transcripts. By default, characters if a script has no spaces."
        ),
    ] = None,
    scale: Scale = None,
    better: Annotated[
        Literal["higher", "lower", "neither"] | None,
        Option(help="Which of a file's scores are the better."),
    ] = None,
    source: Annotated[
        Literal["people", "machine", "computed"] | None,
        Option(help="Who or what gave a file's scores."),
    ] = None,
    along: Annotated[
        str | None, Option(metavar="COLUMN", help="Fit curves along this numeric column of a file.")
    ] = None,
    toward: Annotated[
        str | None, Option(metavar="RESPONSE", help="Score the share of this response in a file.")
    ] = None,
    same_listeners: Annotated[
        bool,
        Option("--same-listeners", help="An id in several files is one listener of one study."),
    ] = False,
    different_listeners: Annotated[
        bool,
        Option("--different-listeners", help="The files are separate studies, linked by systems."),
    ] = False,
    database: Annotated[
        str | None,
        Option(
            metavar="URL",
            help="Where the study's answers are stored, in place of ESCUCHA_DATABASE.",
        ),
    ] = None,
    rehearsal: Annotated[
        bool, Option("--rehearsal", help="Score the study's simulated listeners.")
    ] = False,
    measures: Annotated[
        Path | None,
        Option(metavar="STUDY", help="Judge this study's objective measures by a file's answers."),
    ] = None,
) -> None:
    """Tables, contrasts and a report, allowing for listeners and items."""
    from harness import score

    names = assignments(name, "--name", "SYSTEM=NAME")
    scored = score(
        paths,
        columns=parse_columns(column),
        by=by or (),
        where=where,
        screening=not no_screening,
        names=names,
        title=title,
        language=language,
        unit=unit,
        scale=parse_scale(scale),
        better=better,
        source=source,
        along=along,
        toward=toward,
        wide=wide,
        header=not no_header,
        wins=wins,
        values=parse_values(value),
        missing=missing or (),
        duplicates=duplicates,
        rows_per_listener=rows_per_listener,
        same_listeners=same_listeners,
        different_listeners=different_listeners,
        database=database,
        rehearsal=rehearsal,
        measures=measures,
    )
    _check_names(names, scored)
    present(scored, out, in_json=in_json, full=full)


def show(scored: "Scored", *, in_json: bool, full: bool = False) -> None:
    """Print the results, as JSON or as tables that fit the terminal."""
    if in_json:
        print(json.dumps(scored.to_dict(), allow_nan=False))
    else:
        width = min(max(shutil.get_terminal_size().columns, 60), 120)
        print(scored.text(width, full=full), flush=True)


def present(
    scored: "Scored", out: Path | None = None, *, in_json: bool = False, full: bool = False
) -> None:
    """Print the results, and then write the report, tables and figures to the folder `out`.

    With no `out`, they go to the study's results folder, if there is one and `in_json` is false.
    """
    show(scored, in_json=in_json, full=full)
    if folder := out or (None if in_json else scored.folder):
        scored.write(folder)
        report = folder / "report.html"
        print(f"\nThe report is {report}, beside its tables and figures.", file=sys.stderr)
    elif not in_json:
        print("\nAdd --out DIR for the full report, with figures.", file=sys.stderr)


def assignments(texts: Sequence[str] | None, option: str, form: str) -> dict[str, str]:
    """Parse the `KEY=VALUE` arguments of a repeated option into a dictionary.

    An error quotes the option's name, `option`, and the expected pattern, `form`.
    """
    return dict(_split_assignment(text, option, form) for text in texts or ())


def _split_assignment(text: str, option: str, form: str) -> tuple[str, str]:
    """Split `KEY=VALUE` in two. The key may itself begin with `=`, as a system's name may."""
    rest_of_key, equals, value = text[1:].partition("=")
    if not (equals and value):
        raise EscuchaError(f"{option} {text}: write it as {form}.")
    return text[0] + rest_of_key, value


def _check_names(names: Iterable[str], scored: "Scored") -> None:
    """Refuse a `--name` for a system that is in no table, which is likely a slip."""
    results = scored.results
    measures = (measured.estimates for measured in results.measures)
    all_estimates = (*results.scored_tests, *results.unscreened, *measures)
    systems = {system for e in all_estimates for system in e.frames["scores"]["system"]}
    for system in names:
        if system not in systems:
            raise EscuchaError(f"--name: there is no system '{system}'. {suggest(system, systems)}")


def parse_columns(texts: Sequence[str] | None) -> list[tuple[str, str]]:
    """Parse each `--column ROLE=NAME` into a (role, name) pair. A role may be repeated."""
    return [_split_assignment(text, "--column", "ROLE=NAME") for text in texts or ()]


def parse_values(texts: Sequence[str] | None) -> dict[str, float]:
    """Map answers to scores from each `--value ANSWER=NUMBER`, refusing two for one answer."""
    values: dict[str, float] = {}
    for text in texts or ():
        answer, _, number = text.rpartition("=")
        if not (answer and re.fullmatch(r"\s*[-+]?\d{1,9}([.,]\d+)?\s*", number)):
            raise EscuchaError(f"--value {text}: write it as ANSWER=NUMBER, such as 'very good=5'.")
        value = float(number.replace(",", "."))
        if values.setdefault(answer, value) != value:
            raise EscuchaError(f"--value gives '{answer}' two numbers. Remove one.")
    return values


def parse_scale(scale: str | None) -> tuple[float, float] | None:
    """Parse `--scale LOW:HIGH` into two numbers, or return None if the option is absent."""
    if scale is None:
        return None
    try:
        low, high = (float(end.replace(",", ".")) for end in scale.split(":"))
    except ValueError:
        raise EscuchaError(f"--scale {scale}: write it as LOW:HIGH, such as 1:5.") from None
    return low, high

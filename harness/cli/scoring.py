"""Scoring as the commands do it: read a study or files, then print and write the results."""

import gc
import json
import logging
import os
import shutil
import sys
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd

from harness.analysis.readers.files import read_files
from harness.analysis.readers.long import ReadingOptions
from harness.analysis.readers.source import mappings
from harness.analysis.report.records import as_json
from harness.analysis.report.terminal import terminal_text
from harness.analysis.results import Results
from harness.analysis.scoring import score_table
from harness.cli.options import DATABASE_VARIABLE
from harness.study.screening_rules import ScreeningRules
from harness.tidy import StudyFacts
from synth.errors import EscuchaError


@dataclass(frozen=True)
class Answers:
    table: pd.DataFrame
    facts: StudyFacts = field(default_factory=StudyFacts)
    rules: ScreeningRules | None = None
    folder: Path | None = None
    """Where the results go unless the user says otherwise."""
    warnings: Sequence[str] = ()


def score_study(study_path: Path, *, database: str | None = None, rehearsal: bool = False) -> None:
    """Print and write everything, as `escucha score STUDY` does."""
    answers = _study_answers(study_path, database, rehearsal)
    present(score_table(answers.table, facts=answers.facts, rules=answers.rules), answers.folder)


def load_answers(
    paths: Sequence[Path],
    options: ReadingOptions,
    *,
    database: str | None = None,
    rehearsal: bool = False,
) -> Answers:
    """The answers to one study, or those in any number of files."""
    gc.freeze()  # statsmodels collects at each correction, and need not walk the imports again
    studies = [p for p in paths if p.is_dir() or p.suffix.lower() in (".yaml", ".yml")]
    if not studies:
        if database or rehearsal:
            raise EscuchaError("--database and --rehearsal are for a study, not for files.")
        if paths[0].suffix.lower() == ".zip" and not paths[1:]:
            return _archived_answers(paths[0], options)
        table, warnings = read_files(paths, options)
        return Answers(table, warnings=warnings)
    if paths[1:]:
        raise EscuchaError(f"{studies[0]} is a study. Score it alone, or `export` it to a file.")
    if options != ReadingOptions():
        raise EscuchaError("The options on how to read a file do not apply to a study.")
    # Read here and not by the option, so that files can still be scored while it is set.
    return _study_answers(studies[0], database or os.environ.get(DATABASE_VARIABLE), rehearsal)


def reading_options(
    columns: Sequence[str] | None,
    *,
    wide: bool = False,
    rows_per_listener: int | None = None,
    language: str = "",
) -> ReadingOptions:
    mapped = tuple(mappings(assignments(columns, "--column", "ROLE=NAME").items()))
    return ReadingOptions(mapped, wide, rows_per_listener, language)


def assignments(texts: Sequence[str] | None, option: str, form: str) -> dict[str, str]:
    pairs = {}
    for text in texts or ():
        # A system's name may begin with `=`.
        key, equals, value = text[1:].partition("=")
        if not (equals and value):
            raise EscuchaError(f"{option} {text}: write it as {form}.")
        pairs[text[0] + key] = value
    return pairs


def present(results: Results, folder: Path | None, *, in_json: bool = False) -> None:
    """Print the results, and then write them, which takes longer."""
    warn(results.warnings)
    if in_json:
        print(json.dumps(as_json(results), allow_nan=False))
    else:
        width = min(max(shutil.get_terminal_size().columns, 60), 120)
        print(terminal_text(results, width), flush=True)
    if folder:
        from harness.analysis.report.folder import REPORT, write_results  # matplotlib is slow

        write_results(results, folder)
        print(f"\nThe report is {folder / REPORT}, beside its tables and figures.", file=sys.stderr)
    elif not in_json:
        print("\nAdd --out DIR for the full report, with figures.", file=sys.stderr)


def warn(warnings: Sequence[str]) -> None:
    for warning in warnings:
        logging.getLogger(__name__).warning(warning)


def _study_answers(path: Path, database: str | None, rehearsal: bool) -> Answers:
    from harness.running.export import study_answers  # files need no database

    found = study_answers(path, database=database, rehearsal=rehearsal)
    # A rehearsal must never overwrite what people gave.
    folder = found.folder / "results" / ("rehearsal" if rehearsal else "")
    return Answers(found.table, found.facts, found.rules, folder)


def _archived_answers(path: Path, options: ReadingOptions) -> Answers:
    from harness.running.archive import unpack_archive

    with TemporaryDirectory() as folder:
        unpacked, about = unpack_archive(path, Path(folder))
        table, warnings = read_files([unpacked], options)
    return Answers(table, about.facts, about.rules, warnings=warnings)

"""One anonymised file, from which someone else gets the same tables."""

import zipfile
import zlib
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Literal

import pandas as pd
from pydantic import BaseModel, ValidationError

from harness.analysis.answers import Answers, rows_where
from harness.analysis.readers.files import read_files
from harness.analysis.readers.long import ReadingOptions
from harness.core.tidy import COLUMNS, LATER_COLUMNS, MEASURE, StudyFacts, ours
from harness.sessions.export import item_columns, table_csv
from harness.study.schema import ScreeningRules, StudyFile
from synth.errors import EscuchaError
from synth.files import whole_file

_ANSWERS, _ABOUT = "answers.csv", "archive.json"
_LARGEST_MB = {_ANSWERS: 200, _ABOUT: 1}


class About(BaseModel):
    format: Literal[1] = 1
    facts: StudyFacts
    rules: ScreeningRules


def write_archive(path: Path, answers: Answers, file: StudyFile) -> None:
    about = About(facts=answers.facts, rules=answers.rules)
    with whole_file(path) as target, zipfile.ZipFile(target, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(_ANSWERS, table_csv(_anonymised(answers.table, file)))
        archive.writestr(_ABOUT, about.model_dump_json(indent=2))


def _anonymised(table: pd.DataFrame, file: StudyFile) -> pd.DataFrame:
    """Without dates, and without what listeners typed in reply to questions."""
    chosen = {q.id for q in (*file.questions, *file.closing_questions) if q.options}
    later = (ours(name, table.columns) for name in LATER_COLUMNS)
    allowed = {*COLUMNS, *later, *chosen, MEASURE, *item_columns(table)} - {"answered_at"}
    kept = [name for name in table if name in allowed]
    typed = rows_where(table, lambda measure: measure.kind == "comment")
    return table.loc[(table["role"] != "question") & ~typed, kept]


def read_archive(path: Path, options: ReadingOptions) -> Answers:
    with TemporaryDirectory() as folder:
        table, about = unpack_archive(path, Path(folder))
        return replace(read_files([table], options), facts=about.facts, rules=about.rules)


def unpack_archive(path: Path, folder: Path) -> tuple[Path, About]:
    """The archive's table, as a file in the folder, and what it says of the study."""
    try:
        with zipfile.ZipFile(path) as archive:
            for name, limit_mb in _LARGEST_MB.items():
                # zipfile never reads past the size that an entry states.
                if archive.getinfo(name).file_size > limit_mb * 1e6:
                    raise EscuchaError(f"{path}: {name} unpacks past the limit of {limit_mb} MB.")
            about = About.model_validate_json(archive.read(_ABOUT))
            return Path(archive.extract(_ANSWERS, folder)), about
    except ValidationError as error:
        raise EscuchaError(f"{path} is damaged, or from a newer escucha. Upgrade it.") from error
    except (OSError, KeyError, RuntimeError, EOFError, zlib.error, zipfile.BadZipFile) as error:
        raise EscuchaError(
            f"{path} is not a whole archive from `escucha archive`. If it holds other result "
            "files, unzip it and give those."
        ) from error

"""The whole job from Python. The commands are thin over these functions.

A study is given as `load_study` returned it, or by its path. A user's mistake raises
`EscuchaError`, and warnings go to the logger `harness`. Each function imports its stage when it
is called, so that scoring a file loads no database and rendering loads no statistics.
"""

from __future__ import annotations

import logging
import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

from harness.store.studies import open_study
from harness.study.loading import read_study_file, study_path
from harness.study.model import Study
from synth.errors import EscuchaError

if TYPE_CHECKING:
    import pandas as pd

    from harness.analysis.answers import Answers
    from harness.analysis.objective import Measurements
    from harness.analysis.planning import Design
    from harness.analysis.readers.long import ReadingOptions
    from harness.core.measure import Direction
    from harness.report.plan import Planned
    from harness.report.scored import Scored

StudyLike: TypeAlias = Study | str | os.PathLike[str]
Scorable: TypeAlias = "pd.DataFrame | StudyLike | Sequence[str | os.PathLike[str]]"
Where: TypeAlias = Mapping[str, object] | Sequence[str]

_log = logging.getLogger("harness")


def load_study(path: str | os.PathLike[str]) -> Study:
    """Read and check a study, from its file or its folder."""
    return open_study(path)


def render(study: StudyLike, *, jobs: int = 1) -> pd.DataFrame:
    """Make the stimuli that are missing, and return their manifest, with each one's `file`."""
    import pandas as pd

    from harness.stimuli import rendering

    rendered = rendering.render(_loaded(study), jobs=jobs)
    _warn(rendered.stimuli.warnings)
    manifest = pd.DataFrame(rendered.rows, columns=list(rendering.MANIFEST_COLUMNS))
    return manifest.assign(file=[str(rendered.manifest.parent / p) for p in manifest["path"]])


def rehearse(
    study: StudyLike, listeners: int = 30, effect: float = 0.5, seed: int = 1, *, careless: int = 0
) -> pd.DataFrame:
    """Have simulated listeners take the study, and return their answers as the tidy table.

    The last system is planted `effect` points of a five-point scale above the first.
    """
    from harness.listeners.simulated import mixed_manners, rehearse_study

    rehearse_study(_loaded(study), mixed_manners(listeners, careless), seed=seed, effect=effect)
    return answers(study, rehearsal=True)


def answers(
    study: StudyLike, *, database: str | None = None, rehearsal: bool = False
) -> pd.DataFrame:
    """The stored answers as the tidy table, with the columns of `escucha export`."""
    from harness.analysis.readers.measures import with_measure_columns

    return with_measure_columns(_study_answers(study, database, rehearsal).table)


def measure(study: StudyLike, *, jobs: int = 1) -> Scored:
    """Compute the study's objective measures, as far as they are not cached, and score them."""
    from harness.analysis.objective import measures_alone
    from harness.measures.table import measure_study
    from harness.report.scored import Scored

    results = measures_alone(measure_study(_loaded(study), jobs=jobs))
    _warn(results.warnings)
    return Scored(results, inputs=_paths(study))


def score(
    frame: Scorable,
    *,
    columns: Mapping[str, str] | Sequence[tuple[str, str]] | None = None,
    by: str | Sequence[str] = (),
    where: Where | None = None,
    screening: bool = True,
    names: Mapping[str, str] | None = None,
    title: str = "",
    language: str = "",
    scale: tuple[float, float] | None = None,
    better: Direction | None = None,
    source: str | None = None,
    along: str | None = None,
    toward: str | None = None,
    wide: bool = False,
    values: Mapping[str, float] | None = None,
    rows_per_listener: int | None = None,
    database: str | None = None,
    rehearsal: bool = False,
    measures: StudyLike | None = None,
) -> Scored:
    """Score a data frame, a study, an archive, or one or more files of answers.

    `columns` maps roles to columns, as in `{"listener": "WorkerId"}`. `by` splits on columns,
    `where` keeps the rows with a value or a list of values, and `names` gives systems the names
    to show. `measures` is a study whose objective measures go beside answers from elsewhere.
    `values` numbers a scale of words. The other keywords are the options of `escucha score`.
    """
    from harness.analysis.answers import Answers
    from harness.analysis.objective import measures_alone
    from harness.analysis.readers.long import ReadingOptions
    from harness.analysis.readers.measures import Stated
    from harness.analysis.readers.source import mappings
    from harness.analysis.scoring import score_answers
    from harness.analysis.validity import with_measures
    from harness.report.scored import Scored

    roles = mappings(columns.items() if isinstance(columns, Mapping) else columns or ())
    stated = Stated(scale and (scale[0], scale[1]), better, source, along, toward)
    options = ReadingOptions(tuple(roles), wide, rows_per_listener, language, stated, values or {})
    conditions, own = _conditions(where), _study_among(frame)
    measured = _measured(measures or own, required=bool(measures))
    try:
        given = _read(frame, options, database, rehearsal)
        results = score_answers(
            given, screening=screening, by=[by] if isinstance(by, str) else by, where=conditions
        )
    except EscuchaError as error:
        if not (own and measured and _is_unanswered(error)) or database or rehearsal:
            raise
        if measured.table.empty:
            raise EscuchaError(" ".join([str(error), *measured.warnings])) from None
        results = measures_alone(measured, conditions)
        given = Answers(measured.table, folder=study_path(own).parent / "results")
    else:
        if measured:
            results = with_measures(results, given, measured, conditions, foreign=not own)
    shown = {**results.facts.display_names, **(names or {})}
    facts = replace(results.facts, title=title or results.facts.title, display_names=shown)
    _warn(results.warnings)
    inputs = [*_paths(frame), *_paths(measures or ())]
    return Scored(replace(results, facts=facts), given.folder, given.clips, inputs)


def plan(
    difference: float,
    items: int | None = None,
    listeners: int | None = None,
    *,
    systems: int = 2,
    design: Design = "within",
    power: float = 0.8,
    alpha: float = 0.05,
    percent_right: float | None = None,
    pilot: Scored | None = None,
    **spreads: float,
) -> Planned:
    """How many listeners and items it takes to find a difference: the record of `plan --json`.

    The variances are those of a `pilot` that `score` has scored, or else assumed. `spreads` states
    any of the standard deviations: `listener`, `item`, `listener_by_system`, `item_by_system` and
    `noise`.
    """
    from harness.analysis.planning import Plan, chosen_spreads
    from harness.report.plan import Planned

    chosen, origin = chosen_spreads(pilot.results if pilot else None, percent_right, spreads)
    return Planned(
        Plan(difference, chosen, design, systems, alpha, power), listeners, items, origin
    )


def _loaded(study: StudyLike) -> Study:
    return study if isinstance(study, Study) else load_study(study)


def _warn(warnings: Iterable[str]) -> None:
    for warning in warnings:
        _log.warning(warning)


def _conditions(where: Where | None) -> Sequence[str]:
    if not isinstance(where, Mapping):
        return [where] if isinstance(where, str) else where or ()
    return [
        f"{column}={value}"
        for column, values in where.items()
        for value in (values if isinstance(values, list | tuple | set) else [values])
    ]


def _study_answers(study: StudyLike, database: str | None, rehearsal: bool) -> Answers:
    from harness.sessions.export import study_answers

    path = study.path if isinstance(study, Study) else Path(study)
    database = database or os.environ.get("ESCUCHA_DATABASE")
    return study_answers(path, database=database, rehearsal=rehearsal)


def _measured(study: StudyLike | None, *, required: bool) -> Measurements | None:
    """What `measure` has cached, if this is a study with measures."""
    if study is None:
        return None
    document, file = read_study_file(study.path if isinstance(study, Study) else Path(study))
    if not (file.measures or required):
        return None
    from harness.measures.table import cached_measurements

    return cached_measurements(file, document.path)


def _is_unanswered(error: EscuchaError) -> bool:
    from harness.analysis.answers import NothingToScoreError
    from harness.store.database import NoAnswersError

    return isinstance(error, NoAnswersError | NothingToScoreError)


def _paths(given: Any) -> list[Path]:
    import pandas as pd

    if isinstance(given, Study | str | os.PathLike):
        given = [given.path if isinstance(given, Study) else given]
    return [] if isinstance(given, pd.DataFrame) else list(map(Path, given))


def _study_among(given: Any) -> Path | None:
    studies = (p for p in _paths(given) if p.is_dir() or p.suffix.lower() in (".yaml", ".yml"))
    return next(studies, None)


def _read(given: Any, options: ReadingOptions, database: str | None, rehearsal: bool) -> Answers:
    import pandas as pd

    from harness.analysis.readers.files import read_files, read_frame

    paths = _paths(given)
    if study := _study_among(paths):
        if paths[1:]:
            raise EscuchaError(f"{study} is a study. Score it alone, or `export` it to a file.")
        if options != type(options)():
            raise EscuchaError("The options on how to read a file do not apply to a study.")
        return _study_answers(study, database, rehearsal)
    if database or rehearsal:
        raise EscuchaError("--database and --rehearsal are for a study, not for files.")
    if isinstance(given, pd.DataFrame):
        return read_frame(given, options)
    if len(paths) == 1 and paths[0].suffix.lower() == ".zip":
        from harness.sessions.archive import read_archive

        return read_archive(paths[0], options)
    return read_files(paths, options)

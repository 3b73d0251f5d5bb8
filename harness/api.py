"""The whole job from Python. The commands are thin layers over these functions.

A study is given as `load_study` returned it, or by its path. A user's mistake raises
`EscuchaError`, and warnings go to the logger `harness`. Each function imports its stage when it
is called, so that scoring a file loads no database and rendering loads no statistics.

The examples in this module use this study:

>>> Path("pilot").mkdir()
>>> _ = Path("pilot/study.yaml").write_text('''
... title: Residual LPC against PSOLA
... systems:
...   lpc: {method: residual-lpc}
...   psola: {method: td-psola}
... tests:
...   - {id: quality, protocol: mos, per_domain: 1}
... measures:
...   - {id: mcd, reference: psola}
... ''')
"""

from __future__ import annotations

import logging
import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias

from harness.study import loading
from harness.study.model import Study
from synth.errors import EscuchaError

if TYPE_CHECKING:
    import pandas as pd

    from harness.core.measure import Direction, TranscriptUnit
    from harness.importers.options import Duplicates, SharedIds, Wins
    from harness.planning import Planned
    from harness.scored import Scored
    from harness.statistics.power import Design

StudyLike: TypeAlias = Study | str | os.PathLike[str]
Scorable: TypeAlias = "pd.DataFrame | StudyLike | Sequence[StudyLike]"
Where: TypeAlias = Mapping[str, object] | Sequence[str]

_log = logging.getLogger("harness")


def load_study(path: str | os.PathLike[str]) -> Study:
    """Read and check a study, from its file or its folder.

    >>> study = load_study("pilot")
    >>> [test.id for test in study.tests]
    ['quality']
    """
    from harness.stimuli.processing.chains import read_chains

    study = loading.load_study(path)
    read_chains(study)
    return study


def render(study: StudyLike, *, jobs: int = 1, fresh: Sequence[str] = ()) -> pd.DataFrame:
    """Make the stimuli that are missing, and return their manifest, with each one's `file`.

    >>> manifest = render("pilot")
    >>> sorted(set(manifest["system"]))
    ['lpc', 'psola']
    >>> Path(manifest["file"][0]).is_file()
    True
    """
    import pandas as pd

    from harness.sessions.heard_audio import render_study
    from harness.stimuli import rendering

    rendered = render_study(_loaded(study), jobs=jobs, fresh=fresh)
    _warn(rendered.stimuli.warnings)
    manifest = pd.DataFrame(rendered.rows, columns=list(rendering.MANIFEST_COLUMNS))
    return manifest.assign(file=[str(rendered.manifest.parent / p) for p in manifest["path"]])


def rehearse(
    study: StudyLike, listeners: int = 30, effect: float = 0.5, seed: int = 1, *, careless: int = 0
) -> pd.DataFrame:
    """Have simulated listeners take the study, and return their answers as the tidy table.

    The last system is planted `effect` points of a five-point scale above the first.

    >>> simulated = rehearse("pilot", listeners=4)
    >>> simulated["listener"].nunique()
    4
    """
    from harness.listeners.simulated import mixed_manners, rehearse_study

    rehearse_study(_loaded(study), mixed_manners(listeners, careless), seed=seed, effect=effect)
    return answers(study, rehearsal=True)


def answers(
    study: StudyLike, *, database: str | None = None, rehearsal: bool = False
) -> pd.DataFrame:
    """Return the stored answers as the tidy table, with the columns of `escucha export`.

    >>> _ = rehearse("pilot", listeners=2)
    >>> table = answers("pilot", rehearsal=True)
    >>> table.groupby("system")["listener"].nunique().to_dict()
    {'lpc': 2, 'psola': 2}
    """
    from harness.exports.table import export_frame
    from harness.inputs import StoreChoice, read_study_answers

    return export_frame(read_study_answers(_path_of(study), StoreChoice(database, rehearsal)))


def measure(study: StudyLike, *, jobs: int = 1, fresh: Sequence[str] = ()) -> Scored:
    """Compute the study's objective measures, as far as they are not cached, and score them.

    >>> distortions = measure("pilot").measures
    >>> distortions["system"].unique().tolist()
    ['lpc']
    """
    from harness.measures.table import measure_study
    from harness.scored import Scored
    from harness.scoring.pipeline import score_measures_alone

    results = score_measures_alone(measure_study(_loaded(study), jobs=jobs, fresh=fresh))
    _warn(results.warnings)
    return Scored(results, inputs=[_path_of(study)])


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
    unit: TranscriptUnit | None = None,
    scale: tuple[float, float] | None = None,
    better: Direction | None = None,
    source: str | None = None,
    along: str | None = None,
    toward: str | None = None,
    wide: bool = False,
    header: bool = True,
    wins: Wins | None = None,
    values: Mapping[str, float] | None = None,
    missing: str | float | Sequence[str | float] = (),
    duplicates: Duplicates | None = None,
    rows_per_listener: int | None = None,
    same_listeners: bool = False,
    different_listeners: bool = False,
    database: str | None = None,
    rehearsal: bool = False,
    measures: StudyLike | None = None,
) -> Scored:
    """Score a data frame, or one or more studies, archives and files of answers.

    `columns` maps roles to columns, as in `{"listener": "WorkerId"}`. `by` splits on columns,
    `where` keeps the rows with a value or a list of values, and `names` gives systems the names
    to show. `measures` is a study whose objective measures go beside answers from elsewhere.
    `values` numbers a scale of words, `missing` gives the codes for no answer, and `header=False`
    reads a file that has none. The other keywords are the options of `escucha score`.

    >>> import pandas as pd
    >>> ratings = pd.DataFrame(
    ...     {
    ...         "judge": ["ana", "ana", "ben", "ben"] * 2,
    ...         "item": ["s1", "s2"] * 4,
    ...         "system": ["old"] * 4 + ["new"] * 4,
    ...         "score": [2, 3, 3, 2, 4, 5, 4, 4],
    ...     }
    ... )
    >>> scored = score(ratings, columns={"listener": "judge"}, scale=(1, 5), better="higher")
    >>> scored.scores.set_index("system")["mean"].sort_values().to_dict()
    {'old': 2.5, 'new': 4.25}
    """
    import pandas as pd

    from harness.importers.options import ReadingOptions, Stated, column_mappings
    from harness.inputs import StoreChoice, is_study, read_inputs, read_measurements
    from harness.scored import Scored
    from harness.scoring.pipeline import ScoringOptions, score_measures_alone, score_table

    by = [by] if isinstance(by, str) else by
    scoring = ScoringOptions(
        screening=screening, by=by, where=_conditions(where), names=names or {}, title=title
    )
    missing_codes = [missing] if isinstance(missing, str | int | float) else missing
    stated = Stated(
        scale=scale and (scale[0], scale[1]),
        better=better,
        source=source,
        along=along,
        toward=toward,
    )
    reading = ReadingOptions(
        columns=column_mappings(columns.items() if isinstance(columns, Mapping) else columns or ()),
        wide=wide,
        has_header=header,
        wins=wins,
        rows_per_listener=rows_per_listener,
        language=language,
        unit=unit,
        stated=stated,
        values={str(answer): value for answer, value in (values or {}).items()},
        missing=tuple(map(str, missing_codes)),
        duplicates=duplicates,
        shared_ids=_shared_ids(same_listeners, different_listeners),
        where=scoring.where,
        by=by,
        screening=screening,
    )
    store = StoreChoice(database, rehearsal)
    paths = [] if isinstance(frame, pd.DataFrame) else _paths_of(frame)
    study = paths[0] if len(paths) == 1 and is_study(paths[0]) else None
    measured_study = _path_of(measures) if measures else study
    measurements = None
    if measured_study:
        measurements = read_measurements(measured_study, required=bool(measures))
    folder = _results_folder(study, rehearsal) if study else None
    inputs = [*paths, *([measured_study] if measured_study else [])]

    try:
        table = read_inputs(frame if isinstance(frame, pd.DataFrame) else paths, reading, store)
        still_to_apply = replace(scoring, where=table.where)
        results = score_table(table, still_to_apply, measurements, measures_are_foreign=not study)
        scored = Scored(results, folder, table.find_audio, inputs)
    except EscuchaError as error:
        # A study that nobody has answered may still have its objective measures to report.
        if not (study and measurements and store == StoreChoice() and _is_unanswered(error)):
            raise
        if measurements.table.empty:
            raise EscuchaError(" ".join([str(error), *measurements.warnings])) from None
        scored = Scored(score_measures_alone(measurements, scoring), folder, inputs=inputs)
    _warn(scored.results.warnings)
    return scored


def plan(
    difference: float,
    items: int | None = None,
    listeners: int | None = None,
    *,
    study: StudyLike | None = None,
    test: str | None = None,
    systems: int | None = None,
    design: Design | None = None,
    power: float = 0.8,
    alpha: float = 0.05,
    percent_right: float | None = None,
    pilot: Scored | None = None,
    **spreads: float,
) -> Planned:
    """Work out how many listeners and items it takes to find a difference.

    The result is the record of `plan --json`. The variances are those of a `pilot` that `score`
    has scored, or else assumed. `spreads` states any of the standard deviations: `listener`,
    `item`, `listener_by_system`, `item_by_system` and `noise`.

    With a `study`, the systems, the items and the design are those of its `test`, and the
    listeners are by default its `max_listeners`. Otherwise there are two systems, `within`.

    >>> plan(difference=0.3, items=30)["listeners"]
    24
    """
    from harness.planning import Layout, Planned, choose_spreads
    from harness.statistics.power import Plan

    layout = None
    if study is not None:
        if (items, systems, design) != (None, None, None):
            raise EscuchaError("The study decides --items, --systems and --design. Remove them.")
        loaded = _loaded(study)
        layout = Layout.of(loaded, test)
        items = layout.items
        listeners = loaded.file.places if listeners is None else listeners
    elif test is not None:
        raise EscuchaError("--test chooses among the tests of a study. Name it with --study.")
    pilot_results = pilot.results if pilot else None
    chosen, origin = choose_spreads(pilot_results, percent_right, spreads, layout)
    wanted = Plan(
        difference,
        chosen,
        design=design or "within",
        systems=2 if systems is None else systems,
        alpha=alpha,
        target=power,
    )
    if layout:
        wanted = layout.applied_to(wanted)
    return Planned(wanted, listeners, items, origin, layout)


def _loaded(study: StudyLike) -> Study:
    return study if isinstance(study, Study) else load_study(study)


def _path_of(study: StudyLike) -> Path:
    return study.path if isinstance(study, Study) else Path(study)


def _paths_of(inputs: StudyLike | Sequence[StudyLike]) -> list[Path]:
    if isinstance(inputs, Study | str | os.PathLike):
        return [_path_of(inputs)]
    return [_path_of(given) for given in inputs]


def _results_folder(study: Path, rehearsal: bool) -> Path:
    """Return where a study's results go. A rehearsal's must never replace those of people."""
    results = loading.study_path(study).parent / "results"
    return results / "rehearsal" if rehearsal else results


def _warn(warnings: Iterable[str]) -> None:
    for warning in warnings:
        _log.warning(warning)


def _conditions(where: Where | None) -> Sequence[str]:
    """Write `where` as the command line does, in strings of the form `COLUMN=VALUE`."""
    if not isinstance(where, Mapping):
        return [where] if isinstance(where, str) else where or ()
    conditions = []
    for column, wanted in where.items():
        values = wanted if isinstance(wanted, list | tuple | set) else [wanted]
        conditions += [f"{column}={value}" for value in values]
    return conditions


def _shared_ids(same_listeners: bool, different_listeners: bool) -> SharedIds | None:
    if same_listeners and different_listeners:
        raise EscuchaError("Give either --same-listeners or --different-listeners, not both.")
    if same_listeners:
        return "same"
    return "different" if different_listeners else None


def _is_unanswered(error: EscuchaError) -> bool:
    from harness.core.table import NothingToScoreError
    from harness.store.database import NoAnswersError

    return isinstance(error, NoAnswersError | NothingToScoreError)

"""Scoring objective measures: as listeners' answers are scored, with only the items sampled."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from harness.analysis.answers import (
    Answers,
    completed,
    filtered,
    measure_column,
    with_units,
)
from harness.analysis.inference.differences import holm
from harness.analysis.inference.means import mean_rating
from harness.analysis.inference.sample import Sample
from harness.analysis.multiplicity import corrected
from harness.analysis.results import Computed, Contrast, Objective, Results, Section
from harness.analysis.scoring import score_answers
from harness.core.measure import Measure
from harness.core.tidy import ALL, MEASURE, StudyFacts

_SCORED = ["test", "condition", "domain", "system", "item", "set", "score", "source"]
_DIGITS, _MOST_DECIMALS = 3, 8


@dataclass(frozen=True)
class Figure:
    """One of the numbers that a measure gives to a clip."""

    id: str
    measure: Measure
    main: bool


@dataclass(frozen=True)
class Measurements:
    """What a study's measures gave, clip by clip."""

    facts: StudyFacts
    figures: tuple[Figure, ...]
    table: pd.DataFrame
    """Tidy rows, with the figure's id in `measure`, the digest of the `audio`, and any details."""
    unmeasured: Sequence[Mapping[str, object]]
    methods: tuple[str, ...]
    warnings: tuple[str, ...]


@dataclass(frozen=True)
class _Shown(Measure):
    """Measures differ too much in size for their scales to decide the decimals."""

    places: int = 2

    @property
    def decimals(self) -> int:
        return self.places


def score_measures(given: Measurements) -> Objective:
    computed = [
        Computed(figure.id, figure.main, section, _lags_ms(rows_of(section, rows)))
        for figure in given.figures
        if len(rows := given.table[given.table["measure"] == figure.id])
        for section in _sections(figure.measure, rows)
    ]
    return Objective(tuple(computed), (), given.table, given.unmeasured, given.methods)


def measures_alone(given: Measurements, where: Sequence[str] = ()) -> Results:
    """The results of a study with no listener."""
    given = replace(given, table=filtered(given.table, where))
    return Results(given.facts, (), (), (), None, given.warnings, score_measures(given))


def rows_of(section: Section, rows: pd.DataFrame) -> pd.DataFrame:
    condition = section.labels.get("condition", "")
    return rows[(rows["test"] == section.test) & (rows["condition"] == condition)]


def _sections(measure: Measure, rows: pd.DataFrame) -> Iterator[Section]:
    ends = measure.bounds or (-math.inf, math.inf)
    size = rows["score"].abs().groupby(rows["system"]).mean().max()
    places = min(max(_DIGITS - math.ceil(math.log10(size or 1)), 0), _MOST_DECIMALS)
    # A distortion has a least value and no greatest, which is no scale to show or to bin.
    shown = _Shown(
        measure.name, measure.kind, unit=measure.unit, better=measure.better, places=places
    )
    rows = completed(
        rows[_SCORED].assign(**{MEASURE: measure_column([shown], np.zeros(len(rows), int))})
    )
    for _, of_test in rows.groupby("test", sort=False):
        sections = score_answers(Answers(of_test), screening=False).sections
        units = with_units(of_test, ())
        for section in corrected([_on_shared_items(s, rows_of(s, units)) for s in sections]):
            scores = (replace(score, mean=score.mean.within(*ends)) for score in section.scores)
            yield replace(section, scores=tuple(scores))


def _on_shared_items(section: Section, rows: pd.DataFrame) -> Section:
    """Each pair of systems is compared by its own gaps, on the items that both have.

    The mixed model would let other items count too, though a clip is seldom lost at random. It also
    pools the variances, which for a measure may differ a hundredfold between systems.
    """
    contrasts: list[Contrast] = []
    for domain in dict.fromkeys(contrast.domain for contrast in section.contrasts):
        own = rows if domain == ALL else rows[rows["domain"] == domain]
        scores = own.pivot(index=["item", "_item"], columns="system", values="score")
        paired = (_paired(scores, c) for c in section.contrasts if c.domain == domain)
        family = [contrast for contrast in paired if contrast]
        by_holm = holm([contrast.difference.p for contrast in family])
        contrasts += (replace(c, p_holm=p) for c, p in zip(family, by_holm, strict=True))
    return replace(section, contrasts=tuple(contrasts))


def _paired(scores: pd.DataFrame, contrast: Contrast) -> Contrast | None:
    a, b = scores[contrast.a], scores[contrast.b]
    if (gaps := (a - b).dropna()).empty:
        return None
    each, items = np.arange(len(gaps)), gaps.index.get_level_values("_item").to_numpy()
    mean = mean_rating(Sample(gaps.to_numpy(), np.ones(len(gaps)), 0 * each, each, items))
    # Gaps that are all equal have no variance of their own, so the model's stands.
    by_model = mean.reason and len(gaps) == a.count() == b.count()
    return replace(contrast, difference=contrast.difference if by_model else mean, p_rank=None)


def _lags_ms(rows: pd.DataFrame) -> dict[str, float]:
    if "lag_ms" not in rows:
        return {}
    medians = rows.groupby("system")["lag_ms"].median().dropna()
    return {str(system): float(lag) for system, lag in medians.items()}

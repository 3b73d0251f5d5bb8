"""How well each objective measure agrees with the listeners who heard the same stimuli."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import pandas as pd

from harness.analysis import pairs
from harness.analysis.answers import QUESTION, Answers, Clips, as_text, completed, filtered
from harness.analysis.objective import Measurements, rows_of, score_measures
from harness.analysis.results import Computed, Results, Section, Validity
from harness.core.prose import some
from harness.core.tidy import MEASURE, WITHOUT_PEOPLE

_CLIP = ["system", "item"]
_FEWEST = 3
_DECIMALS = 9
"""Rounded to these, equal means tie whatever the order in which they were summed."""


def with_measures(
    results: Results, given: Answers, measured: Measurements, where: Sequence[str], *, foreign: bool
) -> Results:
    """The results of `given` under `where`, with the measures and their validity.

    A `foreign` file names its test as it likes, so a measure's only test is taken to be that one.
    """
    answers = filtered(completed(given.table), where)
    answers = answers[(answers["role"] == "test") & answers["score"].notna()]
    if where:
        measured = replace(measured, table=_like(measured.table, answers, foreign))
    excluded = [verdict.listener for verdict in results.screening or () if verdict.excluded]
    answers = answers[~answers["listener"].isin(excluded)]
    objective, warnings = score_measures(measured), list(measured.warnings)
    # In a staircase a clip has no score of its own, since each listener hears it at another level.
    judges = [
        section
        for section in results.sections
        if section.source not in WITHOUT_PEOPLE and section.measure.kind != "threshold"
    ]
    audio, validity, changed = given.clips() if objective.computed else {}, [], set[str]()
    for section in judges:
        heard = _clip_means(section, answers)
        for computed in _counterparts(section, objective.computed, foreign):
            rows = rows_of(computed.section, measured.table)
            rows = rows[rows["measure"] == computed.id].set_index(_CLIP)
            other = _other_audio(section, rows["audio"], audio)
            changed.update(map("/".join, other))
            both = pd.DataFrame({"value": rows["score"].drop(other), "heard": heard}).dropna()
            validity += [_validity(computed, section, both)] if len(both) else []
    if changed:
        warnings.append(
            f"The audio measured is not what listeners heard in {some(sorted(changed))}. Those "
            "clips count in the measures' means, but not in their validity."
        )
    elif foreign and objective.computed and not validity:
        warnings.append(
            "No clip has both a listener's answer and a measure. The file and the study must have "
            "the same names of systems and items, and of tests and conditions if there are several."
        )
    names = {**measured.facts.display_names, **results.facts.display_names}
    return replace(
        results,
        facts=replace(results.facts, display_names=names),
        warnings=(*results.warnings, *warnings),
        objective=replace(objective, validity=tuple(validity)),
    )


def _like(values: pd.DataFrame, answers: pd.DataFrame, foreign: bool) -> pd.DataFrame:
    """The values of the systems, items, conditions and tests that the answers are about."""
    kept = values["system"].isin([*answers["system"].unique(), *answers["other_system"].unique()])
    for column in ("item", "condition") if foreign else ("item", "condition", "test"):
        kept &= values[column].isin(answers[column].unique())
    return values[kept]


def _clip_means(section: Section, answers: pd.DataFrame) -> "pd.Series[float]":
    rows = answers[
        (answers[MEASURE] == section.measure) & answers["version"].isin(section.versions)
    ]
    rows = rows.assign(version=section.version)
    place = {"test": section.test, "source": section.source}
    for column, value in {**place, QUESTION: section.question, **section.labels}.items():
        rows = rows[as_text(rows[column]) == value]
    if section.measure.paired:
        rows = pairs.both_ways(rows, section.measure)
    totals = (
        rows.assign(out_of=rows["score_max"].fillna(1)).groupby(_CLIP)[["score", "out_of"]].sum()
    )
    return section.measure.factor * totals["score"] / totals["out_of"]


def _counterparts(
    section: Section, computed: Sequence[Computed], foreign: bool
) -> Iterator[Computed]:
    condition = section.labels.get("condition", "")
    tests = {one.section.test for one in computed}
    test = tests.pop() if foreign and len(tests) == 1 else section.test
    for one in computed:
        if (one.section.test, one.section.labels.get("condition", "")) == (test, condition):
            yield one


def _other_audio(
    section: Section, digests: "pd.Series[str]", heard: Clips
) -> list[tuple[str, str]]:
    """The systems and items whose audio has been made again since these listeners heard it."""
    place = section.version, section.test, section.labels.get("condition", "")
    return [
        (system, item)
        for (system, item), own in zip(digests.index, digests, strict=True)
        if (file := heard.get((*place, system, item))) and file.stem != own
    ]


def _validity(computed: Computed, section: Section, clips: pd.DataFrame) -> Validity:
    systems, values = clips.groupby("system").mean(), clips["value"].unstack("system")
    told = [
        (c.a, c.b) if section.measure.sign * c.difference.value > 0 else (c.b, c.a)
        for c in section.overall_contrasts
        if section.ranks_systems and c.significant and {c.a, c.b} <= {*systems.index}
    ]
    # On the items that both systems have.
    gaps = pd.Series(
        {(a, b): (values[a] - values[b]).mean() for a, b in told}, dtype=float
    ).dropna()
    wrong = gaps[computed.section.measure.sign * gaps.round(_DECIMALS) <= 0]
    return Validity(
        computed,
        section,
        systems={str(name): (value, heard) for name, value, heard in systems.itertuples()},
        clips=tuple(clips.itertuples(index=False, name=None)),
        system_correlation=_spearman(systems),
        item_correlation=_spearman(clips),
        pairs=len(gaps),
        wrong_pairs=tuple(wrong.index),
    )


def _spearman(means: pd.DataFrame) -> float | None:
    ranks = means.round(_DECIMALS).rank()
    if len(ranks) < _FEWEST or (ranks.nunique() < 2).any():
        return None
    return float(ranks["value"].corr(ranks["heard"]))

"""Scoring one test."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import chain

import pandas as pd

from harness.analysis import descriptions, pairs
from harness.analysis.answers import (
    HEARD_IN,
    PAIRING,
    QUESTION,
    SCORED_AS,
    codes,
    in_order,
    sample_of,
)
from harness.analysis.cells import cell_scores, counts_of, parts, systems_in, within_scale
from harness.analysis.confusions import confusions
from harness.analysis.curves import curves
from harness.analysis.inference.differences import (
    Differences,
    Interaction,
    compare_ranks,
    compare_systems,
    holm,
    interaction_with,
    shifts_from_first,
)
from harness.analysis.inference.means import Mean
from harness.analysis.inference.sample import Sample
from harness.analysis.results import Contrast, Details, Section
from harness.analysis.worths import fit_scale
from harness.core.measure import Measure
from harness.core.tidy import ADAPTIVE, ALL, MEASURE
from synth.errors import EscuchaError

_FACTORS = ("domain", "listener_type")


def score_section(rows: pd.DataFrame, labels: Mapping[str, str], *, in_full: bool) -> Section:
    """Score the rows of one test, source and condition. In brief, only totals are compared."""
    # What the section was split by is the same in all its rows, and needs no cells of its own.
    rows = rows.assign(**{name: "" for name in _FACTORS if name in labels})
    section = bare_section(rows, labels)
    _check(rows, section.test, section.measure)
    return (_in_pairs if section.measure.paired else _singly)(section, rows, in_full)


def bare_section(rows: pd.DataFrame, labels: Mapping[str, str]) -> Section:
    """What the rows are, with no scores yet."""
    first = rows.iloc[0]
    measure = _one_measure(rows, first["test"])
    return Section(
        *(first["test"], first["source"], labels, first[SCORED_AS], measure, counts_of(rows)),
        scores=(),
        contrasts=(),
        recogniser=first["recogniser"],
        version=first["version"],
        question=first[QUESTION],
        versions=tuple(in_order(rows[HEARD_IN].unique())),
    )


def _one_measure(rows: pd.DataFrame, test: str) -> Measure:
    measures: list[Measure] = list(pd.unique(rows[MEASURE]))
    known = [measure for measure in measures if not measure.guessed]
    if known[1:]:
        raise EscuchaError(f"'{test}' has answers on different scales. Split it with --by.")
    return known[0] if known else max(measures, key=lambda m: m.scale is None)


def _check(rows: pd.DataFrame, test: str, measure: Measure) -> None:
    if measure.paired and (rows["other_system"] == "").any():
        raise EscuchaError(
            f"'{test}' compares pairs, but some rows have no second system. "
            "Name its column with --column other_system=NAME."
        )
    wrong = rows["score"][~rows["score"].between(0, rows["score_max"].fillna(1))]
    if measure.kind == "count" and rows["score_max"].isna().any():
        raise EscuchaError(f"'{test}' counts words, so every row needs its score_max.")
    if measure.is_share and len(wrong):
        raise EscuchaError(
            f"'{test}' has a score of {wrong.iloc[0]:g}. Right or wrong is 1 or 0, and a count "
            "of words lies between 0 and score_max. For ratings, use --column score=NAME."
        )


def _singly(section: Section, rows: pd.DataFrame, in_full: bool) -> Section:
    measure, systems = section.measure, systems_in(rows)
    sample = sample_of(rows, systems)
    overall = compare_systems(sample, main=True)
    effects = overall.fit.effects if overall.fit else None
    section = replace(
        section,
        scores=tuple(cell_scores(rows, measure, effects=effects)),
        variances=overall.fit.variances if overall.fit else None,
    )
    # Each row of the table that has contrasts takes its adjusted means from the same model.
    compared = {(ALL, ALL): overall}
    for domain, listener_type, own in _table_rows(rows):
        if len(own) == len(rows):
            compared[domain, listener_type] = overall
        elif in_full:
            compared[domain, listener_type] = compare_systems(sample_of(own, systems))
    adjusted = {
        (*place, systems[code]): within_scale(mean * measure.factor, measure)
        for place, comparison in compared.items()
        for code, mean in comparison.means.items()
    }
    scores = []
    for score in section.scores:
        listener_type = ALL if score.listener_type == section.everyone else score.listener_type
        own_row = adjusted.get((score.domain, listener_type, score.system), score.adjusted)
        scores.append(replace(score, adjusted=own_row))
    contrasts = {
        place: _contrasts(place, comparison.differences, adjusted, systems, measure)
        for place, comparison in compared.items()
    }
    total = contrasts.pop((ALL, ALL))
    if not in_full:
        return replace(section, scores=tuple(scores), contrasts=tuple(total))
    if measure.is_given and total:
        on_ranks = holm([mean.p for mean in compare_ranks(sample).values()])
        total = [replace(c, p_rank=p) for c, p in zip(total, on_ranks, strict=True)]
    by_item = section.ranks_systems and measure.kind != "threshold"
    hardest, divisive = descriptions.notable_items(rows, measure) if by_item else ((), ())
    details = Details(
        interactions=_dependences(rows, measure),
        shifts=_shifts(sample, rows, measure),
        confusions=tuple(confusions(rows, measure)) if measure.kind == "correct" else (),
        distribution=descriptions.distribution(rows, measure) if measure.is_given else {},
        hardest=hardest,
        divisive=divisive,
        agreement=None if measure.kind == "threshold" else descriptions.agreement(rows),
        curves=tuple(curves(rows)) if measure.along and measure.is_share else (),
    )
    section = replace(section, scores=tuple(scores), details=details)
    return _with_contrasts(section, [*chain(*contrasts.values()), *total])


def _table_rows(rows: pd.DataFrame) -> Iterator[tuple[str, str, pd.DataFrame]]:
    """Each domain for all listeners, and each listener type over all domains."""
    yield from ((domain, ALL, own) for domain, own in parts(rows, "domain"))
    yield from ((ALL, listener_type, own) for listener_type, own in parts(rows, "listener_type"))


def _contrasts(
    place: tuple[str, str],
    found: Differences,
    adjusted: Mapping[tuple[str, str, str], float],
    systems: Sequence[str],
    measure: Measure,
) -> list[Contrast]:
    span = measure.bounds[1] - measure.bounds[0] if measure.bounds else math.inf
    contrasts = []
    for (a, b), p_holm in zip(found, holm([mean.p for mean in found.values()]), strict=True):
        gap = adjusted[*place, systems[a]] - adjusted[*place, systems[b]]
        shown = found[a, b].within(-span, span).scaled(measure.factor).at(gap)
        contrasts.append(Contrast(place[0], systems[a], systems[b], shown, p_holm, None, place[1]))
    return contrasts


def _with_contrasts(section: Section, contrasts: Sequence[Contrast]) -> Section:
    types = section.distinct_types[1:]
    return replace(
        section,
        contrasts=tuple(c for c in contrasts if c.listener_type == ALL),
        type_contrasts=tuple(c for c in contrasts if c.listener_type in types),
    )


def _dependences(rows: pd.DataFrame, measure: Measure) -> dict[str, Interaction]:
    return interactions(rows.assign(version=rows[HEARD_IN]), measure, [*_FACTORS, "version"])


def _shifts(sample: Sample, rows: pd.DataFrame, measure: Measure) -> dict[str, Mean]:
    names = in_order(rows[HEARD_IN].unique())
    found = shifts_from_first(sample, codes(rows[HEARD_IN], names)) if names[1:] else {}
    return {names[code]: shift.scaled(measure.factor) for code, shift in found.items()}


def interactions(
    rows: pd.DataFrame, measure: Measure, factors: Sequence[str]
) -> dict[str, Interaction]:
    """Whether the gaps between systems depend on each of these columns that varies."""
    if measure.paired:  # Each pair is taken for one system, whose score is a gap already.
        rows = pairs.one_way(rows, measure, systems_in(rows))
        rows = rows.assign(system=rows["system"] + "\n" + rows["other_system"])
    systems, tests = in_order(rows["system"].unique()), {}
    for column in factors:
        known = rows[rows[column] != ""]
        if (measure.paired or len(systems) > 1) and known[column].nunique() > 1:
            sample, group = sample_of(known, systems), pd.factorize(known[column])[0]
            tests[column] = interaction_with(sample, group, gaps=measure.paired)
    return tests


def _in_pairs(section: Section, rows: pd.DataFrame, in_full: bool) -> Section:
    measure, systems = section.measure, systems_in(rows)
    both, oriented = pairs.both_ways(rows, measure), pairs.one_way(rows, measure, systems)
    of_pairs = tuple(cell_scores(oriented, measure, pairs=True))
    adaptive = measure.is_contest and bool((rows[PAIRING] == ADAPTIVE).any())
    # Where all met one reference, the choice of pairs leaves each pair's own mean its meaning.
    modelled = adaptive and len(systems) > 2 and not pairs.reference_of(of_pairs)
    scores, compared = list(cell_scores(both, measure)), list(of_pairs)
    if modelled:
        scores, compared = pairs.on_one_scale(rows, scores, measure)
    else:
        scores = list(pairs.standings(scores, of_pairs, measure))
    section = replace(section, scores=tuple(scores), pairs=of_pairs, modelled=modelled)
    table_rows = defaultdict(list)
    for pair in compared:
        listener_type = ALL if pair.listener_type == section.everyone else pair.listener_type
        if ALL in (pair.domain, listener_type):
            table_rows[pair.domain, listener_type].append(pair)
    contrasts = [
        replace(contrast, listener_type=listener_type)
        for (_, listener_type), own in table_rows.items()
        for contrast in pairs.pair_contrasts(own, measure)
    ]
    if in_full:
        chosen, by_item = measure.kind == "category", measure.is_contest and not modelled
        scale = fit_scale(rows, systems, measure, adaptive=modelled) if chosen else None
        details = Details(
            interactions=_dependences(rows, measure),
            worths=scale.worths() if scale else {},
            divisive=descriptions.notable_items(both, measure)[1] if by_item else (),
            agreement=descriptions.agreement(oriented),
        )
        section = replace(section, details=details)
    return _with_contrasts(section, contrasts)

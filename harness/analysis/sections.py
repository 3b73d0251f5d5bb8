"""Scoring one test."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

import pandas as pd

from harness.analysis import descriptions, pairs
from harness.analysis.answers import SCORED_AS, sample_of
from harness.analysis.cells import cell_scores, counts_of, parts, systems_in
from harness.analysis.confusions import confusions
from harness.analysis.inference import differences
from harness.analysis.inference.differences import Differences, Interaction, holm
from harness.analysis.results import Contrast, Details, Section
from harness.core.measure import Measure
from harness.core.tidy import ALL, MEASURE
from synth.errors import EscuchaError


def score_section(rows: pd.DataFrame, labels: Mapping[str, str], *, in_full: bool) -> Section:
    """Score the rows of one test, source and condition. In brief, only totals are compared."""
    # What the section was split by is the same in all its rows, and needs no cells of its own.
    rows = rows.assign(**{name: "" for name in ("domain", "listener_type") if name in labels})
    test, source, protocol = (rows[name].iloc[0] for name in ("test", "source", SCORED_AS))
    measure = _one_measure(rows, test)
    _check(rows, test, measure)
    section = Section(test, source, labels, protocol, measure, counts_of(rows), (), ())
    section = replace(section, recogniser=rows["recogniser"].iloc[0])
    return (_in_pairs if measure.paired else _singly)(section, rows, in_full)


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
    overall, fit = differences.compare_systems(sample, main=True)
    total = _contrasts(ALL, overall, systems, measure)
    section = replace(
        section, scores=tuple(cell_scores(rows, measure)), variances=fit.variances if fit else None
    )
    if not in_full:
        return replace(section, contrasts=tuple(total))
    contrasts = []
    for domain, own in parts(rows, "domain"):
        whole = len(own) == len(rows)
        found = overall if whole else differences.compare_systems(sample_of(own, systems))[0]
        contrasts += _contrasts(domain, found, systems, measure)
    if not measure.is_share and total:
        on_ranks = holm([mean.p for mean in differences.compare_ranks(sample).values()])
        total = [replace(c, p_rank=p) for c, p in zip(total, on_ranks, strict=True)]
    details = Details(
        interactions=_interactions(rows, systems),
        confusions=tuple(confusions(rows, measure)) if measure.kind == "correct" else (),
        distribution=descriptions.distribution(rows, measure) if not measure.is_share else {},
        hardest=descriptions.hardest_items(rows, measure),
        agreement=descriptions.agreement(rows),
    )
    return replace(section, contrasts=(*contrasts, *total), details=details)


def _contrasts(
    domain: str, found: Differences, systems: Sequence[str], measure: Measure
) -> list[Contrast]:
    corrected = holm([mean.p for mean in found.values()])
    span = measure.bounds[1] - measure.bounds[0] if measure.bounds else math.inf
    return [
        Contrast(
            domain, systems[a], systems[b], mean.within(-span, span).scaled(measure.factor), p_holm
        )
        for ((a, b), mean), p_holm in zip(found.items(), corrected, strict=True)
    ]


def _interactions(
    rows: pd.DataFrame, systems: Sequence[str], *, gaps: bool = False
) -> dict[str, Interaction]:
    tests = {}
    for column in "domain", "listener_type":
        known = rows[rows[column] != ""]
        if (gaps or len(systems) > 1) and known[column].nunique() > 1:
            group = pd.factorize(known[column])[0]
            tests[column] = differences.interaction_with(
                sample_of(known, systems), group, gaps=gaps
            )
    return tests


def _in_pairs(section: Section, rows: pd.DataFrame, in_full: bool) -> Section:
    measure, systems = section.measure, systems_in(rows)
    oriented = pairs.one_way(rows, measure, systems)
    section = replace(
        section,
        scores=tuple(cell_scores(pairs.both_ways(rows, measure), measure)),
        pairs=tuple(cell_scores(oriented, measure, pairs=True)),
    )
    of_everyone = [pair for pair in section.pairs if pair.listener_type == section.everyone]
    contrasts = [
        contrast
        for domain in dict.fromkeys(pair.domain for pair in of_everyone)
        for contrast in pairs.pair_contrasts(
            [p for p in of_everyone if p.domain == domain], measure
        )
    ]
    section = replace(section, contrasts=tuple(contrasts))
    if not in_full:
        return section
    details = Details(
        interactions=_pair_interactions(oriented),
        worths=pairs.bradley_terry(rows, systems) if measure.kind == "category" else {},
        agreement=descriptions.agreement(oriented),
    )
    return replace(section, details=details)


def _pair_interactions(oriented: pd.DataFrame) -> dict[str, Interaction]:
    as_systems = oriented.assign(system=oriented["system"] + "\n" + oriented["other_system"])
    return _interactions(as_systems, list(as_systems["system"].unique()), gaps=True)

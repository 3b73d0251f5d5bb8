"""Psychometric curves in a table and in sentences."""

import math
from collections.abc import Iterator

from harness.analysis.inference.means import Mean
from harness.analysis.results import Results, Section
from harness.core.prose import listed
from harness.report import phrases
from harness.report.table import Cell, Table, estimate, reasons

_MOST_NAMED = 6


def curves_table(results: Results, section: Section) -> Table:
    curves, (coarse, fine) = section.details.curves, _decimals(section)
    stubs = ["listeners", "system"][len({curve.listener_type for curve in curves}) == 1 :]
    rows = [
        [
            *map(Cell, (curve.listener_type, results.name(curve.system))[-len(stubs) :]),
            estimate(curve.boundary, coarse) if curve.boundary else Cell("none"),
            estimate(curve.slope, fine) if curve.slope else Cell("-"),
            Cell(phrases.tally(curve.counts)),
        ]
        for curve in curves
    ]
    notes = [
        f"The boundary is the {section.measure.along} at which the typical listener's chance is "
        "one half. The slope is in logits per unit.",
        *(f"none: {why}." for why in dict.fromkeys(c.reason for c in curves if c.reason)),
        *reasons(mean for curve in curves for mean in (curve.boundary, curve.slope) if mean),
    ]
    columns = [*stubs, "boundary [95%]", "slope [95%]", "answers/listeners"]
    return Table("", columns, rows, len(stubs), notes)


def curve_sentences(results: Results, section: Section) -> Iterator[str]:
    curves = [c for c in section.details.curves if c.listener_type == section.everyone]
    along, (coarse, fine) = section.measure.along, _decimals(section)
    for curve in curves if len(curves) <= _MOST_NAMED else ():
        name = results.name(curve.system)
        slope = f"; the slope is {_said(curve.slope, fine)}" if curve.slope else ""
        if curve.boundary:
            yield f"For {name}, the boundary is at {along} {_said(curve.boundary, coarse)}{slope}."
        else:
            yield f"For {name}, there is no boundary along {along}: {curve.reason}{slope}."
    for curve in curves:
        if constant := curve.constant:
            who = listed(constant) if len(constant) <= _MOST_NAMED else f"{len(constant)} listeners"
            yield (
                f"For {results.name(curve.system)}, {who} always gave one response, and so "
                f"{'have' if constant[1:] else 'has'} no boundary and no part in the curve."
            )


def _said(mean: Mean, decimals: int) -> str:
    return f"{phrases.figure(mean.value, decimals)} {phrases.interval(mean, decimals)}"


def _decimals(section: Section) -> tuple[int, int]:
    """For a boundary and for a slope, by the length of the continuum."""
    places = [place for curve in section.details.curves for place in curve.points]
    size = math.floor(math.log10(max(places) - min(places) or 1)) if places else 0
    return max(2 - size, 1), max(1 + size, 2)

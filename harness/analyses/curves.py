"""Where along a continuum do listeners change their answer, and how sharply?"""

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd
from scipy.special import expit

from harness.analyses.base import Analysis, Estimates, SectionAnswers
from harness.analyses.cells import count_answers, split_by
from harness.analyses.curve_fits import CurveFit, constant_listeners, fit_curve
from harness.analyses.frames import Frames, Row, interval_columns, to_frame
from harness.analyses.score_tables import counts_cell
from harness.analyses.section import Section
from harness.core.prose import capitalised, listed, printed_listener
from harness.core.table import ALONG
from harness.presentation.charts import Curve, CurveChart
from harness.presentation.document import Presentation
from harness.presentation.tables import NO_VALUE, Cell, Table, estimate_cell
from harness.statistics.means import Estimate

_MOST_NAMED = 6
_POINTS_ON_A_LINE = 200


class Curves(Analysis):
    """The analysis that fits each system's psychometric curve, for its 50% point and its slope."""

    LISTS = ("curves",)
    IS_ESSENTIAL = True

    def applies(self, section: Section) -> bool:
        return section.has_curves and not section.measure.paired

    def estimate(self, answers: SectionAnswers) -> Frames:
        section = answers.section
        groups = [(section.everyone, answers.rows)]
        listener_types = list(split_by(answers.rows, "listener_type"))
        if len(listener_types) > 1:
            groups += listener_types
        curves, points = [], []
        for listener_type, of_type in groups:
            for system, rows in split_by(of_type, "system"):
                key = {"system": system, "listener_type": listener_type}
                constant = constant_listeners(rows)
                varied = rows[~rows["listener"].isin(constant)]
                shown = varied if len(varied) else rows
                columns = _curve_columns(fit_curve(rows), shown, constant)
                curves.append({**key, "along": section.measure.along, **columns})
                for step, share in shown.groupby(ALONG)["score"].mean().items():
                    points.append({**key, "step": step, "percent": 100 * share})
        return {"curves": to_frame(curves), "curve_points": to_frame(points)}

    def present(self, estimates: Estimates) -> Presentation:
        method = (
            "Curves are logistic mixed models with a random intercept and slope for each listener "
            "(Laplace approximation). A boundary's interval is by the delta method, and allows for "
            "the items where a step has several."
        )
        return Presentation(
            main_tables=[curves_table(estimates)],
            findings=_findings(estimates),
            main_charts=[_chart(estimates)],
            methods=[method],
        )


def boundary_decimals(estimates: Estimates) -> int:
    """Return the decimals for printing a curve's 50% point: more for a shorter continuum."""
    return max(2 - _magnitude(estimates), 1)


def _magnitude(estimates: Estimates) -> int:
    """Return the order of magnitude of the stimulus continuum's range, such as 1 for 10 to 99."""
    steps = estimates.frames["curve_points"]["step"]
    return math.floor(math.log10(steps.max() - steps.min() or 1))


def _curve_columns(fit: CurveFit, rows: pd.DataFrame, constant: Sequence[str]) -> dict[str, object]:
    """Return one row of the frame `curves`: a fit's 50% point, its slope and its counts.

    `constant` lists the listeners who were left out for always giving one response.
    """
    counts = count_answers(rows)
    return {
        "n": counts.answers,
        "listeners": counts.listeners,
        "boundary": fit.boundary.value if fit.boundary else None,
        **interval_columns(fit.boundary or Estimate(math.nan, reason=fit.reason)),
        "intercept": fit.intercept,
        "slope": fit.slope.value if fit.slope else None,
        "slope_ci_low": fit.slope.low if fit.slope else None,
        "slope_ci_high": fit.slope.high if fit.slope else None,
        "constant_listeners": "; ".join(constant),
    }


def _boundary_and_slope(curve: Row, estimates: Estimates) -> tuple[Cell | None, Cell | None]:
    """Make the table cells of a curve's 50% point and slope. Either is None if it was not found."""
    boundary = slope = None
    if curve.boundary is not None:
        decimals = boundary_decimals(estimates)
        boundary = estimate_cell(curve.boundary, curve.ci_low, curve.ci_high, decimals)
    if curve.slope is not None:
        decimals = max(1 + _magnitude(estimates), 2)
        slope = estimate_cell(curve.slope, curve.slope_ci_low, curve.slope_ci_high, decimals)
    return boundary, slope


def curves_table(estimates: Estimates) -> Table:
    """Make the table of each psychometric curve's 50% point and slope, with their intervals."""
    section = estimates.section
    curves = estimates.rows("curves")
    has_types = len({curve.listener_type for curve in curves}) > 1
    rows = []
    for curve in curves:
        stubs = [curve.listener_type] if has_types else []
        stubs.append(section.naming.name(curve.system))
        boundary, slope = _boundary_and_slope(curve, estimates)
        rows.append(
            [*map(Cell, stubs), boundary or Cell("none"), slope or NO_VALUE, counts_cell(curve)]
        )
    notes = [
        f"The boundary is the {section.measure.along} at which the typical listener's chance is "
        "one half. The slope is in logits per unit."
    ]
    for curve in curves:
        if curve.not_estimable:
            mark = "none" if curve.boundary is None else "n.e."
            notes.append(f"{mark}: {curve.not_estimable}.")
        elif curve.slope_ci_low is None:
            notes.append("n.e.: the change is too abrupt to measure.")
    headers = ["listeners", "system"] if has_types else ["system"]
    return Table(
        title=section.table_title("curves"),
        columns=[*headers, "boundary [95%]", "slope [95%]", "answers/listeners"],
        rows=rows,
        stubs=len(headers),
        notes=[*dict.fromkeys(notes), *section.scope_notes],
        caption=section.caption(f"boundaries and slopes of {section.scale}, with 95% intervals,"),
    )


def curves_of_everyone(estimates: Estimates) -> list[Row]:
    """Return each system's curve over all listeners, without those of single listener types."""
    everyone = estimates.section.everyone
    return [curve for curve in estimates.rows("curves") if curve.listener_type == everyone]


def _findings(estimates: Estimates) -> list[str]:
    """Write sentences on each system's 50% point and slope, and on listeners who never varied."""
    section = estimates.section
    along = section.measure.along
    curves = curves_of_everyone(estimates)
    scope = f" (intervals are {section.scope})" if section.scope else ""
    sentences = []
    for curve in curves if len(curves) <= _MOST_NAMED else ():
        boundary, slope = _boundary_and_slope(curve, estimates)
        if boundary:
            result = f"the boundary is at {along} {boundary}"
        else:
            result = f"there is no boundary along {along}: {curve.not_estimable}"
        if slope:
            result += f"; the slope is {slope}"
        sentences.append(f"For {section.naming.name(curve.system)}, {result}{scope}.")
    for curve in curves:
        if curve.constant_listeners:
            constant = [printed_listener(name) for name in curve.constant_listeners.split("; ")]
            who = listed(constant) if len(constant) <= _MOST_NAMED else f"{len(constant)} listeners"
            verb = "has" if len(constant) == 1 else "have"
            sentences.append(
                f"For {section.naming.name(curve.system)}, {who} always gave one response, and so "
                f"{verb} no boundary and no part in the curve."
            )
    return sentences


def _chart(estimates: Estimates) -> CurveChart:
    """Make the chart of each system's observed percentages and fitted psychometric curve."""
    section = estimates.section
    all_points = estimates.frames["curve_points"]
    all_points = all_points[all_points["listener_type"] == section.everyone]
    curves = []
    for curve in curves_of_everyone(estimates):
        points = all_points[all_points["system"] == curve.system]
        line = []
        if curve.slope is not None:
            steps = np.linspace(points["step"].min(), points["step"].max(), _POINTS_ON_A_LINE)
            line = list(zip(steps, 100 * expit(curve.intercept + curve.slope * steps), strict=True))
        curves.append(
            Curve(
                label=section.naming.name(curve.system),
                points=list(zip(points["step"], points["percent"], strict=True)),
                line=line,
                midpoint_interval=None if curve.ci_low is None else (curve.ci_low, curve.ci_high),
            )
        )
    measure = section.measure
    return CurveChart(
        name="curves",
        caption=(
            f"{capitalised(measure.name)} along {measure.along} in {section.origin}. Points are "
            "all answers, lines the typical listener, and any bar a boundary's 95% interval."
        ),
        mark=section.source_mark,
        curves=curves,
        x_label=measure.along,
        y_label=measure.name,
    )

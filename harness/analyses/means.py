"""How well did each system do, and do the systems differ? For tests of one system at a time.

A mean is the plain mean of its cell, with an interval clustered by listener and by item.
Differences come from a linear mixed model, which is fitted to the whole section, to each domain
and to each type of listener. The same models give the adjusted means.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

import pandas as pd

from harness.analyses.base import Analysis, Estimates, SectionAnswers
from harness.analyses.cells import (
    CellAnswers,
    Subgroup,
    cells_by_subgroup,
    plain_mean,
    positions_of,
)
from harness.analyses.curve_fits import OTHER_STEPS, heard_same_steps
from harness.analyses.frames import Frames
from harness.analyses.score_tables import differences_table, main_table, mean_charts
from harness.analyses.scores import TOTAL, CellScore, contrast_frames, scores_frame, within_scale
from harness.analyses.section import Section
from harness.core.measure import Measure
from harness.core.tidy import ALL, MACHINE, UNSTATED, WITHOUT_PEOPLE
from harness.presentation.document import Presentation
from harness.presentation.numbers import number
from harness.statistics.differences import Comparison, compare_ranks, compare_systems
from harness.statistics.means import Estimate
from harness.statistics.multiplicity import holm
from harness.statistics.variances import BY_SYSTEM


class Means(Analysis):
    """The analysis of each system's mean by domain and listener type, and of their differences."""

    LISTS = ("scores", "contrasts", "listener_type_contrasts")
    IS_ESSENTIAL = True

    def applies(self, section: Section) -> bool:
        return section.has_scores and not section.measure.paired

    def estimate(self, answers: SectionAnswers) -> Frames:
        section = answers.section
        overall = compare_systems(answers.sample, main=True)
        scores = []
        differences = {}
        for subgroup, cells in cells_by_subgroup(answers.cells).items():
            if subgroup.listener_type == section.everyone:
                subgroup = subgroup._replace(listener_type=ALL)
            comparison = _compare_in_subgroup(answers, subgroup, cells, overall)
            cell_scores = _cell_scores(answers, cells, comparison, overall)
            scores.append(cell_scores)
            if comparison and (subgroup == TOTAL or not answers.context.is_brief):
                differences[subgroup] = _differences(comparison, cell_scores, answers)
        frames = {"scores": scores_frame(scores, section.decimals)}
        frames |= contrast_frames(differences, frames["scores"])
        if section.measure.is_numeric and differences[TOTAL] and not answers.context.is_brief:
            frames["contrasts"] = _with_rank_check(frames["contrasts"], answers)
        if "tests" in answers.estimates.frames:
            frames["tests"] = _with_variances(answers.estimates.frames["tests"], overall, section)
        return frames

    def present(self, estimates: Estimates) -> Presentation:
        main_charts, other_charts = mean_charts(estimates)
        shown = Presentation(
            tables=differences_table(estimates),
            charts=other_charts,
            remarks=_variance_remarks(estimates),
            methods=[*interval_methods(estimates.section), *_model_methods(estimates)],
        )
        if not estimates.section.has_main_score:
            shown.tables.insert(0, main_table(estimates))
            shown.charts += main_charts
        else:
            shown.main_tables = [main_table(estimates)]
            shown.main_charts = main_charts
        return shown


def interval_methods(section: Section) -> list[str]:
    """Return the sentences for the methods paragraph on how a mean's 95% interval is computed."""
    sentences = [
        "Means are given with 95% confidence intervals from standard errors clustered by "
        f"{_sampled_units(section)}."
    ]
    if section.measure.is_share:
        sentences.append("Percentages have Wilson intervals at the effective sample size.")
    if section.measure.contrast:
        sentences.append("The words of one set count as one item.")
    if section.source == MACHINE:
        sentences.append(
            "The machine listener heard every stimulus, and only its items are taken as sampled."
        )
    return sentences


def _compare_in_subgroup(
    answers: SectionAnswers, subgroup: Subgroup, cells: Sequence[CellAnswers], overall: Comparison
) -> Comparison | None:
    """Compare the systems within one domain or one listener type, by a mixed model of its own.

    Return `overall` if `cells` hold all the answers. Return None for a single domain of a single
    listener type, which has too few answers, and where only totals are wanted.
    """
    if ALL not in subgroup:
        return None
    positions = positions_of(cells)
    if len(positions) == len(answers.sample):
        return overall
    return None if answers.context.is_brief else compare_systems(answers.sample[positions])


def _cell_scores(
    answers: SectionAnswers,
    cells: Sequence[CellAnswers],
    comparison: Comparison | None,
    overall: Comparison,
) -> list[CellScore]:
    """Return each system's plain and adjusted mean within one domain and listener type.

    The adjustment for who heard what comes from `comparison`, the model of these cells alone, or
    without one from `overall`, the model of the whole test.
    """
    measure = answers.section.measure
    means = [plain_mean(answers.sample[cell.positions], measure) for cell in cells]
    codes = [answers.systems.index(cell.system) for cell in cells]
    if comparison:
        adjusted_values = [comparison.means[code] * measure.factor for code in codes]
    else:
        advantages = _advantages(answers, cells, overall)
        adjusted_values = [m.value - gain for m, gain in zip(means, advantages, strict=True)]
    # The effect of a batch is estimated too, which a cell's own answers know nothing of.
    least_margins = (comparison or overall).margins() if answers.section.batches[1:] else {}
    scores = []
    for cell, code, mean, value in zip(cells, codes, means, adjusted_values, strict=True):
        adjusted = _moved_to(mean, value, least_margins.get(code, 0) * measure.factor)
        scores.append(CellScore(cell, mean, within_scale(adjusted, measure)))
    return scores


def _advantages(
    answers: SectionAnswers, cells: Sequence[CellAnswers], overall: Comparison
) -> list[float]:
    """Return how much each cell's mean owes to lenient listeners or easy items, in reported units.

    A cell holds one system's answers. Each value is relative to all the `cells` together, comes
    from the whole test's model, and is 0 in a balanced design.
    """
    positions = positions_of(cells)
    if overall.fit is None or answers.sample[positions].is_balanced():
        return [0] * len(cells)
    effects = overall.fit.effects * answers.section.measure.factor
    return [effects[cell.positions].mean() - effects[positions].mean() for cell in cells]


def _moved_to(mean: Estimate, value: float, least_margin: float) -> Estimate:
    """Shift a mean and its interval to `value`, keeping at least `least_margin` on each side."""
    if mean.low is None or mean.high is None:
        return replace(mean, value=value)
    low = value - max(mean.value - mean.low, least_margin)
    high = value + max(mean.high - mean.value, least_margin)
    return replace(mean, value=value, low=low, high=high)


def _differences(
    comparison: Comparison, scores: Sequence[CellScore], answers: SectionAnswers
) -> dict[tuple[str, str], Estimate]:
    """Return the mixed model's differences by pair of system names, in the reported unit.

    Each value is the difference of two adjusted means in `scores`, which are clipped to the scale.
    """
    measure = answers.section.measure
    span = _span(measure)
    adjusted = {score.cell.system: score.adjusted.value for score in scores}
    positions = {score.cell.system: score.cell.positions for score in scores}
    differences = {}
    for (first, second), difference in comparison.differences.items():
        a, b = answers.systems[first], answers.systems[second]
        in_unit = difference.within(-span, span).scaled(measure.factor)
        differences[a, b] = in_unit.at(adjusted[a] - adjusted[b])
        if answers.section.has_curves:
            heard = (answers.rows.iloc[positions[system]] for system in (a, b))
            if not heard_same_steps(*heard):
                differences[a, b] = Estimate(adjusted[a] - adjusted[b], reason=OTHER_STEPS)
    return differences


def _span(measure: Measure) -> float:
    """Return the distance between the ends of a measure's scale, or infinity if unknown."""
    return measure.bounds[1] - measure.bounds[0] if measure.bounds else math.inf


def _with_rank_check(contrasts: pd.DataFrame, answers: SectionAnswers) -> pd.DataFrame:
    """Add `p_holm_ranks` to the overall contrasts: their Holm p values when scores are ranked."""
    on_ranks = compare_ranks(answers.sample).values()
    contrasts = contrasts.copy()
    p_values = holm([difference.p for difference in on_ranks])
    contrasts.loc[contrasts["domain"] == ALL, "p_holm_ranks"] = p_values
    return contrasts


def _with_variances(tests: pd.DataFrame, overall: Comparison, section: Section) -> pd.DataFrame:
    """Add the model's standard deviations, such as `sd_listener`, to the frame `tests`.

    For planning from a pilot, each interaction with the system also gets `upper_sd_...`: the
    square root of its variance plus that variance's standard error.
    """
    if overall.fit is None:
        return tests
    variances = overall.fit.variances
    deviations = {}
    for index, (factor, variance) in enumerate(variances.values.items()):
        name = f"sd_{factor.replace(' ', '_')}"
        deviations[name] = math.sqrt(variance) * section.measure.factor
        if factor in BY_SYSTEM.values():
            standard_error = math.sqrt(variances.covariance[index, index])
            upper = math.sqrt(variance + standard_error)
            deviations[f"upper_{name}"] = upper * section.measure.factor
    return tests.assign(variance_method=variances.method, **deviations)


def _variances(estimates: Estimates) -> tuple[str | None, Mapping[str, float]]:
    """Return the mixed model's method of estimating variances, and each random factor's SD."""
    for test in estimates.rows("tests"):
        deviations = {
            name.removeprefix("sd_").replace("_", " "): value
            for name, value in test._asdict().items()
            if name.startswith("sd_")
        }
        return test.variance_method, deviations
    return None, {}


def _variance_remarks(estimates: Estimates) -> list[str]:
    """Return a sentence listing the mixed model's standard deviations, or [] with no model."""
    method, deviations = _variances(estimates)
    decimals = estimates.section.decimals
    parts = [f"{factor} {number(value, decimals)}" for factor, value in deviations.items()]
    return [f"Standard deviations ({method}): {', '.join(parts)}."] if parts else []


def _sampled_units(section: Section) -> str:
    """Name what the intervals treat as randomly sampled: "item", or "listener and item"."""
    return "item" if section.source in (*WITHOUT_PEOPLE, UNSTATED) else "listener and item"


def _model_methods(estimates: Estimates) -> list[str]:
    """Return the sentences for the methods paragraph on how the systems were compared."""
    section = estimates.section
    if estimates.frames["contrasts"].empty:
        return []
    method, _ = _variances(estimates)
    sentences = []
    if method:
        sentences.append(
            "Systems were compared in a linear mixed model with random intercepts for "
            f"{_sampled_units(section)} and random interactions with system, as far as the design "
            "identifies them (variances by REML, scaled to the residuals of the two systems "
            "compared; Satterthwaite's degrees of freedom)."
        )
    if method == "moments":
        sentences.append(
            f"In “{section.title}”, which is large, the method of moments took the place of REML."
        )
    scores = estimates.frames["scores"]
    if ((scores["mean"] - scores["adjusted_mean"]).abs() > 0.5 * 10**-section.decimals).any():
        sentences.append("Where the data are unbalanced, differences are those of adjusted means.")
    if estimates.frames["contrasts"]["p_holm_ranks"].notna().any():
        sentences.append(
            "As a check, the overall comparisons were repeated on the ranks of the scores."
        )
    return sentences

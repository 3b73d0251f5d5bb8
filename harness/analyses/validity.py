"""How well does each objective measure agree with the listeners who heard the same stimuli?"""

from collections.abc import Sequence

import pandas as pd

from harness.analyses.base import Analysis, Context, Estimates, SectionAnswers
from harness.analyses.frames import Frames, Row, to_frame
from harness.analyses.objective import ARROWS, name_with_unit
from harness.analyses.pairs import both_ways
from harness.analyses.scores import in_rank_order, is_significant, overall_contrasts
from harness.analyses.section import Section
from harness.core.measurements import MeasureOutput
from harness.core.prose import listed, several, some
from harness.core.tidy import WITHOUT_PEOPLE
from harness.presentation.charts import Chart, ScatterChart
from harness.presentation.document import Presentation
from harness.presentation.numbers import number
from harness.presentation.tables import NO_VALUE, Cell, Table

_CLIP = ["system", "item"]
_FEWEST_TO_CORRELATE = 3
_MOST_NAMED = 12
_DECIMALS = 9
"""Rounded to these, equal means tie whatever the order in which they were summed."""


class Validity(Analysis):
    """The analysis of how well each objective measure agrees with the listeners' scores.

    It gives rank correlations, and the pairs of systems that the measure puts in the wrong order.
    """

    LISTS = ("validity",)

    def applies(self, section: Section) -> bool:
        # In a staircase a clip has no score of its own, since each listener hears another level.
        is_staircase = section.measure.kind == "threshold"
        return section.has_scores and section.source not in WITHOUT_PEOPLE and not is_staircase

    def estimate(self, answers: SectionAnswers) -> Frames:
        measurements = answers.context.measurements
        if measurements is None or measurements.table.empty:
            return {}
        values = _values_of_same_stimuli(measurements.table, answers.section, answers.context)
        listener_means = _clip_means(answers)
        summaries, details, all_clips = [], [], []
        for output in measurements.outputs:
            measured = values[values["measure"] == output.id].set_index(_CLIP)["score"]
            clips = pd.DataFrame({"value": measured, "heard": listener_means}).dropna()
            if clips.empty:
                continue
            pairs, wrong_pairs = _check_order(clips, output, answers.estimates)
            summaries.append(_summary(output, clips, pairs, wrong_pairs))
            heading = name_with_unit(output.measure)
            details.append(
                {"name": output.measure.name, "heading": heading, "is_main": output.is_main}
                | {"wrong_pairs": wrong_pairs}
            )
            all_clips.append(clips.reset_index().assign(measure=output.id))
        if not summaries:
            return {}
        return {
            "validity": to_frame(summaries),
            "validity_details": to_frame(details),
            "validity_clips": pd.concat(all_clips),
        }

    def present(self, estimates: Estimates) -> Presentation:
        measures = list(
            zip(estimates.rows("validity"), estimates.rows("validity_details"), strict=True)
        )
        if not measures:
            return Presentation()
        main = [(summary, details) for summary, details in measures if details.is_main]
        return Presentation(
            main_tables=[_table(measures, estimates.section)],
            findings=[_verdict(s, details, estimates.section) for s, details in main if s.pairs],
            charts=[_scatter(summary, details, estimates) for summary, details in main],
            methods=["Agreement with listeners is Spearman's correlation with their means."],
        )


def _values_of_same_stimuli(
    table: pd.DataFrame, section: Section, context: Context
) -> pd.DataFrame:
    """Select the objective measurements of the test and condition that `section` describes.

    Clips whose measured audio is not what listeners heard are left out, with a warning.
    """
    tests = table["test"].unique()
    # Another tool's file names its test as it likes, so a study's only test is taken for that one.
    test = tests[0] if context.measures_are_foreign and len(tests) == 1 else section.test
    values = table[(table["test"] == test) & (table["condition"] == section.condition)]
    heard = context.find_audio()
    is_remade = []
    for system, item, digest in zip(values["system"], values["item"], values["audio"], strict=True):
        file = heard.get(section.audio_key(system, item))
        is_remade.append(file is not None and file.stem != digest)
    remade = pd.Series(is_remade, values.index, dtype=bool)
    if remade.any():
        clips = sorted(set(values["system"][remade] + "/" + values["item"][remade]))
        context.warnings.append(
            f"The audio measured is not what listeners heard in {some(clips)}. Those "
            "clips count in the measures' means, but not in their validity."
        )
    return values[~remade]


def _clip_means(answers: SectionAnswers) -> "pd.Series[float]":
    """Return the listeners' mean score for each system and item, in the reported unit."""
    measure = answers.section.measure
    rows = both_ways(answers.rows, measure) if measure.paired else answers.rows
    sums = rows.assign(out_of=rows["score_max"].fillna(1)).groupby(_CLIP)[["score", "out_of"]].sum()
    return measure.factor * sums["score"] / sums["out_of"]


def _check_order(
    clips: pd.DataFrame, output: MeasureOutput, listeners: Estimates
) -> tuple[int, list[tuple[str, str]]]:
    """Count the pairs that listeners tell apart, and list those that the measure misorders.

    A pair has the listeners' better system first. It is judged on the items that both have.
    """
    measure = listeners.section.measure
    if not (measure.has_best_system and output.measure.has_best_system):
        return 0, []
    values = clips["value"].unstack("system")
    pairs, wrong_pairs = 0, []
    for contrast in filter(is_significant, overall_contrasts(listeners)):
        better, worse = in_rank_order(contrast, measure)
        if better in values and worse in values:
            gaps = (values[better] - values[worse]).dropna()
            if len(gaps):
                pairs += 1
                if output.measure.sign * round(gaps.mean(), _DECIMALS) <= 0:
                    wrong_pairs.append((better, worse))
    return pairs, wrong_pairs


def _summary(
    output: MeasureOutput, clips: pd.DataFrame, pairs: int, wrong_pairs: Sequence[tuple[str, str]]
) -> dict[str, object]:
    """Return one row of the frame `validity`: a measure's correlations and misordered pairs.

    `pairs` is the number of pairs of systems that listeners told apart.
    """
    systems = clips.groupby("system").mean()
    return {
        "measure": output.id,
        "system_correlation": _spearman(systems),
        "item_correlation": _spearman(clips),
        "systems": len(systems),
        "clips": len(clips),
        "pairs": pairs,
        "wrong_pairs": "; ".join(" > ".join(pair) for pair in wrong_pairs),
        "better": output.measure.better,
    }


def _spearman(means: pd.DataFrame) -> float | None:
    """Return Spearman's correlation of the columns `value` (measured) and `heard` (listeners').

    It is None with fewer than three rows, or if either column is constant.
    """
    ranks = means.round(_DECIMALS).rank()
    if len(ranks) < _FEWEST_TO_CORRELATE or (ranks.nunique() < 2).any():
        return None
    return float(ranks["value"].corr(ranks["heard"]))


def _table(measures: Sequence[tuple[Row, Row]], section: Section) -> Table:
    """Make the table of each objective measure's agreement with the listeners' scores."""
    has_best = section.measure.has_best_system
    rows = [
        [
            Cell(details.heading + ARROWS[summary.better]),
            _correlation_cell(summary.system_correlation),
            Cell(str(summary.systems)),
            _correlation_cell(summary.item_correlation),
            Cell(f"{summary.clips:,}"),
            Cell(f"{len(details.wrong_pairs)} of {summary.pairs}") if has_best else NO_VALUE,
        ]
        for summary, details in measures
    ]
    notes = [f"Spearman's correlation with the listeners' {section.measure.name}."]
    if has_best:
        agreeing, opposed = ("↑", "↓") if section.measure.better == "higher" else ("↓", "↑")
        notes.append(
            f"A measure that agrees with them is near +1 if marked {agreeing}, and near -1 if "
            f"marked {opposed}. Wrong pairs: of the pairs of systems that they tell apart, those "
            "that it does not put in their order."
        )
    if any(None in (s.system_correlation, s.item_correlation) for s, _ in measures):
        notes.append("n.e.: not estimable (fewer than three, or all equal).")
    return Table(
        title=section.table_title("the measures against the listeners"),
        columns=["measure", "by system", "systems", "by clip", "clips", "wrong pairs"],
        rows=rows,
        notes=notes,
        caption=f"Agreement of objective measures with the listeners of {section.origin}.",
    )


def _correlation_cell(correlation: float | None) -> Cell:
    return Cell("n.e." if correlation is None else number(correlation, 2, signed=True))


def _verdict(summary: Row, details: Row, section: Section) -> str:
    """Write whether an objective measure orders pairs of systems as the listeners did."""
    who = "listeners" if section.source == "people" else f"listeners ({section.audience})"
    told_apart = (
        f"{several(summary.pairs, 'measured pair')} that {who} told apart in “{section.title}”"
    )
    wrong_pairs = details.wrong_pairs
    if not wrong_pairs:
        return f"{details.name} agrees on the order of the {told_apart}."
    named = [" over ".join(map(section.naming.name, pair)) for pair in wrong_pairs[:_MOST_NAMED]]
    if len(wrong_pairs) > _MOST_NAMED:
        named.append(f"{len(wrong_pairs) - _MOST_NAMED} more")
    misordered = f"{len(wrong_pairs)} of the {told_apart}"
    return f"{details.name} misorders {misordered}: they put {listed(named)}."


def _scatter(summary: Row, details: Row, estimates: Estimates) -> Chart:
    """Make a scatter chart of listeners' means against an objective measure, by clip and system."""
    section = estimates.section
    clips = estimates.frames["validity_clips"]
    clips = clips[clips["measure"] == summary.measure]
    systems = clips.groupby("system")[["value", "heard"]].mean()
    systems = systems.sort_values("heard", ascending=False, kind="stable")
    names = map(section.naming.name, systems.index)
    key = "; ".join(f"{position}, {name}" for position, name in enumerate(names, 1))
    return ScatterChart(
        name=f"validity {summary.measure[:60]}",
        caption=(
            f"The computed {details.name} against the listeners of {section.origin}. Dots are "
            f"clips, and circles are the means of systems: {key}."
        ),
        mark=section.source_mark,
        dots=list(zip(clips["value"], clips["heard"], strict=True)),
        circles=list(zip(systems["value"], systems["heard"], strict=True)),
        x_label=f"{details.heading} (computed)",
        y_label=name_with_unit(section.measure),
    )

"""Is one system answered more slowly than another? For choices that have a reaction time.

Reaction times are skewed, so their logarithms are analysed as any other score would be, and the
results are turned back into ms. A mean is therefore a geometric mean.
"""

import math
from dataclasses import replace

import numpy as np
import pandas as pd

from harness.analyses.base import Analysis, Context, Estimates, SectionAnswers
from harness.analyses.claims import absolute_difference, corrected_p
from harness.analyses.frames import Frames, Row, to_frame
from harness.analyses.means import Means
from harness.analyses.score_tables import differences_table, main_table
from harness.analyses.scores import in_rank_order, is_significant, overall_contrasts
from harness.analyses.section import Section
from harness.core.measure import Measure
from harness.core.prose import several
from harness.core.tidy import ALL, WITHOUT_PEOPLE
from harness.presentation.document import Presentation
from harness.statistics.means import ALPHA

SHORTEST_MS = 150
"""A quicker answer was begun before the sound could be heard."""
LONGEST_WAIT_MS = 5000
"""An answer that comes longer than this after the sound's end is a lapse of attention."""

_MEASURE = Measure("reaction time", "quantity", unit="ms", better="neither")
_SCORE_COLUMNS = [
    *("mean", "adjusted_mean", "ci_low", "ci_high"),
    *("estimate", "estimate_ci_low", "estimate_ci_high"),
]
_MOST_NAMED = 6
_NOTABLE_LENGTH_SHARE = 0.1


class ReactionTimes(Analysis):
    """The analysis of each system's geometric mean reaction time in ms, and their differences."""

    LISTS = ("reaction_times", "reaction_time_contrasts")

    def applies(self, section: Section) -> bool:
        measure = section.measure
        is_choice = section.has_scores and measure.kind in ("correct", "category")
        return is_choice and not measure.paired and section.source not in WITHOUT_PEOPLE

    def estimate(self, answers: SectionAnswers) -> Frames:
        rows = timed_answers(answers.rows, answers.section.measure)
        times = rows["reaction_ms"]
        sound_ms = 1000 * rows["audio_seconds"].fillna(0)
        is_kept = is_within_limits(rows)
        if not is_kept.any():
            return {}
        logs = rows[is_kept].assign(score=np.log(times[is_kept]), score_max=np.nan)
        # In logarithms, three decimals are about a ms.
        section = replace(answers.section, measure=_MEASURE, decimals=3)
        in_logs = Means().estimate(SectionAnswers(logs, Estimates(section), Context(is_brief=True)))
        scores = in_logs["scores"]
        scores[_SCORE_COLUMNS] = np.exp(scores[_SCORE_COLUMNS].astype(float))
        lengths = sound_ms[is_kept].groupby(logs["system"]).mean()
        missing = int(times.isna().sum())
        counts = {"kept": len(logs), "missing": missing, "trimmed": len(rows) - len(logs) - missing}
        knows_sounds = rows["audio_seconds"].notna().any()
        return {
            "reaction_times": scores,
            "reaction_time_contrasts": _contrasts_in_ms(in_logs["contrasts"], scores, lengths),
            "reaction_time_counts": to_frame([{**counts, "knows_sounds": knows_sounds}]),
        }

    def present(self, estimates: Estimates) -> Presentation:
        if "reaction_times" not in estimates.frames:
            return Presentation()
        section = replace(estimates.section, measure=_MEASURE, decimals=0)
        frames = {
            "scores": estimates.frames["reaction_times"],
            "contrasts": estimates.frames["reaction_time_contrasts"],
        }
        times = Estimates(section, frames)
        [counts] = estimates.rows("reaction_time_counts")
        answers = "right answers" if estimates.section.measure.kind == "correct" else "answers"
        note = (
            f"These are geometric means over {counts.kept:,} {answers}. "
            f"Left out were {several(counts.trimmed, 'time')} outside the limits, and "
            f"{several(counts.missing, 'answer')} with no time."
        )
        means = main_table(times)
        tables = [replace(means, notes=[note, *means.notes])]
        for table in differences_table(times, only_totals=True):
            tables.append(replace(table, title=section.table_title("differences in reaction time")))
        significant = list(filter(is_significant, overall_contrasts(times)))
        significant.sort(key=lambda contrast: -abs(contrast.difference))
        origin, longest = "taken as the file gives them", f"{LONGEST_WAIT_MS / 1000:g} s"
        if counts.knows_sounds:
            origin = "measured from the start of the sound"
            longest += " after the sound's end"
        method = (
            f"Reaction times of {answers} were {origin}. Those under {SHORTEST_MS} ms, or more "
            f"than {longest}, were left out."
        )
        if overall_contrasts(times):
            method += (
                " The logarithms of the rest were compared in a linear mixed model, as an outcome "
                f"of its own at the {ALPHA:.0%} level, with Holm's correction."
            )
        return Presentation(
            findings=[_sentence(contrast, section) for contrast in significant[:_MOST_NAMED]],
            tables=tables,
            methods=[method],
        )


def timed_answers(rows: pd.DataFrame, measure: Measure) -> pd.DataFrame:
    """Select the answers whose times are analysed: the right ones, or all if none can be right."""
    return rows[rows["score"] == 1] if measure.kind == "correct" else rows


def is_within_limits(rows: pd.DataFrame) -> "pd.Series[bool]":
    """Mask the answers timed between `SHORTEST_MS` and `LONGEST_WAIT_MS` past the sound's end."""
    longest_ms = 1000 * rows["audio_seconds"].fillna(0) + LONGEST_WAIT_MS
    return rows["reaction_ms"].between(SHORTEST_MS, longest_ms)


def _contrasts_in_ms(
    in_logs: pd.DataFrame, scores: pd.DataFrame, lengths: "pd.Series[float]"
) -> pd.DataFrame:
    """Convert differences in log reaction time to differences of geometric means, in ms.

    `scores` holds the geometric means. `lengths` is each system's mean audio length in ms, from
    which the column `audio_difference` is added.
    """
    totals = scores[(scores["domain"] == ALL) & (scores["listener_type"] == ALL)]
    means = totals.set_index("system")["adjusted_mean"]
    first, second = in_logs["a"].map(means), in_logs["b"].map(means)
    # The logarithmic mean of two times is the factor that turns their log ratio into ms.
    ms_per_log = ((first - second) / in_logs["difference"]).where(in_logs["difference"] != 0, first)
    in_ms = {name: in_logs[name] * ms_per_log for name in ("difference", "se", "ci_low", "ci_high")}
    return in_logs.assign(
        **in_ms,
        p_corrected=in_logs["p_holm"],
        log_difference=in_logs["difference"],
        log_se=in_logs["se"],
        audio_difference=in_logs["a"].map(lengths) - in_logs["b"].map(lengths),
    )


def _sentence(contrast: Row, section: Section) -> str:
    """Write which of two systems was answered more slowly, noting a gap in their audio lengths."""
    slower, quicker = map(section.naming.name, in_rank_order(contrast, section.measure))
    size, low, high = absolute_difference(contrast.difference, contrast.ci_low, contrast.ci_high)
    interval = f"95% interval {low:.0f} to {high:.0f} {section.scope}".rstrip()
    sentence = (
        f"{slower} was answered {size:.0f} ms later than {quicker} "
        f"({interval}, {corrected_p(contrast)})."
    )
    longer_ms = contrast.audio_difference * math.copysign(1, contrast.difference)
    if abs(longer_ms) > _NOTABLE_LENGTH_SHARE * size:
        length = f"{abs(longer_ms):.0f} ms {'longer' if longer_ms > 0 else 'shorter'}"
        sentence += f" Times run from the start of a sound, and its sounds are {length}."
    return sentence

"""What was the test, how large was it, and how well did its listeners agree?"""

import pandas as pd

from harness.analyses.base import Analysis, Estimates, SectionAnswers
from harness.analyses.cells import LISTENER_CODE
from harness.analyses.frames import Frames, to_frame
from harness.analyses.pairs import one_way
from harness.analyses.section import Section
from harness.core.prose import several
from harness.core.table import as_text
from harness.core.tidy import WITHOUT_PEOPLE
from harness.presentation.document import Presentation
from harness.presentation.numbers import number
from harness.statistics.agreement import krippendorff_alpha


class Overview(Analysis):
    """The analysis that records a test's protocol, scale, size and listener agreement.

    They make the one row of the frame `tests`, to which the mixed model later adds its variances.
    """

    LISTS = ("tests",)

    def applies(self, section: Section) -> bool:
        return section.has_scores

    def estimate(self, answers: SectionAnswers) -> Frames:
        section, measure = answers.section, answers.section.measure
        record = {
            "protocol": section.protocol,
            "measure": measure.name,
            "scale": [end * measure.factor for end in measure.bounds] if measure.bounds else None,
            "better": measure.better,
            "n": section.counts.answers,
            "listeners": section.counts.listeners,
            "items": section.counts.items,
            "unfinished_listeners": _count_unfinished(answers.rows),
            "agreement": _agreement(answers),
            "variance_method": None,
        }
        return {"tests": to_frame([record])}

    def present(self, estimates: Estimates) -> Presentation:
        section = estimates.section
        [test] = estimates.rows("tests")
        remarks = [f"{section.extent} ({section.audience})."]
        if test.agreement is not None:
            alpha = number(test.agreement, 2)
            remarks.append(
                "Agreement between listeners (Krippendorff's alpha, on each one's first answer to "
                f"a stimulus): {alpha}."
            )
        method = f"For “{section.title}”, {section.extent} were analysed"
        listener_types = estimates.frames["scores"]["listener_type"].unique()[1:]
        if len(listener_types):
            method += f" (listener types: {', '.join(listener_types)})"
        if section.source_mark:
            method += f", from {section.audience}"
        if test.unfinished_listeners:
            unfinished = several(test.unfinished_listeners, "listener")
            method += f"; these include the answers of {unfinished} who did not finish the study"
        methods = [f"{method}."]
        if section.scope:
            methods.append(
                f"For lack of ids, the intervals of “{section.title}” are {section.scope}."
            )
        return Presentation(remarks=remarks, methods=methods)


def _count_unfinished(rows: pd.DataFrame) -> int:
    """Count the listeners in these rows who did not reach the end of the study."""
    if "finished" not in rows:
        return 0
    is_unfinished = (as_text(rows["finished"]) == "0") & ~rows["source"].isin(WITHOUT_PEOPLE)
    return rows["listener"][is_unfinished & (rows["listener"] != "")].nunique()


def _agreement(answers: SectionAnswers) -> float | None:
    """Return the agreement between listeners, as Krippendorff's alpha.

    It is None for machine or computed scores, for staircases, and where listener or item ids are
    missing.
    """
    section, rows = answers.section, answers.rows
    if section.source in WITHOUT_PEOPLE or section.scope or section.measure.kind == "threshold":
        return None
    if section.measure.paired:
        rows = one_way(rows, section.measure)
    return krippendorff_alpha(
        score=(rows["score"] / rows["score_max"].fillna(1)).to_numpy(),
        stimulus=rows.groupby(["system", "other_system", "item"], sort=False).ngroup().to_numpy(),
        listener=rows[LISTENER_CODE].to_numpy(),
    )

"""Who was excluded or flagged, and does any result rest on leaving them out?"""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import pandas as pd

from harness.analyses.base import Estimates
from harness.analyses.curves import curves_of_everyone, curves_table
from harness.analyses.frames import Frames
from harness.analyses.results import Results, StudyAnalysis
from harness.analyses.score_tables import MOST_ACROSS, differences_table, main_table
from harness.analyses.scores import is_significant, overall_contrasts, totals
from harness.core.prose import listed, printed_listener, several
from harness.core.tidy import UNSTATED, WITHOUT_PEOPLE
from harness.presentation.document import Chapter, Presentation
from harness.presentation.tables import Cell, Table
from harness.screening.verdicts import Verdict


class Exclusions(StudyAnalysis):
    """The report's chapter on excluded and flagged listeners, with scores that include them all."""

    def frames(self, results: Results) -> Frames:
        verdicts = results.verdicts or ()
        return {
            "excluded": _by_listener(verdict for verdict in verdicts if verdict.excluded),
            "flagged": _by_listener(verdict for verdict in verdicts if not verdict.excluded),
        }

    def present(self, results: Results) -> Chapter | None:
        if not (results.tests or results.unscreened):
            return None
        shown = Presentation()
        summary = _summary(results.verdicts)
        if results.verdicts:
            shown.findings = [summary, *_effect_of_screening(results)]
            shown.tables.append(_verdicts_table(results.verdicts))
        else:
            shown.remarks = [summary]
        for estimates in results.unscreened:
            section = replace(estimates.section, remark=", with the excluded")
            everyone = replace(estimates, section=section)
            if results.tests:
                shown.tables.append(main_table(everyone, only_totals=True))
            else:  # Screening has left nobody, so these are the only results.
                shown.main_tables.append(main_table(everyone))
            if everyone.rows("curves"):
                shown.tables.append(curves_table(everyone))
            if len(totals(everyone)) <= MOST_ACROSS:
                shown.tables += differences_table(everyone, only_totals=True)
        sources = {estimates.section.source for estimates in (*results.tests, *results.unscreened)}
        if sources - {*WITHOUT_PEOPLE, UNSTATED}:
            shown.methods = [summary, *_grounds(results.verdicts or ())]
        return Chapter("Screening", shown)


def _by_listener(verdicts: Iterable[Verdict]) -> pd.DataFrame:
    """Make a frame with a row per listener, joining the reasons why screening caught them."""
    reasons: dict[str, list[str]] = {}
    for verdict in verdicts:
        reasons.setdefault(verdict.listener, []).append(verdict.reason)
    rows = [(listener, "; ".join(texts)) for listener, texts in reasons.items()]
    return pd.DataFrame(rows, columns=["listener", "reason"])


def _summary(verdicts: Sequence[Verdict] | None) -> str:
    """Say how many listeners were excluded and flagged. None means that none were screened."""
    if verdicts is None:
        return "Listeners were not screened."
    excluded = {verdict.listener for verdict in verdicts if verdict.excluded}
    flagged = {verdict.listener for verdict in verdicts} - excluded
    summary = f"Screening excluded {several(len(excluded), 'listener') if excluded else 'nobody'}"
    if flagged:
        summary += f", and flagged {len(flagged):,} whose answers were kept"
    return f"{summary}."


def _grounds(verdicts: Sequence[Verdict]) -> list[str]:
    """Return a sentence listing the rules that excluded listeners, or [] if none was excluded."""
    grounds = list(dict.fromkeys(verdict.grounds for verdict in verdicts if verdict.excluded))
    return [f"The grounds were {listed(grounds)}."] if grounds else []


def _effect_of_screening(results: Results) -> list[str]:
    """Say whether the overall differences, or any boundaries, rest on leaving listeners out."""
    if not (results.unscreened and results.scored_tests):
        return []
    sentences = []
    kept, everyone = _differences(results.scored_tests), _differences(results.unscreened)
    if changed := sum(kept.get(pair) != everyone.get(pair) for pair in kept | everyone):
        pairs = several(changed, "pair")
        sentences.append(f"With the excluded back in, the verdict changes on {pairs} of systems.")
    elif any(map(overall_contrasts, results.scored_tests)):
        sentences.append("With the excluded back in, no overall verdict on two systems changes.")
    if changed := len(_boundaries(results.scored_tests) ^ _boundaries(results.unscreened)):
        curves = several(changed, "curve")
        sentences.append(f"For {curves}, whether there is a boundary depends on the exclusions.")
    return sentences


def _boundaries(tests: Iterable[Estimates]) -> set[tuple[str, ...]]:
    """Return the test, source of answers and system of each curve that has a boundary."""
    return {
        (estimates.section.title, estimates.section.source, curve.system)
        for estimates in tests
        for curve in curves_of_everyone(estimates)
        if curve.boundary is not None
    }


def _differences(tests: Iterable[Estimates]) -> dict[tuple[str, ...], bool]:
    """Map each pair of systems that differs significantly to whether the first scored higher.

    A key holds the test's title, the source of its answers, and the two systems.
    """
    return {
        (estimates.section.title, estimates.section.source, c.a, c.b): c.difference > 0
        for estimates in tests
        for c in overall_contrasts(estimates)
        if is_significant(c)
    }


def _verdicts_table(verdicts: Sequence[Verdict]) -> Table:
    """Make the table of each excluded or flagged listener, with the reason."""
    rows = [
        [
            Cell(printed_listener(v.listener)),
            Cell("excluded" if v.excluded else "flagged"),
            Cell(v.reason),
        ]
        for v in verdicts
    ]
    notes = []
    if not all(verdict.excluded for verdict in verdicts):
        notes.append("The answers of a listener who is only flagged are scored.")
    return Table(
        title="Screening",
        columns=["listener", "outcome", "reason"],
        rows=rows,
        stubs=3,
        notes=notes,
    )

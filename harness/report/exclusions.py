"""What screening did, in sentences."""

from harness.analysis.results import Results, Section
from harness.core.prose import several


def screening_summary(results: Results) -> str:
    if results.screening is None:
        return "Listeners were not screened."
    excluded = {finding.listener for finding in results.screening if finding.excluded}
    flagged = {finding.listener for finding in results.screening} - excluded
    kept = f", and flagged {len(flagged):,} whose answers were kept" if flagged else ""
    return (
        f"Screening excluded {several(len(excluded), 'listener') if excluded else 'nobody'}{kept}."
    )


def changed_by_screening(results: Results) -> str:
    """Whether any verdict rests on who was excluded. Empty if nobody was."""

    def verdicts(sections: tuple[Section, ...]) -> set[tuple[str, ...]]:
        return {
            (section.title, section.source, *contrast.in_order())
            for section in sections
            for contrast in section.overall_contrasts
            if contrast.significant
        }

    if not (results.unscreened and results.sections):
        return ""
    differing = verdicts(results.sections) ^ verdicts(results.unscreened)
    changed = len({(test, source, frozenset(pair)) for test, source, *pair in differing})
    outcome = (
        f"the verdict changes on {several(changed, 'pair')} of systems"
        if changed
        else "no verdict changes"
    )
    return f"With the excluded back in, {outcome}."

"""How the study was run and analysed, in a paragraph for a paper."""

import platform
from collections.abc import Iterator
from importlib.metadata import version

from harness.analysis.results import Results, Section
from harness.core.tidy import MACHINE
from harness.report import phrases
from harness.report.findings import screening_summary
from harness.report.phrases import several

WHY = (
    "Answers are not independent: listeners differ, items differ, and each has its own taste for "
    "a system. An interval over raw answers ignores that and is too narrow, often by half. The "
    "intervals here are for the result that new listeners would give on new items. Means are "
    "plain means; differences come from the model, which evens out who heard what, so in an "
    "unbalanced study they may depart a little from the differences of the means."
)


def paragraph(results: Results) -> str:
    """A paragraph for a paper."""
    tests = [
        f"“{section.title}” ({section.measure.name}; "
        f"{several(len(section.totals), 'system')}) had {phrases.extent(section.counts)}"
        f"{_types(section)}."
        + ("" if section.source == "people" else f" They are from {phrases.audience(section)}.")
        for section in results.sections
    ]
    reasons = sorted({_rule(f.reason) for f in results.screening or () if f.excluded})
    software = ", ".join(f"{name} {version(name)}" for name in ("numpy", "scipy", "statsmodels"))
    return " ".join(
        [
            *results.facts.methods,
            *(f"The test {test}" for test in tests),
            screening_summary(results),
            *([f"The grounds for exclusion were: {'; '.join(reasons)}."] if reasons else []),
            *_statistics(results.sections),
            f"The analysis used escucha {version('escucha')} "
            f"(Python {platform.python_version()}, {software}).",
        ]
    )


def _rule(reason: str) -> str:
    """A finding's reason without the one listener's figures."""
    return reason.split(":")[0].split(" (")[0].split(" on ")[0]


def _types(section: Section) -> str:
    types = [s.listener_type for s in section.scores if s.listener_type != section.everyone]
    return f" (listener types: {', '.join(dict.fromkeys(types))})" if types else ""


def _statistics(sections: tuple[Section, ...]) -> Iterator[str]:
    yield (
        "Means are over all answers. Their 95% intervals are clustered by both listener and item, "
        "with Satterthwaite's degrees of freedom."
    )
    if any(section.measure.is_share for section in sections):
        yield "Percentages have Wilson intervals at the effective sample size."
    if any(section.measure.contrast for section in sections):
        yield "The words of one set count as one item."
    if any(section.source == MACHINE for section in sections):
        yield "A machine listener hears every stimulus, and only its items are taken as sampled."
    if fitted := [section.variances for section in sections if section.variances]:
        how = " or, in the larger tests, ".join(sorted({variances.method for variances in fitted}))
        yield (
            "Systems were compared in a linear mixed model with random effects of listener, item, "
            "listener by system and item by system, as far as the design identifies them "
            f"(variances by {how.replace('moments', 'the method of moments')}; Satterthwaite's t "
            "and F tests; each contrast's error scaled to the scatter of its own two systems)."
        )
    if any(section.pairs for section in sections):
        yield "Each pair of systems was tested against chance or indifference, clustered likewise."
    if any(section.details.worths for section in sections):
        yield "Worths are Bradley-Terry's, with a tie as half a win for each system."
    yield "Holm's method corrects p values over the pairs of systems in each test and domain."
    if any(c.p_rank is not None for section in sections for c in section.contrasts):
        yield "As ratings are ordinal, the comparisons were repeated on their ranks."

"""How the study was run and analysed, in a paragraph for a paper."""

import platform
from collections.abc import Iterator, Sequence
from importlib.metadata import version

from harness.analysis.results import Results, Section
from harness.core.prose import listed
from harness.core.tidy import MACHINE, UNSTATED, WITHOUT_PEOPLE
from harness.report import objective, phrases, stopping
from harness.report.exclusions import screening_summary

WHY = (
    "Answers are not independent: listeners differ, items differ, and each may suit one system "
    "better than another. An interval over raw answers ignores that and is too narrow, often by "
    "half. The intervals here are for the result that new listeners would give on new items. In a "
    "balanced design, a difference is that of the plain means. Otherwise it is that of the "
    "adjusted means, which even out who heard what, and count each word set about alike."
)
_GROUNDS = {
    "failed the headphone check": "failing the headphone check",
    "failed": "failing attention checks",
    "hasty": "answering before the audio had ended on over 10% of trials",
    "constant": "giving the same answer on 95% of trials or more",
    "poor agreement": "poor agreement with the other listeners",
    "hidden reference": "rating the hidden reference under 90 on over 15% of items",
    "mid anchor": "rating the mid anchor over 90 on over 15% of items",
    "no discrimination": "not grading the systems under the hidden reference (one-sided t test)",
}
"""By how a listener's reason begins."""


def paragraph(results: Results) -> str:
    sections = results.sections or results.unscreened
    excluded = (verdict.reason for verdict in results.screening or () if verdict.excluded)
    grounds = list(dict.fromkeys(map(_grounds, excluded)))
    software = ", ".join(f"{name} {version(name)}" for name in ("numpy", "scipy", "statsmodels"))
    listened = any(section.source not in (*WITHOUT_PEOPLE, UNSTATED) for section in sections)
    return " ".join(
        [
            *_design(results, sections),
            *([screening_summary(results)] if listened else []),
            *([f"The grounds were {listed(grounds)}."] if grounds else []),
            *map(_extent, results.sections),
            *_statistics(results.sections, "listener and item" if listened else "item"),
            *stopping.methods_sentences(results),
            *objective.methods_sentences(results),
            f"The analysis used escucha {version('escucha')} "
            f"(Python {platform.python_version()}, {software}).",
        ]
    )


def _design(results: Results, sections: Sequence[Section]) -> Iterator[str]:
    """Each version that is scored, and no other. A later one tells only what is new in it."""
    facts, said = results.facts, set[str]()
    versions = sorted(
        {name for section in sections for name in section.versions},
        key=lambda name: (len(name), name),
    )
    for name in versions:
        own = facts.other_methods.get(name, facts.methods)
        new = [sentence for sentence in own if sentence not in said]
        if versions[1:] and own:
            difference = "was the same but for this" if new else "had the same design"
            yield f"Version {name} {difference if said else 'was as follows'}."
        yield from new
        said = set(own)


def _grounds(reason: str) -> str:
    return next((text for start, text in _GROUNDS.items() if reason.startswith(start)), reason)


def _extent(section: Section) -> str:
    types = [s.listener_type for s in section.scores if s.listener_type != section.everyone]
    kinds = f" (listener types: {', '.join(dict.fromkeys(types))})" if types else ""
    whose = f", from {phrases.audience(section)}" if section.source in phrases.NOT_PEOPLE else ""
    return f"For “{section.title}”, {phrases.extent(section)} were analysed{kinds}{whose}."


def _statistics(sections: Sequence[Section], sampled: str) -> Iterator[str]:
    yield (
        f"Means are given with 95% confidence intervals from standard errors clustered by {sampled}"
        + ", and percentages with Wilson intervals at the effective sample size"
        * any(section.measure.is_share for section in sections)
        + "."
    )
    if any(section.measure.contrast for section in sections):
        yield "The words of one set count as one item."
    if any(section.source == MACHINE for section in sections):
        yield "The machine listener heard every stimulus, and only its items are taken as sampled."
    if fitted := [section.variances for section in sections if section.variances]:
        how = " or, in the larger tests, ".join(sorted({variances.method for variances in fitted}))
        yield (
            f"Systems were compared in a linear mixed model with random intercepts for {sampled} "
            "and random interactions with system, as far as the design identifies them (variances "
            f"by {how.replace('moments', 'the method of moments')}, scaled to the residuals of the "
            "two systems compared; Satterthwaite's degrees of freedom)."
        )
    if any(section.versions[1:] for section in sections):
        yield (
            "Answers from before and after an amendment were pooled"
            + ", and the model has a fixed effect for the version"
            * any(s.versions[1:] and s.variances is not None for s in sections)
            + "."
        )
    scores = ((score, s.measure.decimals) for s in sections if not s.pairs for score in s.scores)
    if any(phrases.is_adjusted(*score) for score in scores):
        yield "Where the data are unbalanced, differences are those of the adjusted means."
    if any(section.pairs and not section.modelled for section in sections):
        yield "Each pair of systems was tested against chance or indifference, clustered likewise."
    if any(section.modelled for section in sections):
        yield (
            "Where pairs were chosen adaptively, all scores and differences come from one scale of "
            "the systems: Bradley-Terry's for choices, under a normal prior of estimated "
            "spread, and least squares for ratings. Its errors are clustered likewise."
        )
    if any(section.measure.detection for section in sections):
        yield (
            "d′ is z(hits) less z(false alarms) over all listeners, with half an answer added to "
            "each count."
        )
    if any(section.details.curves for section in sections):
        yield (
            "Curves are logistic mixed models with a random intercept and slope for each listener "
            "(Laplace approximation). A boundary's interval is by the delta method, and allows for "
            "the items where a step has several."
        )
    if any(section.measure.kind == "threshold" for section in sections):
        yield (
            "Each listener's threshold for each system is the midpoint of a logistic curve fitted "
            "to that track, with one slope for the whole test."
        )
    if any(section.details.worths for section in sections):
        yield "Worths are Bradley-Terry's, with a tie as half a win for each system."
    if any(
        len(section.overall_contrasts) > 1 or "condition" in section.labels for section in sections
    ):
        yield "In each test, Holm's method corrects the p values for the number of comparisons."
    if any(section.details.interactions for section in sections):
        yield (
            "Comparisons within domains or listener types, and interactions, are corrected by "
            "Holm's method for their own number. They are reported only if the systems differ "
            "overall at the 5% level, or in those parts at the 0.5% level."
        )
    if any(c.p_rank is not None for section in sections for c in section.contrasts):
        yield "As a check, the overall comparisons were repeated on the ranks of the scores."

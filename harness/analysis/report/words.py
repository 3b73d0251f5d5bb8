"""The findings and the methods, in sentences."""

import platform
from collections.abc import Iterator
from importlib.metadata import version

from harness.analysis.inference.differences import Dependence
from harness.analysis.inference.means import ALPHA
from harness.analysis.report import phrases
from harness.analysis.report.phrases import figure, interval, listed, p_clause, several
from harness.analysis.results import Contrast, Results, Score, Section

_MOST_NAMED = 6

WHY = (
    "Answers are not independent: listeners differ, items differ, and each has its own taste for "
    "a system. An interval over raw answers ignores that and is too narrow, often by half. The "
    "intervals here are for the result that new listeners would give on new items. Means are "
    "plain means; differences come from the model, which evens out who heard what, so in an "
    "unbalanced study they may depart a little from the differences of the means."
)


def findings(results: Results, section: Section) -> str:
    """What one test shows, in a short paragraph."""
    return " ".join([*_standing(results, section), *_dependences(section)])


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
            (phrases.heading(section), section.source, *_in_rank(contrast))
            for section in sections
            for contrast in section.overall_contrasts
            if contrast.significant
        }

    if not (results.unscreened and results.sections):
        return ""
    changed = len(verdicts(results.sections) ^ verdicts(results.unscreened))
    outcome = (
        f"the verdict changes on {several(changed, 'pair')} of systems"
        if changed
        else "no verdict changes"
    )
    return f"With the excluded back in, {outcome}."


def methods(results: Results) -> str:
    """A paragraph for a paper."""
    tests = [
        f"“{phrases.heading(section)}” ({section.measure.label}; "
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
    if any(section.measure.share for section in sections):
        yield "Percentages have Wilson intervals at the effective sample size."
    if any(section.protocol in ("rhyme", "stress") for section in sections):
        yield "The words of one set count as one item."
    if any(section.source == "machine" for section in sections):
        yield "For the machine listener, only items are taken as sampled."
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


def _standing(results: Results, section: Section) -> Iterator[str]:
    totals, contrasts = section.totals, section.overall_contrasts
    tested = [contrast for contrast in contrasts if contrast.p_holm is not None]

    def scored(score: Score) -> str:
        return f"{results.name(score.system)} {_amount(score.mean.value, section)}"

    if len(totals) <= _MOST_NAMED:
        yield f"{phrases.opening(section.measure.label)}: {', '.join(map(scored, totals))}."
    else:
        highest, lowest = scored(totals[0]), scored(totals[-1])
        yield f"Of {len(totals)} systems, the highest is {highest} and the lowest {lowest}."
    if not tested:
        if contrasts:
            yield f"Whether they differ is not estimable: {contrasts[0].difference.reason}."
    elif len(totals) == 2:
        yield _verdict(results, section, tested[0])
    else:
        yield from _groups(results, section, tested)
    ranked = [c for c in tested if c.p_rank is not None]
    if doubted := sum(c.significant != ((c.p_rank or 0) < ALPHA) for c in ranked):
        yield f"On ranks alone the verdict differs for {several(doubted, 'pair')}."


def _amount(value: float, section: Section) -> str:
    return figure(value, section.measure.decimals) + ("%" if section.measure.unit == 100 else "")


def _in_rank(contrast: Contrast) -> tuple[str, str]:
    return (contrast.a, contrast.b) if contrast.difference.value >= 0 else (contrast.b, contrast.a)


def _verdict(results: Results, section: Section, contrast: Contrast) -> str:
    high, low = map(results.name, _in_rank(contrast))
    gap, decimals, p = contrast.difference, section.measure.decimals, p_clause(contrast.p_holm)
    if section.protocol == "abx":
        heard = contrast.significant and gap.value > 0
        return (
            f"{high} and {low} were {'' if heard else 'not '}told apart better than chance ({p})."
        )
    gap = gap.scaled(-1) if gap.value < 0 else gap
    size = f"{figure(gap.value, decimals)} points {interval(gap, decimals)}, {p}"
    if contrast.significant:
        return f"{high} is ahead of {low} by {size}."
    return f"{high} and {low} cannot be told apart: the gap is {size}."


def _groups(results: Results, section: Section, tested: list[Contrast]) -> Iterator[str]:
    differing = sum(contrast.significant for contrast in tested)
    yield f"After Holm's correction, {differing:,} of {several(len(tested), 'pair')} differ."
    groups = [list(map(results.name, group)) for group in section.groups()]
    alike = [group for group in groups if len(group) > 1]
    if sum(map(len, alike)) <= 2 * _MOST_NAMED:
        yield from (f"{listed(group)} cannot be told apart." for group in alike)
    elif 1 < len(groups[0]) <= _MOST_NAMED:
        yield f"At the top, {listed(groups[0])} cannot be told apart."
    elif groups[0][1:]:
        yield f"The top {len(groups[0])} cannot be told apart."


def _dependences(section: Section) -> Iterator[str]:
    for factor, test in section.details.dependences.items():
        if test.p is not None:
            yield _dependence(factor.replace("_", " "), test, test.p)


def _dependence(factor: str, test: Dependence, p: float) -> str:
    evidence = f"F({test.df1}, {test.df2:.0f}) = {test.f:.2f}, {p_clause(p)}"
    if p < ALPHA:
        return f"The gap between systems depends on the {factor} ({evidence})."
    return f"There is no evidence that the gap depends on the {factor} ({evidence})."


def description(section: Section) -> str:
    """How much was heard, where the variation lies, and how well listeners agree."""
    sentences = [f"{phrases.extent(section.counts)} ({phrases.audience(section)})."]
    if variances := section.variances:
        unit, decimals = section.measure.unit, section.measure.decimals
        spreads = [f"{k} {figure(v**0.5 * unit, decimals)}" for k, v in variances.values.items()]
        sentences.append(f"Standard deviations ({variances.method}): {', '.join(spreads)}.")
    if (alpha := section.details.agreement) is not None:
        sentences.append(f"Agreement between listeners (Krippendorff's alpha): {figure(alpha, 2)}.")
    for factor, test in section.details.dependences.items():
        if test.reason:
            what = factor.replace("_", " ")
            sentences.append(
                f"Whether the gap depends on the {what} is not estimable: {test.reason}."
            )
    return " ".join(sentences)

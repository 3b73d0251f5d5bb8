"""The findings, in sentences."""

from collections.abc import Iterator

from harness.analysis.concordance import concordance
from harness.analysis.inference.differences import Interaction
from harness.analysis.inference.means import ALPHA
from harness.analysis.results import Contrast, Results, Score, Section
from harness.core.tidy import ALL
from harness.report import phrases
from harness.report.phrases import figure, interval, listed, p_clause, several

_MOST_NAMED = 6


def findings(results: Results, section: Section) -> str:
    """What one test shows, in a short paragraph."""
    return " ".join(
        [*_standing(results, section), *_interactions(section), *_beside_people(results, section)]
    )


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
            (section.title, section.source, *_in_rank(contrast))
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


def _standing(results: Results, section: Section) -> Iterator[str]:
    totals, contrasts = section.totals, section.overall_contrasts
    tested = [contrast for contrast in contrasts if contrast.p_holm is not None]
    label = phrases.opening(section.measure.name)

    def scored(score: Score) -> str:
        return f"{results.name(score.system)} {_amount(score.mean.value, section)}"

    pairs = [p for p in section.pairs if (p.domain, p.listener_type) == (ALL, section.everyone)]
    if len(pairs) == 1:
        rivals = f"{results.name(pairs[0].system)} against {results.name(pairs[0].other_system)}"
        yield f"{label}, {rivals}: {_amount(pairs[0].mean.value, section)}."
    elif len(totals) <= _MOST_NAMED:
        yield f"{label}: {', '.join(map(scored, totals))}."
    else:
        highest, lowest = scored(totals[0]), scored(totals[-1])
        yield f"Of {len(totals)} systems, the best is {highest} and the worst {lowest}."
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
    return figure(value, section.measure.decimals) + ("%" if section.measure.factor == 100 else "")


def _in_rank(contrast: Contrast) -> tuple[str, str]:
    return (contrast.a, contrast.b) if contrast.difference.value >= 0 else (contrast.b, contrast.a)


def _verdict(results: Results, section: Section, contrast: Contrast) -> str:
    high, low = map(results.name, _in_rank(contrast)[:: section.measure.sign])
    gap, decimals, p = contrast.difference, section.measure.decimals, p_clause(contrast.p_holm)
    if section.measure.paired and not section.measure.is_contest:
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


def _beside_people(results: Results, section: Section) -> Iterator[str]:
    if found := concordance(section, (*results.sections, *results.overall)):
        gap = figure(found.mean_gap, section.measure.decimals, signed=True)
        r = "" if found.correlation is None else f", with r = {figure(found.correlation, 2)}"
        yield f"Over {several(found.cells, 'cell')}, the machine lies {gap} points from people{r}."
        if found.pairs:
            told = several(found.pairs, "pair")
            yield f"Of the {told} that people tell apart, it orders {found.pairs_in_order} alike."


def _interactions(section: Section) -> Iterator[str]:
    for factor, test in section.details.interactions.items():
        if test.p is not None:
            yield _interaction(factor.replace("_", " "), test, test.p)


def _interaction(factor: str, test: Interaction, p: float) -> str:
    evidence = f"F({test.df1}, {test.df2:.0f}) = {test.f:.2f}, {p_clause(p)}"
    if p < ALPHA:
        return f"The gap between systems depends on the {factor} ({evidence})."
    return f"There is no evidence that the gap depends on the {factor} ({evidence})."


def description(section: Section) -> str:
    """How much was heard, where the variation lies, and how well listeners agree."""
    sentences = [f"{phrases.extent(section.counts)} ({phrases.audience(section)})."]
    if variances := section.variances:
        unit, decimals = section.measure.factor, section.measure.decimals
        spreads = [f"{k} {figure(v**0.5 * unit, decimals)}" for k, v in variances.values.items()]
        sentences.append(f"Standard deviations ({variances.method}): {', '.join(spreads)}.")
    if (alpha := section.details.agreement) is not None:
        sentences.append(f"Agreement between listeners (Krippendorff's alpha): {figure(alpha, 2)}.")
    for factor, test in section.details.interactions.items():
        if test.reason:
            what = factor.replace("_", " ")
            sentences.append(
                f"Whether the gap depends on the {what} is not estimable: {test.reason}."
            )
    return " ".join(sentences)

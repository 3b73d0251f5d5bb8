"""The findings: who is better, where, for whom and by how much."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import chain

from harness.analysis.concordance import concordance
from harness.analysis.inference.differences import Interaction
from harness.analysis.inference.means import ALPHA, Mean
from harness.analysis.results import Contrast, Results, Score, Section
from harness.core.measure import Measure
from harness.core.prose import capitalised, listed, several
from harness.core.tidy import ALL
from harness.report import phrases
from harness.report.curves import curve_sentences
from harness.report.phrases import figure, is_adjusted, p_clause
from harness.report.stopping import within_margin

_MOST_NAMED = 6
"""The most systems, or pairs of them, that a summary names one by one."""


@dataclass(frozen=True)
class Finding:
    """A pair that the report tells apart."""

    contrast: Contrast
    better: str
    worse: str
    text: str


def findings(results: Results, section: Section) -> list[Finding]:
    """In domains, then overall, then for listener types."""
    found = []
    domains = section.distinct_domains
    for contrast in (*section.contrasts, *section.type_contrasts):
        if contrast.significant and contrast.domain in domains and section.ranks_systems:
            better, worse = contrast.in_order(section.measure.sign)
            claim = _claim(results.name(better), results.name(worse), contrast, section)
            found.append(Finding(contrast, better, worse, _placed(section, contrast, claim)))
    return found


def summary(results: Results, section: Section) -> list[str]:
    """What one test shows, in sentences. If that depends on the domain, this comes first."""
    if section.details.curves:
        return list(curve_sentences(results, section))
    found = findings(results, section)
    overall = [f for f in found if f.contrast.domain == f.contrast.listener_type == ALL]
    parts = {
        "domain": [f for f in found if f.contrast.domain != ALL],
        "listener_type": [f for f in found if f.contrast.listener_type != ALL],
    }
    first, last, level = [], [], []
    for factor in dict.fromkeys([*parts, *section.details.interactions]):
        test, name = (
            section.details.interactions.get(factor, Interaction()),
            factor.replace("_", " "),
        )
        if test.p_corrected is not None and test.p_corrected < ALPHA:
            evidence = (
                f"F({test.df1}, {test.df2:.0f}) = {test.f:.2f}, {_p(test.p, test.p_corrected)}"
            )
            first.append(f"The gap between systems depends on the {name} ({evidence}).")
            first += _largest(parts.get(factor, []))
        else:
            last += _agreeing(results, parts.get(factor, []), overall)
            level += [name] * (test.p is not None)
    if level:
        last.append(f"The gap is not shown to depend on the {' or the '.join(level)}.")
    standing = _standing(results, section, overall, split=len(found) > len(overall))
    standing = chain(standing, within_margin(results, section))
    return [*first, *standing, *last, *_shifts(section), *_beside_people(results, section)]


def description(section: Section) -> str:
    """How much was heard, where the variation lies, and how well listeners agree."""
    sentences = [f"{phrases.extent(section)} ({phrases.audience(section)})."]
    if variances := section.variances:
        factor, decimals = section.measure.factor, section.measure.decimals
        spreads = [f"{k} {figure(v**0.5 * factor, decimals)}" for k, v in variances.values.items()]
        sentences.append(f"Standard deviations ({variances.method}): {', '.join(spreads)}.")
    if (alpha := section.details.agreement) is not None:
        sentences.append(f"Agreement between listeners (Krippendorff's alpha): {figure(alpha, 2)}.")
    for name, test in section.details.interactions.items():
        outcome = (
            f"not estimable ({test.reason})"
            if test.reason
            else (
                f"F({test.df1}, {test.df2:.0f}) = {test.f:.2f}, {p_clause(test.p)}, "
                f"corrected {p_clause(test.p_corrected)}"
            )
        )
        sentences.append(f"Interaction of system and {name.replace('_', ' ')}: {outcome}.")
    return " ".join(sentences)


def _claim(better: str, worse: str, contrast: Contrast, section: Section) -> str:
    gap, measure = _positive(contrast.difference), section.measure
    if measure.kind == "category" and measure.better == "higher":
        # The difference of two shares that add up to 100, as the winner's share.
        gap = gap.scaled(0.5, origin=-measure.factor)
        chosen = "would be chosen" if section.modelled else "was chosen"
        claim = f"{better} {chosen} over {worse} in {_amount(gap.value, measure)} of comparisons"
    elif (measure.contrast or measure.kind == "count") and measure.better == "higher":
        claim = f"{better} was {_size(gap, measure)} more intelligible than {worse}"
    else:
        claim = f"{better} is ahead of {worse} by {_size(gap, measure)}"
    return f"{claim} ({_evidence(gap, contrast, measure)})."


def _placed(section: Section, contrast: Contrast, claim: str) -> str:
    places = [
        f"{'in the' if name == 'condition' else 'for'} {name.replace('_', ' ')} “{value}”"
        for name, value in section.labels.items()
    ]
    places += [f"in the domain “{contrast.domain}”"] * (contrast.domain != ALL)
    places += [f"for listeners of type “{contrast.listener_type}”"] * (
        contrast.listener_type != ALL
    )
    return f"{capitalised(', '.join(places))}, {claim}" if places else claim


def _positive(gap: Mean) -> Mean:
    return gap.scaled(-1) if gap.value < 0 else gap


def _amount(value: float, measure: Measure) -> str:
    return f"{figure(value, measure.decimals)} {measure.unit}".replace(" %", "%").rstrip()


def _size(gap: Mean, measure: Measure) -> str:
    unit = measure.unit.replace("%", "percentage points") or "points" * (measure.kind == "rating")
    return f"{figure(gap.value, measure.decimals)} {unit}".rstrip()


def _evidence(gap: Mean, contrast: Contrast, measure: Measure) -> str:
    low, high = (figure(end or 0, measure.decimals) for end in (gap.low, gap.high))
    return f"95% interval {low} to {high}, {_p(contrast.difference.p, contrast.p_corrected)}"


def _p(plain: float | None, corrected: float | None) -> str:
    return f"{'' if plain == corrected else 'corrected '}{p_clause(corrected)}"


def _largest(found: Sequence[Finding]) -> list[str]:
    most = 2 * _MOST_NAMED
    if len(found) <= most:
        return [finding.text for finding in found]
    largest = sorted(found, key=lambda f: -abs(f.contrast.difference.value))[:_MOST_NAMED]
    rest = f"Those are the largest of {len(found):,} such differences, which findings.csv lists."
    return [*(finding.text for finding in largest), rest]


def _agreeing(results: Results, found: Sequence[Finding], overall: Sequence[Finding]) -> list[str]:
    """Parts that only repeat an overall finding are named briefly, and any others in full."""
    repeats: dict[tuple[str, str], list[str]] = {(f.better, f.worse): [] for f in overall}
    others = []
    for finding in found:
        c = finding.contrast
        if (pair := (finding.better, finding.worse)) in repeats:
            repeats[pair].append(f"“{c.listener_type if c.domain == ALL else c.domain}”")
        else:
            others.append(finding)
    brief = [
        f"{results.name(better)} is also ahead of {results.name(worse)} within {listed(parts)}."
        for (better, worse), parts in repeats.items()
        if parts
    ]
    return [*(brief if len(brief) <= _MOST_NAMED // 2 else ()), *_largest(others)]


def _standing(
    results: Results, section: Section, overall: Sequence[Finding], *, split: bool
) -> Iterator[str]:
    """The totals. `split` says that some domain or listener type has a finding of its own."""
    measure, totals, contrasts = section.measure, section.totals, section.overall_contrasts
    tested = [contrast for contrast in contrasts if contrast.p_holm is not None]

    def scored(score: Score) -> str:
        adjusted = f" (adjusted {_amount(score.adjusted, measure)})"
        shown = f"{results.name(score.system)} {_amount(score.mean.value, measure)}"
        return shown + adjusted * is_adjusted(score, measure.decimals)

    label = capitalised(measure.name) + ", where lower is better" * (measure.better == "lower")
    label += " against all the others, by the model" * section.modelled
    pairs = [p for p in section.pairs if (p.domain, p.listener_type) == (ALL, section.everyone)]
    if len(pairs) == 1:
        rivals = f"{results.name(pairs[0].system)} against {results.name(pairs[0].other_system)}"
        yield f"{label}, {rivals}: {_amount(pairs[0].mean.value, measure)}."
    elif len(totals) <= _MOST_NAMED:
        yield f"{label}: {', '.join(map(scored, totals))}."
    else:
        ends = f"from {scored(totals[0])} to {scored(totals[-1])}"
        yield f"{label}, of {len(totals)} systems: {ends}."
    if contrasts and not tested:
        yield f"Whether they differ is not estimable: {contrasts[0].difference.reason}."
    elif measure.tells_apart:
        yield from _told_apart(results, tested)
    elif tested and not section.ranks_systems:
        differ = sum(contrast.significant for contrast in tested)
        yield f"It differs in {differ or 'none'} of {several(len(tested), 'pair')} of systems."
    elif len(tested) == 1 and not overall:
        yield _tie(results, section, tested[0], split=split)
    elif len(tested) == 1:
        yield overall[0].text
    elif tested:
        yield from _several_pairs(results, section, overall, len(tested))
    ranked = [c for c in tested if c.p_rank is not None and c.p_holm is not None]
    if doubted := sum(((c.p_holm or 0) < ALPHA) != ((c.p_rank or 0) < ALPHA) for c in ranked):
        yield f"On ranks alone the verdict differs for {several(doubted, 'pair')}."


def _tie(results: Results, section: Section, contrast: Contrast, *, split: bool) -> str:
    pair, measure = map(results.name, contrast.in_order(section.measure.sign)), section.measure
    gap = _positive(contrast.difference)
    verdict = "Overall, neither {} nor {} is ahead" if split else "{} and {} cannot be told apart"
    size = f"{_size(gap, measure)} ({_evidence(gap, contrast, measure)})"
    return f"{verdict.format(*pair)}: the gap is {size}."


def _told_apart(results: Results, tested: Sequence[Contrast]) -> Iterator[str]:
    if len(tested) > _MOST_NAMED:
        told = sum(contrast.significant for contrast in tested)
        yield f"{told:,} of {len(tested):,} pairs were told apart better than chance."
        return
    for c in tested:
        pair, p = f"{results.name(c.a)} and {results.name(c.b)}", _p(c.difference.p, c.p_corrected)
        yield f"{pair} were {'' if c.significant else 'not '}told apart better than chance ({p})."


def _several_pairs(
    results: Results, section: Section, overall: Sequence[Finding], tested: int
) -> Iterator[str]:
    ranks = {score.system: rank for rank, score in enumerate(section.totals)}
    differ = "differs" if len(overall) == 1 else "differ"
    yield f"Overall, {len(overall) or 'none'} of the {tested:,} pairs {differ} after correction."
    in_rank = sorted(overall, key=lambda f: (ranks[f.better], ranks[f.worse]))
    if len(overall) > _MOST_NAMED:
        # The nearest rival that each of the leading systems is ahead of.
        nearest = {finding.better: finding for finding in reversed(in_rank)}
        in_rank = list(nearest.values())[::-1][: _MOST_NAMED // 2]
    yield from (finding.text for finding in in_rank)
    if against := sum(ranks[f.better] > ranks[f.worse] for f in overall):
        yield f"For {several(against, 'pair')}, the direct comparison goes against the ranking."
    groups = [list(map(results.name, group)) for group in section.groups()] if overall else []
    alike = [group for group in groups if len(group) > 1]
    if sum(map(len, alike)) <= 2 * _MOST_NAMED:
        yield from (f"{listed(group)} cannot be told apart overall." for group in alike)
    elif 1 < len(groups[0]) <= _MOST_NAMED:
        yield f"At the top, {listed(groups[0])} cannot be told apart."
    elif groups[0][1:]:
        yield f"{groups[0][0]} and {len(groups[0]) - 1} others cannot be told apart."


def _shifts(section: Section) -> Iterator[str]:
    for version, shift in section.details.shifts.items():
        if shift.p is not None and shift.p < ALPHA:
            gap, measure = _positive(shift), section.measure
            low, high = (figure(end or 0, measure.decimals) for end in (gap.low, gap.high))
            yield (
                f"The versions disagree in level: the same systems scored {_size(gap, measure)} "
                f"{'higher' if shift.value > 0 else 'lower'} in version {version} than in version "
                f"{section.versions[0]} (95% interval {low} to {high}). Adjusted means and "
                "differences allow for that."
            )


def _beside_people(results: Results, section: Section) -> Iterator[str]:
    if found := concordance(section, (*results.sections, *results.overall)):
        gap = figure(found.mean_gap, section.measure.decimals, signed=True)
        r = "" if found.correlation is None else f", with r = {figure(found.correlation, 2)}"
        yield f"Over {several(found.cells, 'cell')}, the machine lies {gap} points from people{r}."
        if found.pairs:
            told = several(found.pairs, "pair")
            yield f"Of the {told} that people tell apart, it orders {found.pairs_in_order} alike."

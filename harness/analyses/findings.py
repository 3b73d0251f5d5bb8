"""What does the test show, in sentences?

Every contrast that holds after correction is a finding. They are told in the order in which they
matter to a reader, and not by their size: a reversal between domains, listener types or conditions
comes before a large gap that is the same everywhere.
"""

from collections.abc import Sequence
from math import comb

import pandas as pd

from harness.analyses.base import Analysis, Estimates, SectionAnswers
from harness.analyses.claims import claim_sentence, corrected_p, score_in_words, size_with_evidence
from harness.analyses.frames import Frames, Row
from harness.analyses.interactions import f_statistic
from harness.analyses.pairs import is_modelled
from harness.analyses.ranking import groups_of
from harness.analyses.score_tables import systems_for_display
from harness.analyses.scores import (
    are_all_linked,
    domains_shown,
    in_rank_order,
    is_significant,
    overall_contrasts,
    totals,
)
from harness.analyses.section import Section
from harness.core.prose import capitalised, listed, several
from harness.core.tidy import ALL
from harness.presentation.document import Presentation
from harness.statistics.means import ALPHA

_MOST_NAMED = 6
"""The most systems, or pairs of them, that are named one by one."""
_OVERALL = "overall"
_PART_FACTORS = ("domain", "listener_type")
_CLAIM_COLUMNS = ["domain", "listener_type", "better", "worse", "factor", "size", "sentence"]


class Findings(Analysis):
    """The analysis that writes a sentence for each significant difference between two systems."""

    LISTS = ("findings",)
    IS_ESSENTIAL = True

    def applies(self, section: Section) -> bool:
        return section.has_scores

    def estimate_conditions(self, conditions: Sequence[SectionAnswers]) -> list[Frames]:
        all_claims = [_claims(answers.estimates) for answers in conditions]
        overall_wins = _wins(pd.concat(all_claims), _OVERALL)
        frames = []
        for answers, claims in zip(conditions, all_claims, strict=True):
            claims = claims.assign(reversal=_reversals(claims, overall_wins))
            claims = claims.sort_values("reversal", key=pd.Series.isna, kind="stable")
            frames.append({"claims": claims, "findings": _published(claims, answers.section)})
        return frames

    def present(self, estimates: Estimates) -> Presentation:
        if not estimates.section.has_main_score:
            return Presentation()
        claims = estimates.rows("claims")
        opening = _reversal_sentences(claims, estimates.section)
        closing = []
        independent_of = []
        interactions = {test.factor: test for test in estimates.rows("interactions")}
        for factor in dict.fromkeys([*_PART_FACTORS, *interactions]):
            test = interactions.get(factor)
            in_parts = [claim for claim in claims if claim.factor == factor and not claim.reversal]
            if test and is_significant(test):
                opening += _dependence_sentences(test, in_parts, claims, estimates)
            else:
                closing += _part_sentences(in_parts, claims, estimates.section)
                if test and test.p is not None and not _reverses_by(factor, claims):
                    independent_of.append(factor.replace("_", " "))
        if independent_of:
            factors = " or the ".join(independent_of)
            closing.append(f"The gap is not shown to depend on the {factors}.")
        overall = [_totals_sentence(estimates), *_overall_sentences(estimates, claims)]
        return Presentation(findings=[*opening, *overall, *closing])


def _claims(estimates: Estimates) -> pd.DataFrame:
    """Make a frame of claims: the significant differences between systems, each with a sentence.

    Those within domains come first, then the overall ones, then those for listener types.
    """
    section = estimates.section
    domains = domains_shown(estimates)
    modelled = _is_modelled(estimates)
    contrasts = [(ALL, c) for c in estimates.rows("contrasts") if c.domain in domains]
    contrasts += [(c.listener_type, c) for c in estimates.rows("listener_type_contrasts")]
    records = []
    for listener_type, contrast in contrasts if section.measure.orders_systems else ():
        if not is_significant(contrast):
            continue
        if listener_type != ALL:
            factor = "listener_type"
        else:
            factor = _OVERALL if contrast.domain == ALL else "domain"
        better, worse = in_rank_order(contrast, section.measure)
        sentence = claim_sentence(contrast, listener_type, section, modelled=modelled)
        size = abs(contrast.difference)
        records.append([contrast.domain, listener_type, better, worse, factor, size, sentence])
    return pd.DataFrame(records, columns=_CLAIM_COLUMNS, dtype=object)


def _wins(claims: pd.DataFrame, factor: str) -> set[tuple[str, str]]:
    """Return the (better, worse) systems of the significant differences whose factor is `factor`.

    The factor is "overall", "domain" or "listener_type".
    """
    chosen = claims[claims["factor"] == factor]
    return set(zip(chosen["better"], chosen["worse"], strict=True))


def _reversals(claims: pd.DataFrame, overall_wins: set[tuple[str, str]]) -> "pd.Series[str]":
    """For each significant difference, name the factor with which it reverses, or else None.

    A difference reverses if the opposite order is significant elsewhere. `overall_wins` holds the
    (better, worse) systems of the overall differences in all the test's listening conditions.
    """
    wins = {factor: _wins(claims, factor) for factor in _PART_FACTORS}
    here_overall = _wins(claims, _OVERALL)
    reversals: list[str | None] = []
    for better, worse, factor in zip(
        claims["better"], claims["worse"], claims["factor"], strict=True
    ):
        opposite = (worse, better)
        if factor == _OVERALL:
            reversals.append("condition" if opposite in overall_wins else None)
        else:
            is_reversed = opposite in wins[factor] or opposite in here_overall
            reversals.append(factor if is_reversed else None)
    return pd.Series(reversals, claims.index, dtype=object)


def _published(claims: pd.DataFrame, section: Section) -> pd.DataFrame:
    """Make the frame `findings` from the significant differences, for the JSON and CSV output.

    If the scores are not people's, each sentence says so.
    """
    texts = list(claims["sentence"])
    if section.source_mark:
        texts = [f"{text.removesuffix('.')} ({section.audience})." for text in texts]
    return claims[["domain", "listener_type", "better", "worse", "reversal"]].assign(text=texts)


def _is_modelled(estimates: Estimates) -> bool:
    """Return whether a test's scores come from a scale fitted to adaptively chosen pairs."""
    section = estimates.section
    return section.measure.paired and is_modelled(section, estimates.frames["pairs"])


def _reverses_by(factor: str, claims: Sequence[Row]) -> bool:
    """Return whether the order of any two systems reverses with `factor`, such as the domain."""
    return any(claim.reversal == factor for claim in claims)


def _reversal_sentences(claims: Sequence[Row], section: Section) -> list[str]:
    """Write sentences on pairs of systems whose order reverses, with the gaps that show it."""
    reversals: dict[tuple[str, tuple[str, ...]], list[Row]] = {}
    for claim in claims:
        if claim.reversal:
            pair = tuple(section.naming.arranged([claim.better, claim.worse]))
            reversals.setdefault((claim.reversal, pair), []).append(claim)
    sentences = []
    for (factor, pair), evidence in list(reversals.items())[:_MOST_NAMED]:
        names = " and ".join(map(section.naming.name, pair))
        sentences.append(f"The order of {names} reverses with the {factor.replace('_', ' ')}.")
        if factor != "condition":  # That claim is an overall one, which follows anyway.
            sentences += _largest(evidence)
    if len(reversals) > _MOST_NAMED:
        more = several(len(reversals) - _MOST_NAMED, "more reversal")
        sentences.append(f"findings.csv lists {more}.")
    return sentences


def _dependence_sentences(
    test: Row, in_parts: Sequence[Row], claims: Sequence[Row], estimates: Estimates
) -> list[str]:
    """Write sentences saying that the gap between systems depends on a factor, with examples.

    `test` is the factor's significant interaction. `in_parts` are the significant differences
    within its levels, and `claims` are all the significant differences of the listening test.
    """
    factor = test.factor.replace("_", " ")
    evidence = f"{f_statistic(test)}, {corrected_p(test)}"
    sentences = [f"The gap between systems depends on the {factor} ({evidence})."]
    if test.factor == "listener_type":
        sentences += _who_told_systems_apart(estimates)
    overall = {(claim.better, claim.worse) for claim in claims if claim.factor == _OVERALL}
    only_in_part = [claim for claim in in_parts if (claim.better, claim.worse) not in overall]
    # Among many claims, those that only repeat an overall one would bury the others.
    has_news = only_in_part or _reverses_by(test.factor, claims)
    is_crowded = len(in_parts) > _MOST_NAMED
    return sentences + _largest(only_in_part if has_news and is_crowded else in_parts)


def _who_told_systems_apart(estimates: Estimates) -> list[str]:
    """Return a sentence naming the listener types who told systems apart, if only some did."""
    tested = [c for c in estimates.rows("listener_type_contrasts") if c.p is not None]
    telling = {c.listener_type: None for c in tested if is_significant(c)}
    others = {c.listener_type: None for c in tested if c.listener_type not in telling}
    if not (telling and others):
        return []
    return [
        f"Only listeners of type {_quoted(list(telling))} told the systems apart: among those of "
        f"type {_quoted(list(others))}, no difference was found."
    ]


def _quoted(names: Sequence[str]) -> str:
    """Join names in quotation marks, as in “a”, “b” and “c”."""
    return listed([f"“{name}”" for name in names])


def _largest(claims: Sequence[Row]) -> list[str]:
    """Return the sentences of some significant differences, or of only the largest if many."""
    if len(claims) <= 2 * _MOST_NAMED:
        return [claim.sentence for claim in claims]
    largest = sorted(claims, key=lambda claim: -claim.size)[:_MOST_NAMED]
    rest = f"Those are the largest of {len(claims):,} such differences, which findings.csv lists."
    return [*(claim.sentence for claim in largest), rest]


def _part_sentences(in_parts: Sequence[Row], claims: Sequence[Row], section: Section) -> list[str]:
    """Write sentences on `in_parts`, the significant differences within domains or listener types.

    One that only repeats an overall difference among `claims` is mentioned briefly, or dropped if
    there are many.
    """
    repeats: dict[tuple[str, str], list[str]] = {
        (claim.better, claim.worse): [] for claim in claims if claim.factor == _OVERALL
    }
    others = []
    for claim in in_parts:
        if (claim.better, claim.worse) in repeats:
            repeats[claim.better, claim.worse].append(getattr(claim, claim.factor))
        else:
            others.append(claim)
    name = section.naming.name
    also = "is also ahead of" if section.measure.has_best_system else "also scored higher than"
    brief = [
        f"{name(better)} {also} {name(worse)} within {_quoted(parts)}."
        for (better, worse), parts in repeats.items()
        if parts
    ]
    if len(brief) > _MOST_NAMED // 2:
        brief = []
    return brief + _largest(others)


def _totals_sentence(estimates: Estimates) -> str:
    """Write a sentence with each system's overall score, or only the first and last of many."""
    section, measure = estimates.section, estimates.section.measure
    name = section.naming.name
    label = capitalised(measure.name)
    if measure.better == "lower":
        label += ", where lower is better"
    if _is_modelled(estimates):
        label += " against all the others, by the model"
    is_total = (ALL, section.everyone)
    pairs = [p for p in estimates.rows("pairs") if (p.domain, p.listener_type) == is_total]
    if len(pairs) == 1:
        [pair] = pairs
        rivals = f"{name(pair.system)} against {name(pair.other_system)}"
        return f"{label}, {rivals}: {score_in_words(pair.mean, section)}."
    scores = totals(estimates)
    if scores[0].is_adjusted:
        label += ", adjusted"
    in_words = {s.system: f"{name(s.system)} {score_in_words(s.estimate, section)}" for s in scores}
    if len(scores) <= _MOST_NAMED:
        return f"{label}: {', '.join(in_words[s] for s in systems_for_display(estimates))}."
    first, *_, last = in_words.values()
    return f"{label}, of {len(scores)} systems: from {first} to {last}."


def _overall_sentences(estimates: Estimates, claims: Sequence[Row]) -> list[str]:
    """Write sentences on which systems differ over all domains and listeners together."""
    section, measure = estimates.section, estimates.section.measure
    contrasts = overall_contrasts(estimates)
    tested = [contrast for contrast in contrasts if contrast.p is not None]
    overall = [claim for claim in claims if claim.factor == _OVERALL]
    if not tested:
        reasons = [contrast.not_estimable for contrast in contrasts[:1]]
        sentences = [f"Whether they differ is not estimable: {reason}." for reason in reasons]
    elif measure.is_discrimination:
        sentences = _discrimination_sentences(tested, section)
    elif not measure.orders_systems:
        sentences = _category_sentences(tested, section)
    elif len(tested) > 1:
        sentences = _several_pairs_sentences(estimates, overall, len(tested))
    elif overall:
        sentences = [overall[0].sentence]
    else:
        sentences = [_tie_sentence(tested[0], section, differ_in_parts=bool(claims))]
    if measure.orders_systems and not measure.paired and _differs_from_table(estimates, tested):
        sentences.append(
            "The systems did not have quite the same listeners and items. Differences allow for "
            "that, so they are not exactly the gaps between the means."
        )
    if not measure.paired and not are_all_linked(estimates):
        unlinked = several(comb(len(totals(estimates)), 2) - len(contrasts), "pair")
        sentences.append(
            f"Not compared: {unlinked} of systems, whose listeners had no system in common. "
            "Their means are not on one scale."
        )
    on_ranks = [contrast for contrast in tested if contrast.p_holm_ranks is not None]
    if disputed := [c for c in on_ranks if (c.p_holm < ALPHA) != (c.p_holm_ranks < ALPHA)]:
        pairs = several(len(disputed), "pair")
        if len(disputed) == 1:
            name = section.naming.name
            pairs += f", {name(disputed[0].a)} and {name(disputed[0].b)}"
        sentences.append(f"On ranks alone the verdict differs for {pairs}.")
    return sentences


def _differs_from_table(estimates: Estimates, contrasts: Sequence[Row]) -> bool:
    """Return whether a difference departs, by more than rounding, from the two means shown."""
    shown = {score.system: score.estimate for score in totals(estimates)}
    rounding = 2 * 10**-estimates.section.decimals
    return any(abs(shown[c.a] - shown[c.b] - c.difference) > rounding for c in contrasts)


def _tie_sentence(contrast: Row, section: Section, *, differ_in_parts: bool) -> str:
    """Write the sentence that two systems do not differ significantly overall, with their gap.

    `differ_in_parts` says that they do differ within some domain or listener type.
    """
    first, second = map(section.naming.name, in_rank_order(contrast, section.measure))
    if not differ_in_parts:
        verdict = f"{first} and {second} cannot be told apart"
    elif section.measure.has_best_system:
        verdict = f"Overall, neither {first} nor {second} is ahead"
    else:
        verdict = f"Overall, neither {first} nor {second} is shown to score higher"
    return f"{verdict}: the gap is {size_with_evidence(contrast, section)}."


def _category_sentences(tested: Sequence[Row], section: Section) -> list[str]:
    """Write sentences on which systems drew a response more often, calling neither better."""
    significant = sorted(filter(is_significant, tested), key=lambda c: -abs(c.difference))
    if not significant:
        gap = f": the gap is {size_with_evidence(tested[0], section)}" if len(tested) == 1 else ""
        return [f"It is not shown to differ between the systems{gap}."]
    sentences = []
    for contrast in significant[:_MOST_NAMED]:
        pair = (contrast.a, contrast.b) if contrast.difference > 0 else (contrast.b, contrast.a)
        higher, lower = map(section.naming.name, pair)
        size = size_with_evidence(contrast, section)
        sentences.append(f"It is higher for {higher} than for {lower}, by {size}.")
    if len(significant) > _MOST_NAMED:
        sentences.append(f"In all, it differs in {len(significant)} of {len(tested)} pairs.")
    return sentences


def _discrimination_sentences(tested: Sequence[Row], section: Section) -> list[str]:
    """Write whether each pair of systems was told apart above chance, or just how many were."""
    if len(tested) > _MOST_NAMED:
        told_apart = sum(map(is_significant, tested))
        return [f"{told_apart:,} of {len(tested):,} pairs were told apart better than chance."]
    name = section.naming.name
    sentences = []
    for contrast in tested:
        were = "were" if is_significant(contrast) else "were not"
        evidence = f"{corrected_p(contrast)} {section.scope}".rstrip()
        pair = f"{name(contrast.a)} and {name(contrast.b)}"
        sentences.append(f"{pair} {were} told apart better than chance ({evidence}).")
    return sentences


def _several_pairs_sentences(
    estimates: Estimates, overall: Sequence[Row], tested: int
) -> list[str]:
    """Write sentences on how many pairs of systems differ overall, and on which do or tie.

    `overall` holds the significant differences, and `tested` is the number of pairs compared.
    """
    ranks = {score.system: rank for rank, score in enumerate(totals(estimates))}
    differ = "differs" if len(overall) == 1 else "differ"
    pairs = f"{tested:,} pairs"
    if tested < comb(len(ranks), 2):
        pairs += " that could be tested"
    sentences = [f"Overall, {len(overall) or 'none'} of the {pairs} {differ} after correction."]
    claims = sorted(overall, key=lambda claim: (ranks[claim.better], ranks[claim.worse]))
    if len(claims) > _MOST_NAMED:
        # For each of the leading systems, the nearest rival that it is ahead of.
        nearest: dict[str, Row] = {}
        for claim in claims:
            nearest.setdefault(claim.better, claim)
        claims = list(nearest.values())[: _MOST_NAMED // 2]
    sentences += [claim.sentence for claim in claims]
    if upsets := sum(ranks[claim.better] > ranks[claim.worse] for claim in overall):
        sentences.append(
            f"For {several(upsets, 'pair')}, the direct comparison goes against the ranking."
        )
    return sentences + (_group_sentences(estimates) if overall else [])


def _group_sentences(estimates: Estimates) -> list[str]:
    """Write a sentence for each group of systems that tie, or for only the top group of many."""
    name = estimates.section.naming.name
    groups = [list(map(name, group)) for group in groups_of(estimates)]
    ties = [group for group in groups if len(group) > 1]
    if sum(map(len, ties)) <= 2 * _MOST_NAMED:
        return [f"{listed(group)} cannot be told apart overall." for group in ties]
    top = groups[0]
    if len(top) > _MOST_NAMED:
        return [f"{top[0]} and {len(top) - 1} others cannot be told apart."]
    return [f"At the top, {listed(top)} cannot be told apart."] if len(top) > 1 else []

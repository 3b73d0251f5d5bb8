"""One error rate for all that a report claims of a test.

The pairs of systems are compared overall, by Holm's method across the test's conditions. Claims
about domains, listener types or an interaction are made only once there is evidence that the
systems differ at all, so that equal systems are told apart in little more than 5% of reports.
Each of those families is then corrected by Holm's method too.
"""

from collections.abc import Sequence
from dataclasses import replace

from harness.analysis.inference.differences import Interaction, holm
from harness.analysis.results import Contrast, Section
from harness.core.tidy import ALL

_SHARE_FOR_PARTS = 0.1
"""Where no pair differs overall, the parts are tested at this share of the level between them."""


def corrected(sections: Sequence[Section]) -> list[Section]:
    """The sections of one test's conditions, with every `p_corrected` filled in."""
    families = {
        ALL: [c for s in sections for c in s.overall_contrasts],
        "domain": [c for s in sections for c in s.contrasts if c.domain != ALL],
        "listener_type": [c for s in sections for c in s.type_contrasts],
    }
    by_holm = {
        id(contrast): p
        for family in families.values()
        for contrast, p in zip(family, holm([c.difference.p for c in family]), strict=True)
    }
    interactions = [one for s in sections for one in s.details.interactions.items()]
    evidence = {}
    for factor in {factor for factor, _ in interactions}:
        own = [test for name, test in interactions if name == factor]
        by_holm |= zip(map(id, own), holm([test.p for test in own]), strict=True)
        evidence[factor] = _least(by_holm, [*own, *families.get(factor, ())])
    of_parts = min(evidence.values(), default=1) * len(evidence) / _SHARE_FOR_PARTS
    any_difference = min(_least(by_holm, families[ALL]), of_parts)

    def p_of(test: Contrast | Interaction) -> float | None:
        p = by_holm[id(test)]
        overall = isinstance(test, Contrast) and test.domain == test.listener_type == ALL
        return p if p is None or overall else max(p, any_difference)

    def judged(section: Section, contrast: Contrast) -> Contrast:
        p = p_of(contrast)
        # Doing worse than chance is no evidence that two systems can be told apart.
        unheard = p is not None and section.measure.tells_apart and contrast.difference.value < 0
        return replace(contrast, p_corrected=1 if unheard else p)

    return [
        replace(
            s,
            contrasts=tuple(judged(s, c) for c in s.contrasts),
            type_contrasts=tuple(judged(s, c) for c in s.type_contrasts),
            details=replace(
                s.details,
                interactions={
                    factor: replace(test, p_corrected=p_of(test))
                    for factor, test in s.details.interactions.items()
                },
            ),
        )
        for s in sections
    ]


def _least(corrected: dict[int, float | None], tests: Sequence[object]) -> float:
    return min((p for test in tests if (p := corrected[id(test)]) is not None), default=1)

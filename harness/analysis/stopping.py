"""A study that stops when it knows: planned looks, and intervals that allow for them."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, replace
from math import inf
from typing import Literal

from scipy.special import stdtrit

from harness.analysis.answers import in_order
from harness.analysis.inference.means import ALPHA, Mean
from harness.analysis.results import Contrast, Section
from harness.core.looks import COST_OF_LOOKS
from harness.core.tidy import WITHOUT_PEOPLE

AT_THE_FLOOR = 0.8
"""With this share of a variance due to the items, listeners can narrow an interval by a tenth."""
FEWEST_FOR_FLOOR = 30
"""With fewer listeners, that share is too rough to give up on."""

Verdict = Literal["told apart", "within the margin", "at the floor", "open"]


@dataclass(frozen=True)
class Standing:
    """How near a study is to its answer."""

    verdicts: Counter[Verdict]
    """How many pairs have each."""
    listeners: int
    needed: list[float]
    """For each unsettled pair, roughly how many would do in all if its gap stayed as it is."""

    @property
    def is_answered(self) -> bool:
        return bool(self.verdicts) and not (self.verdicts["open"] or self.verdicts["at the floor"])

    @property
    def is_over(self) -> bool:
        """Whether there is nothing more that listeners could settle."""
        return bool(self.verdicts) and not self.verdicts["open"]


def allowing_for_looks(section: Section, margin: float) -> Section:
    """With the wider intervals and greater p values of differences that were watched."""

    def allowed(contrast: Contrast) -> Contrast:
        gap = contrast.difference
        if gap.low is None or gap.high is None:
            return contrast
        wider = critical(gap.df) / float(stdtrit(gap.df, 1 - ALPHA / 2))
        low, high = (gap.value + wider * (end - gap.value) for end in (gap.low, gap.high))
        gap = replace(gap, low=low, high=high, p=_dearer(gap.p))
        if bounds := section.measure.bounds:
            span = (bounds[1] - bounds[0]) * section.measure.factor
            gap = gap.within(-span, span)
        p_holm, p_rank = _dearer(contrast.p_holm), _dearer(contrast.p_rank)
        return replace(contrast, difference=gap, p_holm=p_holm, p_rank=p_rank)

    return replace(
        section,
        contrasts=tuple(map(allowed, section.contrasts)),
        type_contrasts=tuple(map(allowed, section.type_contrasts)),
        margin=margin,
    )


def critical(df: float, pairs: int = 1) -> float:
    """How many standard errors from zero a gap must be at a look."""
    return float(stdtrit(df, 1 - ALPHA / COST_OF_LOOKS / pairs / 2))


def _dearer(p: float | None) -> float | None:
    return None if p is None else min(1, p * COST_OF_LOOKS)


def standing(sections: Iterable[Section]) -> Standing:
    """From the sections that have a margin. Further questions have no say."""
    watched = [s for s in sections if s.margin and s.source not in WITHOUT_PEOPLE]
    latest = in_order(section.version for section in watched)[-1:]
    watched = [section for section in watched if section.version in latest]
    watched = [s for s in watched if not s.question] or watched
    listeners = max((section.counts.listeners or 0 for section in watched), default=0)
    pairs = [(c, s.margin or 0) for s in watched for c in s.overall_contrasts]
    # Holm's method is as strict as the number of pairs that are not yet told apart.
    untold = sum(not contrast.significant for contrast, _ in pairs)
    verdicts, needed = Counter[Verdict](), []
    for contrast, margin in pairs:
        if contrast.significant:
            verdicts["told apart"] += 1
        elif is_within(contrast.difference, margin):
            verdicts["within the margin"] += 1
        else:
            needed.append(listeners * _times_as_many(contrast.difference, margin, untold))
            stuck = needed[-1] == inf and contrast.difference.of_items >= AT_THE_FLOOR
            verdicts["at the floor" if stuck and listeners >= FEWEST_FOR_FLOOR else "open"] += 1
    return Standing(verdicts, listeners, needed)


def is_within(gap: Mean, margin: float) -> bool:
    return gap.low is not None and gap.high is not None and -margin < gap.low <= gap.high < margin


def _times_as_many(gap: Mean, margin: float, pairs: int) -> float:
    """The listeners that would settle a pair if its gap stayed as it is, over those so far."""
    if not gap.se:
        return 2  # It has no interval yet.
    size = abs(gap.value)
    wanted = max(size / critical(gap.df, pairs), (margin - size) / critical(gap.df)) / gap.se
    room = wanted**2 - gap.of_items
    return max((1 - gap.of_items) / room, 1) if room > 0 else inf

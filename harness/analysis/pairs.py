"""Tests in which the listener compares two systems."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from harness.analysis.answers import codes
from harness.analysis.cells import counts_of, within_scale
from harness.analysis.inference.differences import holm
from harness.analysis.inference.means import Mean
from harness.analysis.results import Contrast, Score
from harness.analysis.worths import fit_scale
from harness.core.measure import Measure
from harness.core.tidy import ALL


def both_ways(rows: pd.DataFrame, measure: Measure) -> pd.DataFrame:
    """Each answer twice: once as each of its two systems saw it."""
    score = 2 * measure.chance - rows["score"] if measure.is_contest else rows["score"]
    mirrored = rows.assign(system=rows["other_system"], other_system=rows["system"], score=score)
    return pd.concat([rows, mirrored], ignore_index=True)


def one_way(rows: pd.DataFrame, measure: Measure, systems: Sequence[str]) -> pd.DataFrame:
    """Each answer once, whatever the order of playing, as the earlier of its systems saw it."""
    both = both_ways(rows, measure)
    return both[codes(both["system"], systems) < codes(both["other_system"], systems)]


def standings(scores: Iterable[Score], pairs: Sequence[Score], measure: Measure) -> Iterator[Score]:
    """The systems' scores, adjusted for the rivals that each met.

    Where all met one reference and nothing else, that is the zero. Otherwise a system is placed by
    least squares on its pairs' means, at the score that it would get against all the others.
    """
    zero = measure.chance * measure.factor
    reference = reference_of(pairs) if measure.is_contest else None
    met = defaultdict(list)
    for pair in pairs:
        met[pair.domain, pair.listener_type].append(pair)
    placed = {place: _places(own, zero) for place, own in met.items()}
    for score in scores:
        if score.system == reference:
            yield replace(score, mean=Mean(zero, reason="it is the reference"), adjusted=zero)
        elif measure.is_contest and not reference:
            place = placed[score.domain, score.listener_type][score.system]
            yield replace(score, adjusted=within_scale(place, measure))
        else:
            yield score


def reference_of(pairs: Sequence[Score]) -> str | None:
    """The one system that is in every pair, if there are several pairs."""
    shared = set.intersection(*({pair.system, pair.other_system} for pair in pairs))
    return shared.pop() if len(shared) == 1 else None


def _places(pairs: Sequence[Score], zero: float) -> dict[str, float]:
    systems = list(dict.fromkeys(s for pair in pairs for s in (pair.system, pair.other_system)))
    design = np.zeros((len(pairs), len(systems)))
    for row, pair in zip(design, pairs, strict=True):
        row[[systems.index(pair.system), systems.index(pair.other_system)]] = 1, -1
    weights = np.sqrt([pair.counts.answers for pair in pairs])
    gaps = weights * [pair.mean.value - zero for pair in pairs]
    centred = np.linalg.lstsq(design * weights[:, None], gaps)[0]
    against_the_rest = zero + centred * len(systems) / (len(systems) - 1)
    return dict(zip(systems, against_the_rest.tolist(), strict=True))


def pair_contrasts(pairs: Sequence[Score], measure: Measure) -> list[Contrast]:
    """From the scores of one domain's pairs: how far each is from telling nothing apart."""
    # A share of 60% leaves 40% to the other system, whereas a rating is already a difference.
    factor = 2 if measure.is_share and measure.is_contest else 1
    return [
        Contrast(
            pair.domain,
            pair.system,
            pair.other_system,
            pair.mean.scaled(factor, origin=measure.chance * measure.factor),
            p_holm,
        )
        for pair, p_holm in zip(pairs, holm([pair.mean.p for pair in pairs]), strict=True)
    ]


def on_one_scale(
    rows: pd.DataFrame, scores: Sequence[Score], measure: Measure
) -> tuple[list[Score], list[Score]]:
    """For an adaptive test: each system's score and every pair's, from the scale of its row.

    Systems met rivals of about their own strength, so their plain means say little.
    """
    table_rows = defaultdict(list)
    for score in scores:
        table_rows[score.domain, score.listener_type].append(score)
    standings, meetings = list[Score](), list[Score]()
    for (domain, listener_type), own in table_rows.items():
        chosen = rows if domain == ALL else rows[rows["domain"] == domain]
        if listener_type != ALL:
            chosen = chosen[chosen["listener_type"] == listener_type]
        if not (scale := fit_scale(chosen, [s.system for s in own], measure, adaptive=True)):
            even = Mean(measure.chance * measure.factor, reason="too few pairs have met")
            standings += (replace(score, mean=even, adjusted=even.value) for score in own)
            continue
        means, counts = scale.against_all(), counts_of(chosen)
        standings += (replace(s, mean=means[s.system], adjusted=means[s.system].value) for s in own)
        meetings += (
            Score(a, domain, listener_type, counts, mean, other_system=b)
            for a, b, mean in scale.meetings()
        )
    return standings, meetings

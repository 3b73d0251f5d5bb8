"""d′ from the answers "same" and "different", pooled over listeners."""

from collections.abc import Iterator

import numpy as np
from scipy.special import ndtri, stdtrit

from harness.analysis.inference.means import ALPHA, two_way_variance
from harness.analysis.inference.sample import Sample
from synth.arrays import Flags


def sensitivity(sample: Sample, different: Flags) -> Iterator[tuple[str, float]]:
    """z(hits) less z(false alarms), its interval, and the bias toward "same".

    Half an answer is added to each of the four counts (Hautus, 1995), so that d′ is always finite.
    """
    if different.all() or not different.any():
        return
    influence, right, binomial = np.zeros(len(sample)), [], 0.0
    for kind in different, ~different:
        scores = sample.score[kind]
        share = (scores.sum() + 0.5) / (len(scores) + 1)
        right.append(z := float(ndtri(share)))
        gain = np.sqrt(2 * np.pi) * np.exp(z**2 / 2) / (len(scores) + 1)
        influence[kind] = gain * (scores - scores.mean())
        binomial += gain**2 * len(scores) * share * (1 - share)
    yield from (("d_prime", sum(right)), ("bias", (right[1] - right[0]) / 2))
    if not sample.shortage():
        # Only what clustering adds is estimated, so only that is widened from z to t.
        spread = two_way_variance(sample, influence)
        added = max(spread.unbiased - binomial, 0) * stdtrit(spread.df, 1 - ALPHA / 2) ** 2
        margin = float(np.sqrt(binomial * ndtri(1 - ALPHA / 2) ** 2 + added))
        yield from (
            ("d_prime_ci_low", sum(right) - margin),
            ("d_prime_ci_high", sum(right) + margin),
        )

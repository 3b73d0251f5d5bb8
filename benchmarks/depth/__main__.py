"""Coverage and false differences of the further analyses: `python -m benchmarks.depth`."""

import sys
from collections import defaultdict
from collections.abc import Callable, Iterator

import numpy as np
from joblib import Parallel, delayed

from benchmarks.depth import truths
from benchmarks.depth.truths import Random, analyse
from benchmarks.page import table, write_section
from benchmarks.scoring.studies import sampling_error
from harness.analyses.between_listeners import BetweenListeners
from harness.analyses.boundaries import Boundaries
from harness.analyses.breakdowns import Breakdowns
from harness.analyses.frames import Row
from harness.analyses.information import Information
from harness.analyses.means import Means
from harness.analyses.reaction_times import ReactionTimes
from harness.analyses.responses import Responses
from harness.core.measure import PERCENT_RIGHT
from harness.statistics.means import ALPHA

_STUDIES = 1000
_GARRIDO_STUDIES = 100
_TRUE_INFORMATION = truths.true_information()

Outcomes = Iterator[tuple[str, str, float]]
"""For one simulated study: a row of the table, one of its columns, and a value to average."""


def _covers(name: str, low: float | None, high: float | None, truth: float) -> Outcomes:
    if low is not None and high is not None:
        yield name, "coverage", low <= truth <= high


def _null_contrast(name: str, contrast: Row) -> Outcomes:
    yield from _covers(name, contrast.ci_low, contrast.ci_high, 0)
    if contrast.p is not None:
        yield name, "false", contrast.p < ALPHA


def word_tests(random: Random) -> Outcomes:
    """Check the breakdowns, corrected scores, listener types and reaction times of a word test."""
    analyses = [Breakdowns(), BetweenListeners(), ReactionTimes()]
    estimates = analyse(analyses, truths.word_test(random), truths.WORDS, by=("talker",))
    for cell in estimates.rows("breakdowns"):
        yield from _covers("A breakdown's mean", cell.ci_low, cell.ci_high, truths.WORDS_RIGHT)
        interval = cell.corrected_ci_low, cell.corrected_ci_high
        yield from _covers("A score corrected for guessing", *interval, truths.WORDS_CORRECTED)
    for contrast in estimates.rows("between_listener_contrasts"):
        part = "all systems" if contrast.system == "all" else "one system"
        yield from _null_contrast(f"Between listeners, right or wrong, {part}", contrast)
    for time in estimates.rows("reaction_times")[:2]:
        yield from _covers("A reaction time", time.ci_low, time.ci_high, truths.TYPICAL_MS)
    for contrast in estimates.rows("reaction_time_contrasts"):
        yield from _null_contrast("A difference of reaction times", contrast)


def ratings(random: Random) -> Outcomes:
    """Check the contrast of 10 experts with 20 others, who vary alike or not."""
    for spread, expert_sd in ("as much", 0.5), ("twice as much", 1.0):
        rows = truths.garrido(random, is_null=True, expert_sd=expert_sd)
        contrasts = analyse([BetweenListeners()], rows, truths.LIKENESS)
        total = contrasts.rows("between_listener_contrasts")[0]
        yield from _null_contrast(f"Between listeners, ratings, experts vary {spread}", total)


def responses(random: Random) -> Outcomes:
    """Check the shares of four responses."""
    estimates = analyse([Responses()], truths.four_responses(random), truths.RESPONSE)
    for share in estimates.rows("shares"):
        truth = truths.RESPONSE_SHARES[int(share.option)]
        yield from _covers("A response's share", share.ci_low, share.ci_high, truth)
    for contrast in estimates.rows("share_contrasts"):
        yield from _null_contrast("A difference in a response's share", contrast)


def boundaries(random: Random) -> Outcomes:
    """Check the difference of two boundaries in three designs."""
    designs = {"the same listeners": (True, 1), "other listeners": (False, 1)}
    designs["the same listeners and 8 items"] = True, 8
    for name, (paired, items) in designs.items():
        rows = truths.two_curves(random, paired=paired, items=items)
        for contrast in analyse([Boundaries()], rows, truths.CURVE).rows("curve_contrasts"):
            yield from _null_contrast(f"A difference of boundaries, {name}", contrast)


def consonants(random: Random) -> Outcomes:
    """Check information transmitted, at 20, 60 and 100 answers for each consonant."""
    for listeners, items in (10, 2), (20, 3), (25, 4):
        rows = truths.consonant_test(random, listeners, items)
        estimates = analyse([Means(), Information()], rows, PERCENT_RIGHT)
        size = f"{listeners * items} answers a consonant"
        for value in estimates.rows("information"):
            name, truth = f"Information, {value.feature}, {size}", _TRUE_INFORMATION[value.feature]
            yield from _covers(name, value.ci_low, value.ci_high, truth)
            yield name, "bias", value.percent - truth
        for contrast in estimates.rows("information_contrasts"):
            yield from _null_contrast(f"A difference of information, {size}", contrast)


def _one_study(check: Callable[[Random], Outcomes], seed: int) -> list[tuple[str, str, float]]:
    return list(check(np.random.default_rng(seed)))


def calibration_rows(check: Callable[[Random], Outcomes], studies: int) -> list[list[str]]:
    """Average a check's outcomes over many studies."""
    values: dict[str, dict[str, list[float]]] = defaultdict(lambda: defaultdict(list))
    for outcomes in Parallel(-1)(delayed(_one_study)(check, seed) for seed in range(studies)):
        for name, column, value in outcomes:
            values[name][column].append(value)
    formats = {"coverage": "{:.1%}", "false": "{:.1%}", "bias": "{:+.1f}"}
    return [
        [name, *(form.format(np.mean(row[c])) if row[c] else "" for c, form in formats.items())]
        for name, row in values.items()
    ]


def garrido_paragraph() -> str:
    """Simulate Garrido's study, and say how well the gap between listener types is found."""
    true_gap = np.mean(truths.GARRIDO_MEANS["expert"]) - np.mean(truths.GARRIDO_MEANS["non-expert"])
    totals = []
    for seed in range(_GARRIDO_STUDIES):
        rows = truths.garrido(np.random.default_rng(seed))
        estimates = analyse([BetweenListeners()], rows, truths.LIKENESS)
        totals.append(estimates.rows("between_listener_contrasts")[0])
    gaps = np.array([total.difference for total in totals])
    significant = sum(total.p_corrected < ALPHA for total in totals)
    return (
        f"Garrido and others had 10 experts and 20 other listeners rate 24 questions from 0 to 4. "
        f"In {_GARRIDO_STUDIES} simulations at their means, the experts' gap of {true_gap:.2f} is "
        f"estimated as {gaps.mean():.3f} on average (standard error "
        f"{gaps.std(ddof=1) / np.sqrt(len(gaps)):.3f}), and it is significant in {significant}. "
        "The paper gives no spreads. Here listeners of one type differ by a standard deviation of "
        "about 0.5 points, and items by 0.4."
    )


def main() -> None:
    """Run every check, for as many studies as the one argument says, and write the page."""
    studies = int(sys.argv[1]) if sys.argv[1:] else _STUDIES
    rows = []
    for check in word_tests, ratings, responses, boundaries, consonants:
        rows += calibration_rows(check, studies)
    method = f"""\
Each row is {studies:,} simulated studies, with new listeners and new items each time. No person
listened. Coverage is how often a 95% interval holds the truth, and the target is 92 to 98%. False
differences is how often p < 0.05 between equals, before any correction. The target is at most 6.5%,
and chance alone moves it by about {sampling_error(studies)}. Bias is in percentage points of
information transmitted, against Miller and Nicely's sums over the population's own confusion
matrix. `benchmarks/depth/truths.py` gives the designs."""
    write_section(
        "statistics",
        "Coverage of the further analyses",
        "python -m benchmarks.depth",
        table(["Estimate", "Coverage", "False differences", "Bias"], rows),
        method,
        "## Garrido's study",
        garrido_paragraph(),
    )


if __name__ == "__main__":
    main()

"""Adaptive pairs beside all pairs in turn."""

from functools import partial
from random import Random

import numpy as np
import pandas as pd
from scipy.special import expit, softmax
from scipy.stats import kendalltau

from benchmarks.changing.answers import studies
from benchmarks.page import table
from harness.analysis.answers import completed, measure_column, with_units
from harness.analysis.worths import Scale, fit_scale
from harness.core.tidy import MEASURE
from harness.design.pairing import Tally, next_pairs
from harness.protocols.pairs import all_pairs
from harness.protocols.preference import Preference

STUDIES, SYSTEMS, ITEMS, LISTENERS = 300, 16, 40, 40
SHARES = (0.4, 0.5, 0.6, 0.7, 0.8, 0.9)
_NAMES = [f"s{number:02}" for number in range(SYSTEMS)]
_PAIRS = all_pairs(_NAMES)

_Answer = tuple[str, str, float]


def _scale(answers: list[_Answer]) -> Scale:
    rows = pd.DataFrame(answers, columns=["system", "other_system", "score"])
    measure = measure_column([Preference.MEASURE], np.zeros(len(rows), int))
    rows = rows.assign(**{MEASURE: measure}, listener=rows.index // ITEMS, item=rows.index % ITEMS)
    scale = fit_scale(with_units(completed(rows), ()), _NAMES, Preference.MEASURE, adaptive=True)
    assert scale
    return scale


def _study(spread: float, seed: int) -> list[float]:
    """The worths' coverage at 60%, then Kendall's tau for all pairs and for each share."""
    random = Random(seed)
    truth = {name: random.uniform(0, spread) for name in _NAMES}
    strengths = list(truth.values())

    def answer(a: str, b: str) -> _Answer:
        return a, b, float(random.random() < expit(truth[a] - truth[b]))

    plain = [answer(*_PAIRS[turn % len(_PAIRS)]) for turn in range(ITEMS * LISTENERS)]
    tallies, chosen = {pair: Tally(*pair, 0, 0, 0) for pair in _PAIRS}, []
    while len(chosen) < SHARES[-1] * len(plain):
        for pair in next_pairs(list(tallies.values()), random):
            chosen.append(answer(*pair))
            *_, given, answers, wins = tallies[pair]
            tallies[pair] = Tally(*pair, given + 1, answers + 1, wins + chosen[-1][2])
    scales = {share: _scale(chosen[: round(share * len(plain))]) for share in SHARES}
    worths = zip(scales[0.6].worths().values(), softmax(strengths), strict=True)
    covered = np.mean([found.low < worth < found.high for found, worth in worths])
    return [
        covered,
        *(kendalltau(s.strength, strengths)[0] for s in (_scale(plain), *scales.values())),
    ]


def section() -> str:
    rows = []
    for spread in 2, 4, 8:
        covered, plain, *taus = np.mean(studies(partial(_study, spread), STUDIES), axis=0)
        enough = np.interp(plain, np.maximum.accumulate(taus), SHARES)
        needed = (
            f"{enough:.0%}"
            + " or less" * int(plain < taus[0])
            + " or more" * int(plain > max(taus))
        )
        rows.append(
            [spread, f"{plain:.3f}", f"{taus[SHARES.index(0.6)]:.3f}", needed, f"{covered:.1%}"]
        )
    header = ["Range, in logits", "Tau, all pairs", "Tau, adaptive with 60% of the answers"]
    return (
        f"## Adaptive pairs\n\n{SYSTEMS} systems have worths drawn evenly from a range, and "
        f"answers follow the Bradley-Terry model. All pairs in turn get {ITEMS * LISTENERS:,} "
        f"answers, from {LISTENERS} listeners. Tau is Kendall's, of the fitted ranking with the "
        f"true one. Its mean over {STUDIES} studies is good to about 0.003.\n\n"
        + table([*header, "Answers for the same tau", "Worths covered, at 60%"], rows)
    )

"""Which listeners to leave out or look at, and why. Rules are applied on reading."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd
from scipy.special import stdtr

from harness.analysis.answers import OPTION, QUESTION, our_column, rows_where
from harness.core.measure import Measure
from harness.core.tidy import MEASURE
from harness.protocols.headphones import HEADPHONE_CHECKS, HEADPHONE_TRIALS
from harness.protocols.mushra import HIDDEN_REFERENCE_SCORE, MID_ANCHOR
from harness.study.schema import ScreeningRules

# ITU-R BS.1534-3, section 4.1.2.
_MUSHRA_HIGH = 90
_MUSHRA_SHARE_OF_ITEMS = 0.15
_MUSHRA_SHARE_OF_LISTENERS = 0.25

# ITU-R BS.1116-3, annex 1, attachment 1.
_DISCRIMINATION_LEVEL = 0.05
_FEWEST_GRADES = 5

_CHECKS = ("gold", "trap")
_HASTY_SHARE = 0.1
_CLOCK_SLACK_S = 0.05
_CONSTANT_SHARE = 0.95
_FEWEST_ANSWERS = 8
_FEWEST_LISTENERS = 5
_TELLING_CORRELATION = 0.5
_SCATTER_RATIO, _SCATTER_ANSWERS = 1.9, 20
"""A listener's squared distance from the others over the median listener's. Guessing on a
five-point scale gives about 3, and honest listeners seldom pass this on 20 answers. On fewer, the
limit widens as chance does."""

_TEXT_DEFAULTS = {"test": "", "protocol": "", "condition": "", "other_system": "", "role": "test"}
_NUMBERS = ("score", "score_max", "expected", "options", "choice", "trial")
_TIMES = ("audio_seconds", "response_seconds")

Reasons = Iterator[tuple[object, str]]


@dataclass(frozen=True)
class Verdict:
    listener: str
    reason: str
    excluded: bool
    """False if the listener is only flagged."""


def screen(table: pd.DataFrame, rules: ScreeningRules, *, flags: bool = True) -> list[Verdict]:
    """Apply each rule that the table has the columns for, or only those that exclude."""
    answers = _completed(table)
    roles, measures = set(answers["role"].unique()), answers[MEASURE].dropna().unique()
    # Even on no rows a rule takes milliseconds, which a server's listeners would wait for.
    applied: list[tuple[str, Callable[[pd.DataFrame], Reasons], object]] = [
        ("exclude", _headphones, "headphones" in roles),
        (rules.checks, partial(_checks, allowed=rules.failed_checks_allowed), roles & {*_CHECKS}),
        (rules.hasty, _hasty, True),
        (rules.constant, _constant, True),
        (rules.agreement, _agreement, True),
        (rules.hidden_reference, _hidden_reference, any(one.anchored for one in measures)),
        (rules.mid_anchor, _mid_anchor, any(one.anchored for one in measures)),
        (rules.discrimination, _discrimination, any(one.differential for one in measures)),
    ]
    return [
        Verdict(str(listener), reason, excluded=action == "exclude")
        for action, rule, applies in applied
        if applies and (action == "exclude" or (flags and action == "flag"))
        for listener, reason in rule(answers)
    ]


def _completed(table: pd.DataFrame) -> pd.DataFrame:
    """The columns that the rules read, with those that a foreign file lacks left empty."""
    answers = table[["listener", "system", "item", MEASURE]].reset_index(drop=True)
    for name, default in _TEXT_DEFAULTS.items():
        answers[name] = table[name].fillna(default).to_numpy() if name in table else default
    for name in QUESTION, OPTION:
        own = our_column(table, name)
        answers[name] = "" if own is None else own.fillna("").to_numpy()
    for name in (*_NUMBERS, *_TIMES):
        given = pd.to_numeric(table[name], errors="coerce") if name in table else None
        answers[name] = np.nan if given is None else given.to_numpy(float, na_value=np.nan)
    return answers


def _tally(rows: pd.DataFrame, failed: "pd.Series[bool]") -> Iterator[tuple[object, int, int]]:
    """Each listener with a failure: how many they have, and of how many rows."""
    if not failed.any():
        return
    counts = failed.groupby(rows["listener"], observed=True).agg(["sum", "size"])
    yield from counts[counts["sum"] > 0].itertuples(name=None)


def _scored_tests(answers: pd.DataFrame) -> Iterator[tuple[str, Measure, pd.DataFrame]]:
    scored = answers[(answers["role"] == "test") & answers["score"].notna()]
    # A staircase brings everybody to half right, and it is no fault to tick nothing.
    scored = scored[(scored[OPTION] == "") & ~rows_where(scored, lambda m: m.kind == "threshold")]
    for names, rows in scored.groupby(["test", QUESTION], sort=False, observed=True):
        name = ": ".join(filter(None, map(str, names)))
        yield (f" in '{name}'" if name else ""), rows[MEASURE].iloc[0], rows


def _headphones(answers: pd.DataFrame) -> Reasons:
    for name, check in HEADPHONE_CHECKS.items():
        rows = answers[(answers["role"] == "headphones") & (answers["protocol"] == name)]
        for listener, wrong, heard in _tally(rows, rows["score"] == 0):
            if wrong > HEADPHONE_TRIALS - check.needed:
                yield listener, f"failed the headphone check ({wrong} of {heard} wrong)"


def _checks(answers: pd.DataFrame, allowed: int) -> Reasons:
    rows = answers[answers["role"].isin(_CHECKS)].sort_values("score", kind="stable")
    # The questions about one clip are one check, which any wrong answer fails.
    rows = rows[(rows[QUESTION] == "") | ~rows.duplicated(["listener", "test", "role", "item"])]
    for listener, wrong, heard in _tally(rows, rows["score"] == 0):
        if wrong > allowed:
            failed = rows[(rows["listener"] == listener) & (rows["score"] == 0)]
            kinds = " and ".join(sorted(set(failed["role"])))
            yield listener, f"failed {kinds} items ({wrong} of {heard} checks wrong)"


def _hasty(answers: pd.DataFrame) -> Reasons:
    rows = answers[answers["role"] == "test"].dropna(subset=list(_TIMES))
    # A negative time means that the server's clock was set back, so the true one is unknown.
    rows = rows[rows["response_seconds"] >= 0]
    rows = rows[rows["trial"].isna() | ~rows.duplicated(["listener", "trial"])]
    early = rows["response_seconds"] + _CLOCK_SLACK_S < rows["audio_seconds"]
    for listener, hasty, heard in _tally(rows, early):
        if hasty > _HASTY_SHARE * heard:
            yield listener, f"hasty: answered before the audio ended on {hasty} of {heard} trials"


def _constant(answers: pd.DataFrame) -> Reasons:
    for where, measure, rows in _scored_tests(answers):
        # Always being right is no fault, so a choice is judged by its place on the page.
        by_place = rows["choice"].notna().all()
        if by_place or not measure.is_share:
            given = rows.groupby(["listener", "choice" if by_place else "score"], observed=True)
            counts = given.size().groupby("listener", observed=True).agg(["max", "sum"])
            for listener, same, total in counts.itertuples(name=None):
                if total >= _FEWEST_ANSWERS and same >= _CONSTANT_SHARE * total:
                    yield listener, f"constant: the same answer {same} of {total} times{where}"


def _agreement(answers: pd.DataFrame) -> Reasons:
    for where, measure, rows in _scored_tests(answers):
        rows = rows[
            rows.groupby("listener", observed=True)["score"].transform("size") >= _FEWEST_ANSWERS
        ]
        if rows["listener"].nunique() < _FEWEST_LISTENERS:
            continue
        if measure.is_contest:
            yield from _scattered(_one_way_round(rows, measure), where)
        elif not measure.is_share:
            yield from _scattered(_centred(rows), where)
        elif measure.kind != "category":
            yield from _near_chance(rows, where)
        elif measure.along:
            yield from _off_the_curve(rows, where)


def _near_chance(rows: pd.DataFrame, where: str) -> Reasons:
    """Listeners who are nearer to guessing than to the median listener."""
    chance = (1 / rows["options"]).fillna(0).mean()
    right = rows["score"] / rows["score_max"].fillna(1)
    shares = right.groupby(rows["listener"], observed=True).mean()
    usual = shares.median()
    if usual > (1 + chance) / 2:
        for listener, share in shares[shares < (chance + usual) / 2].items():
            yield listener, f"poor agreement: {share:.0%} right{where}, against {usual:.0%}"


def _off_the_curve(rows: pd.DataFrame, where: str) -> Reasons:
    """Listeners whose choices follow the others' less than half as well as is usual.

    A boundary of one's own is no disagreement, and where curves are flat nobody is judged.
    """
    stimulus = ["condition", "system", "item"]
    every, own = (
        rows.groupby(by, observed=True)["score"] for by in (stimulus, [*stimulus, "listener"])
    )
    count = every.transform("size") - own.transform("size")
    others = (every.transform("sum") - own.transform("sum")) / count.where(count > 0)
    pairs = pd.DataFrame({"own": rows["score"], "others": others})
    matrices = pairs.groupby(rows["listener"], observed=True).corr()
    correlations = matrices["own"].loc[:, "others"]
    if (usual := correlations.median()) > _TELLING_CORRELATION:
        for listener, r in correlations[correlations < usual / 2].items():
            with_others = f"a correlation of {r:.2f} with the others{where}"
            yield listener, f"poor agreement: {with_others}, against {usual:.2f}"


def _centred(rows: pd.DataFrame) -> pd.DataFrame:
    """Being strict or lenient throughout is no disagreement."""
    own_mean = rows.groupby("listener", observed=True)["score"].transform("mean")
    return rows.assign(score=rows["score"] - own_mean)


def _one_way_round(rows: pd.DataFrame, measure: Measure) -> pd.DataFrame:
    """Pairs under one name, and scores about zero in favour of the same one of the two."""
    first, second = rows["system"].astype(str), rows["other_system"].astype(str)
    margin = rows["score"] - measure.chance
    in_order = first < second
    return rows.assign(
        system=(first + "\n" + second).where(in_order, second + "\n" + first),
        score=margin.where(in_order, -margin),
    )


def _scattered(rows: pd.DataFrame, where: str) -> Reasons:
    """Listeners whose scores lie much further from the others' than is usual."""
    system = rows.groupby(["condition", "system"], observed=True)["score"].transform("mean")
    cell = rows.groupby(["condition", "system", "item"], observed=True)["score"]
    # The others' mean for the stimulus, with the system's mean counted as one more answer.
    others = (cell.transform("sum") - rows["score"] + system) / cell.transform("size")
    squares = ((rows["score"] - others) ** 2).groupby(rows["listener"], observed=True)
    scatter, luck = squares.mean(), np.sqrt((_SCATTER_ANSWERS / squares.size()).clip(lower=1))
    if (usual := scatter.median()) > 0:
        for listener, own in scatter[scatter > (1 + (_SCATTER_RATIO - 1) * luck) * usual].items():
            times = f"{np.sqrt(own / usual):.1f} times the usual distance from the others"
            yield listener, f"poor agreement: {times}{where}"


def _anchored(answers: pd.DataFrame) -> pd.DataFrame:
    rows = answers[rows_where(answers, lambda m: m.anchored) & (answers["role"] == "test")]
    return rows.dropna(subset="score")


def _hidden_reference(answers: pd.DataFrame) -> Reasons:
    rows = _anchored(answers)
    rows = rows[rows["expected"] == HIDDEN_REFERENCE_SCORE]
    for listener, low, rated in _tally(rows, rows["score"] < _MUSHRA_HIGH):
        if low > _MUSHRA_SHARE_OF_ITEMS * rated:
            yield listener, f"hidden reference under {_MUSHRA_HIGH} on {low} of {rated} items"


def _mid_anchor(answers: pd.DataFrame) -> Reasons:
    rows = _anchored(answers)
    rows = rows[rows["system"] == MID_ANCHOR]
    high = rows["score"] > _MUSHRA_HIGH
    by_item = high.groupby([rows["test"], rows["condition"], rows["item"]], observed=True)
    telling = by_item.transform("mean") <= _MUSHRA_SHARE_OF_LISTENERS
    for listener, over, rated in _tally(rows[telling], high[telling]):
        if over > _MUSHRA_SHARE_OF_ITEMS * rated:
            yield listener, f"mid anchor over {_MUSHRA_HIGH} on {over} of {rated} items"


def _discrimination(answers: pd.DataFrame) -> Reasons:
    """Listeners who do not grade the systems under the hidden reference, by a one-sided t test."""
    for where, measure, rows in _scored_tests(answers):
        if not measure.differential:
            continue
        grades = rows.groupby("listener", observed=True)["score"].agg(["mean", "sem", "size"])
        grades = grades[grades["size"] >= _FEWEST_GRADES]
        p = stdtr(grades["size"] - 1, grades["mean"] / grades["sem"].clip(lower=1e-9))
        # If most hear no difference, that is a finding about the systems.
        if 2 * (failed := p >= _DISCRIMINATION_LEVEL).sum() < len(grades):
            for listener, own in zip(grades.index[failed], p[failed], strict=True):
                yield listener, f"no discrimination of the hidden reference{where} (p = {own:.2f})"

"""Choosing the pairs of an adaptive test, from a tally that all servers share.

A listener's trials are all stored at the start, with pairs from the Latin square. Each gets its
final pair two trials ahead, just before the page may load its audio.

This is no `Procedure`, which depends on one listener's answers alone and changes nothing. Giving
out a pair also writes to the tally, in the transaction of the answer before it. And a listener
whose version has been replaced can still finish, on the pairs that were stored at the start.
"""

from collections import defaultdict
from dataclasses import dataclass
from random import Random

import sqlalchemy as sa

from harness.core.trial import Answer, Trial
from harness.design.pairing import Tally, next_pairs
from harness.design.schedule import Scheduler
from harness.exports.answers import ANSWERED_TRIALS
from harness.protocols import marks
from harness.store import tables, versions
from harness.store.trials import read_trial

_pairs = tables.pairs.c
# SQLAlchemy reserves the columns' own names in an update, hence the prefixes.
_IN_TEST_AND_CONDITION = sa.and_(
    _pairs.version == sa.bindparam("of_version"),
    _pairs.test == sa.bindparam("of_test"),
    _pairs.condition == sa.bindparam("of_condition"),
)
_SELECT_TALLIES = (
    sa.select(_pairs.first, _pairs.second, _pairs.given, _pairs.answers, _pairs.wins)
    .where(_IN_TEST_AND_CONDITION)
    .order_by(_pairs.first, _pairs.second)
)
_ADD_TO_TALLY = (
    tables.pairs.update()
    .where(_IN_TEST_AND_CONDITION)
    .where(_pairs.first == sa.bindparam("of_first"), _pairs.second == sa.bindparam("of_second"))
    .values(
        given=_pairs.given + sa.bindparam("more_given"),
        answers=_pairs.answers + sa.bindparam("more_answers"),
        wins=_pairs.wins + sa.bindparam("more_wins"),
    )
    .returning(_pairs.given)
)


@dataclass(frozen=True, order=True)
class _Increment:
    """Amounts to add to one pair of systems' running counts of trials, answers and wins.

    Increments sort in the order of their rows in the database.
    """

    test: str
    condition: str
    pair: tuple[str, ...]
    given: int = 0
    answers: int = 0
    wins: float = 0


class PairChooser:
    """One server's chooser of the pairs of systems that an adaptive test compares next.

    It keeps the few pairs that it has drawn and not yet given out.
    """

    def __init__(self) -> None:
        self._spare_pairs: dict[tuple[str, str], list[tuple[str, str]]] = defaultdict(list)

    def tally_and_choose(
        self,
        connection: sa.Connection,
        scheduler: Scheduler,
        version: int,
        answer: Answer,
        upcoming: Trial | None,
        seed: str,
    ) -> Trial | None:
        """Add an adaptive trial's answer to its pair's win counts, and choose the pair of systems
        for the `upcoming` trial. Return that trial with its pair, or None if it is not adaptive.
        """
        increments = []
        answered = answer.trial
        if answered.adaptive:
            wins = _first_systems_share(answer)
            increments.append(
                _Increment(
                    answered.test, answered.condition, answered.treatment, answers=1, wins=wins
                )
            )
        if upcoming and upcoming.adaptive:
            pair = self._next_pair(connection, version, upcoming, seed)
            increments.append(_Increment(upcoming.test, upcoming.condition, pair, given=1))

        final_trial = None
        # Always in one order, so that two servers never each wait for the other's row.
        for increment in sorted(increments):
            times_given = _add_to_tally(connection, version, increment)
            if upcoming and increment.given:
                final_trial = scheduler.builder.with_pair(upcoming, increment.pair, times_given)
        return final_trial

    def _next_pair(
        self, connection: sa.Connection, version: int, trial: Trial, seed: str
    ) -> tuple[str, str]:
        """Return the next pair of systems to compare in a trial's test and condition: one drawn
        earlier, or else a new draw from the stored win counts, seeded by `seed`.
        """
        spare_pairs = self._spare_pairs[trial.test, trial.condition]
        try:
            return spare_pairs.pop()  # Another thread may take the last, so nothing is checked.
        except IndexError:
            key = {"of_version": version, "of_test": trial.test, "of_condition": trial.condition}
            tallies = [Tally(*row) for row in connection.execute(_SELECT_TALLIES, key)]
            pair, *others = next_pairs(tallies, Random(seed))
            spare_pairs.extend(others)
            return pair


def recount_tally(connection: sa.Connection) -> None:
    """Count each pair's answers and wins again, so that nothing remains of erased answers.

    Only the latest version chooses pairs for new listeners, so earlier tallies are left at zero.
    """
    # In the order in which answers lock these rows, so that neither waits for the other.
    keys = sorted(connection.execute(sa.select(*tables.pairs.primary_key)))
    if not keys:
        return
    for key in keys:
        connection.execute(
            tables.pairs.update().filter_by(**key._asdict()).values(answers=0, wins=0)
        )

    pooled = versions.pooled_with_latest(connection)
    listeners = sa.select(tables.listeners.c.number).where(tables.listeners.c.version.in_(pooled))
    shares: dict[tuple[str, ...], list[float]] = defaultdict(list)
    for row in connection.execute(ANSWERED_TRIALS.where(tables.answers.c.listener.in_(listeners))):
        trial = read_trial(row.trial)
        if trial.adaptive:
            share = _first_systems_share(Answer.of(trial, row.response))
            shares[trial.test, trial.condition, *trial.treatment].append(share)
    for key in keys:
        pair = (key.first, key.second)
        of_pair = shares.get((key.test, key.condition, *pair))
        if of_pair and key.version == pooled[-1]:
            counts = _Increment(
                key.test, key.condition, pair, answers=len(of_pair), wins=sum(of_pair)
            )
            _add_to_tally(connection, key.version, counts)


def _add_to_tally(connection: sa.Connection, version: int, increment: _Increment) -> int:
    """Add to a pair of systems' stored counts, and return how many trials have now had the pair."""
    first, second = increment.pair
    parameters = {
        "of_version": version,
        "of_test": increment.test,
        "of_condition": increment.condition,
        "of_first": first,
        "of_second": second,
        "more_given": increment.given,
        "more_answers": increment.answers,
        "more_wins": increment.wins,
    }
    return int(connection.execute(_ADD_TO_TALLY, parameters).scalar_one())


def _first_systems_share(answer: Answer) -> float:
    """Return how far an answer favours the first system in `trial.treatment`, from 0 to 1."""
    [mark] = marks(answer.trial, answer.response)
    assert mark.measure and mark.measure.scale and mark.score is not None
    low, high = mark.measure.scale
    share = (mark.score - low) / (high - low)
    return share if mark.system == answer.trial.treatment[0] else 1 - share

"""The procedures that a listener's session is made of."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from harness.core.trial import Answer, Procedure, Trial
from harness.protocols import marks

_SHORTEST_LAST_STRETCH = 10
"""No break is offered when fewer trials than this are left."""
_SLOPE_PER_DB = 0.15
_LEAST_SPEED = 0.25
_RANGE_DB = (-30, 30)


@dataclass(frozen=True)
class FixedOrder(Procedure):
    """Trials that depend on no answer, such as a listener's row of a Latin square."""

    trials: Sequence[Trial]

    def __len__(self) -> int:
        return len(self.trials)

    def next_trials(self, answers: Sequence[Answer]) -> Sequence[Trial]:
        return self.trials[len(answers) :]


@dataclass(frozen=True)
class Tracks(Procedure):
    """An adaptive track for each system, by the rule of Brand and Kollmeier (2002).

    Each step is in proportion to how far the last sentence was from half right, and the steps
    shrink with every reversal.
    """

    trials: Sequence[Trial]
    start_db: float

    def __len__(self) -> int:
        return len(self.trials)

    def next_trials(self, answers: Sequence[Answer]) -> Sequence[Trial]:
        trial = self.trials[len(answers)]
        own = [
            a for a in answers if a.trial.role == "test" and a.trial.treatment == trial.treatment
        ]
        scored = (marks(answer.trial, answer.response)[0] for answer in own)
        snr_db = next_level(self.start_db, [(m.score or 0) / (m.score_max or 1) for m in scored])
        clips = (
            replace(clip, snr_db=snr_db) if clip.snr_db is not None else clip
            for clip in trial.clips
        )
        return [replace(trial, clips=tuple(clips))]


def next_level(start_db: float, shares_right: Sequence[float]) -> float:
    level, reversals, last = start_db, 0, 0.0
    for share in shares_right:
        reversals += (share - 0.5) * last < 0
        last = share - 0.5 or last
        speed = max(1.5 * 1.41**-reversals, _LEAST_SPEED)
        level = min(max(level - speed * (share - 0.5) / _SLOPE_PER_DB, _RANGE_DB[0]), _RANGE_DB[1])
    return round(level, 1)


@dataclass(frozen=True)
class Sitting(Procedure):
    """Procedures one after another, with breaks in all but the closing one."""

    parts: Sequence[Procedure]
    closing: Procedure
    break_every: int

    def __len__(self) -> int:
        return sum(map(len, self.parts)) + len(self.closing)

    def next_trials(self, answers: Sequence[Answer]) -> Sequence[Trial]:
        trials: list[Trial] = []
        start = 0
        for part in (*self.parts, self.closing):
            end = start + len(part)
            if len(answers) < end:
                trials += part.next_trials(answers[start:])
                if len(answers) + len(trials) < end:
                    break
            start = end
        every, before_closing = self.break_every, len(self) - len(self.closing)
        breaks = range(every, before_closing - min(every, _SHORTEST_LAST_STRETCH) + 1, every)
        return [
            replace(trial, pause=True) if done in breaks else trial
            for done, trial in enumerate(trials, len(answers))
        ]

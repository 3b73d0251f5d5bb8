"""The procedures that a listener's session is made of."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from harness.core.trial import Answer, Procedure, Trial

_SHORTEST_LAST_STRETCH = 10
"""No break is offered when fewer trials than this are left."""


@dataclass(frozen=True)
class FixedOrder(Procedure):
    """Trials that depend on no answer, such as a listener's row of a Latin square."""

    trials: Sequence[Trial]

    def __len__(self) -> int:
        return len(self.trials)

    def next_trials(self, answers: Sequence[Answer]) -> Sequence[Trial]:
        return self.trials[len(answers) :]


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

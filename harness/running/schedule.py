"""One listener's trials, in order."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from random import Random

from harness.forms import Choice
from harness.headphones import HEADPHONE_TRIALS
from harness.protocols import PROTOCOLS
from harness.protocols.base import Draw, Task
from harness.protocols.checks import CheckTrial, check_trials
from harness.running.blocks import Assignment, Blocks
from harness.stimuli.orders import Slot
from harness.stimuli.survey import Stimuli, headphone_slot
from harness.study.model import ListeningTest, Study
from harness.trials import Clip, Item, Role, Trial

_ORDERS_OF_A_PAIR = 4
_SHORTEST_LAST_STRETCH = 10
_OPENING_S = 30
_INSTRUCTIONS_S = 10
_PLAIN_ANSWER_S = 4


@dataclass(frozen=True)
class Scheduler:
    study: Study
    stimuli: Stimuli

    @cached_property
    def blocks(self) -> Blocks:
        return Blocks(self.study)

    @cached_property
    def phrases(self) -> dict[str, str]:
        return self.study.file.phrases()

    @cached_property
    def minutes(self) -> float:
        """A rough length of a sitting, with each clip played once."""
        return (_OPENING_S + sum(map(_expected_seconds, self.trials(0, 0)))) / 60

    def trials(self, listener: int, block: int) -> list[Trial]:
        """The same for the same seed, listener number and block."""
        random = Random(f"{self.study.file.seed}:{listener}")
        assignments = self.blocks.assignments(block)
        trials = list(self._headphone_trials(random))
        for test in self.study.tests:
            if assignments[test.id]:
                trials += self._test_trials(test, assignments[test.id], listener, random)
        return [*self._with_breaks(trials), *self._closing_questions()]

    def full_crossing(self, test: ListeningTest) -> list[Trial]:
        """Every scored item under every treatment, for a listener that remembers nothing."""
        every = [
            Assignment(item, *treatment) for item in test.items for treatment in test.treatments
        ]
        return list(self._drawn(test, every, "test", Random(f"{self.study.file.seed}:{test.id}")))

    def _test_trials(
        self, test: ListeningTest, scored: list[Assignment], listener: int, random: Random
    ) -> list[Trial]:
        practice = [
            Assignment(item, *test.treatments[(listener + number) % len(test.treatments)])
            for number, item in enumerate(test.training)
        ]
        checks = [self._check(test, check) for check in self._checks[test.id]]
        body = [*self._drawn(test, scored, "test", random), *checks]
        first, *rest = *self._drawn(test, practice, "training", random), *_shuffled(body, random)
        text = test.protocol.instructions or test.protocol.INSTRUCTIONS[self.study.file.language]
        return [first.model_copy(update={"instructions": text}), *rest]

    def _drawn(
        self, test: ListeningTest, assignments: Sequence[Assignment], role: Role, random: Random
    ) -> Iterator[Trial]:
        turns = defaultdict[object, int](lambda: random.randrange(_ORDERS_OF_A_PAIR))
        for one in random.sample(assignments, len(assignments)):
            turns[one.condition, one.systems] += 1
            turn, rivals = turns[one.condition, one.systems], test.word_sets[one.item.set]
            draw = Draw(one.item, one.systems, rivals, turn, random, self.study.file.language)
            yield self._trial(test, role, one.item, one.condition, test.protocol.task(draw))

    @cached_property
    def _checks(self) -> dict[str, list[CheckTrial]]:
        language = self.study.file.language
        return {test.id: list(check_trials(test, language)) for test in self.study.tests}

    def _check(self, test: ListeningTest, check: CheckTrial) -> Trial:
        trial = self._trial(test, check.role, check.item, "", check.task)
        question = self.phrases["follow_audio"] if check.own_question else trial.question
        return trial.model_copy(update={"question": question})

    def _trial(
        self, test: ListeningTest, role: Role, item: Item, condition: str, task: Task
    ) -> Trial:
        protocol = test.protocol
        slots = [(label, Slot(test.id, condition, system, item.id)) for label, system in task.heard]
        return Trial(
            test=test.id,
            protocol=protocol.protocol,
            role=role,
            item=item.id,
            domain=item.domain,
            set=item.set,
            condition=condition,
            clips=tuple(self._clip(label, slot) for label, slot in slots),
            form=task.form,
            question=protocol.question or protocol.QUESTION[self.study.file.language],
            plays=protocol.plays,
            expected=task.expected,
            accept=item.accept,
            language=test.speech_language,
        )

    def _clip(self, label: str, slot: Slot) -> Clip:
        stimulus = self.stimuli.by_slot[slot]
        return Clip(
            label=label, system=slot.system, digest=stimulus.digest, seconds=stimulus.seconds
        )

    def _headphone_trials(self, random: Random) -> Iterator[Trial]:
        if not (check := self.study.file.screening.headphones):
            return
        labels = ("1", "2", "3")
        # Each place is right equally often, so that pressing one button cannot pass.
        for number, right in enumerate(random.sample(labels * 2, HEADPHONE_TRIALS), 1):
            sounds = random.sample([1, 2], 2)
            sounds.insert(labels.index(right), 0)
            yield Trial(
                test="headphones",
                protocol=check,
                role="headphones",
                item=str(number),
                clips=tuple(map(self._clip, labels, map(headphone_slot, sounds))),
                form=Choice.among(labels),
                question=self.phrases[check],
                instructions=self.phrases["headphones_instructions"] if number == 1 else "",
                plays=2,
                expected=right,
            )

    def _with_breaks(self, trials: list[Trial]) -> Iterator[Trial]:
        every = self.study.file.break_every
        for done, trial in enumerate(trials):
            due = done and done % every == 0
            worth_it = len(trials) - done >= min(every, _SHORTEST_LAST_STRETCH)
            yield trial.model_copy(update={"pause": True}) if due and worth_it else trial

    def _closing_questions(self) -> Iterator[Trial]:
        for question in self.study.file.closing_questions:
            yield Trial(
                test="closing",
                protocol="question",
                role="question",
                item=question.id,
                form=question.form(self.phrases["skip"]),
                question=question.text,
            )


def _shuffled(trials: list[Trial], random: Random) -> list[Trial]:
    """A random order in which an item seldom follows itself, or a word of its own set."""
    waiting = random.sample(trials, len(trials))
    ordered: list[Trial] = []
    while waiting:
        last = ordered and (ordered[-1].set or ordered[-1].item)
        unlike = (at for at, trial in enumerate(waiting) if (trial.set or trial.item) != last)
        ordered.append(waiting.pop(next(unlike, 0)))
    return ordered


def _expected_seconds(trial: Trial) -> float:
    answer_s = (
        PROTOCOLS[trial.protocol].ANSWER_S if trial.protocol in PROTOCOLS else _PLAIN_ANSWER_S
    )
    listening_s = sum(clip.seconds for clip in trial.clips)
    return listening_s + answer_s + _INSTRUCTIONS_S * bool(trial.instructions)

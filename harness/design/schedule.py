"""One listener's trials, in order."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from random import Random

from harness.core.items import Item
from harness.core.trial import Clip, Procedure, Question, Role, Trial
from harness.design.blocks import Assignment, Blocks
from harness.design.procedures import FixedOrder, Sitting
from harness.forms.choice import Choice
from harness.protocols import PROTOCOLS
from harness.protocols.base import Draw, Task
from harness.protocols.checks import CheckTrial
from harness.protocols.headphones import HEADPHONE_TRIALS
from harness.stimuli.catalogue import Stimuli, headphone_slot
from harness.stimuli.specs import Slot
from harness.study.model import ListeningTest, Study

_ORDERS_OF_A_PAIR = 4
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

    def procedure(self, listener: int, block: int) -> Procedure:
        """The same for the same seed, listener number and block."""
        random = Random(f"{self.study.file.seed}:{listener}")
        assignments = self.blocks.assignments(block)
        parts: list[Procedure] = [FixedOrder(list(self._headphone_trials(random)))]
        for test in self.study.tests:
            if assignments[test.id]:
                parts.append(self._test_procedure(test, assignments[test.id], listener, random))
        closing = FixedOrder(list(self._closing_questions()))
        return Sitting(parts, closing, self.study.file.break_every)

    def trials(self, listener: int, block: int) -> Sequence[Trial]:
        """The trials that are known before any answer."""
        return self.procedure(listener, block).next_trials([])

    def full_crossing(self, test: ListeningTest) -> list[Trial]:
        """Every scored item under every treatment, for a listener that remembers nothing."""
        every = [
            Assignment(item, *treatment) for item in test.items for treatment in test.treatments
        ]
        return list(self._drawn(test, every, "test", Random(f"{self.study.file.seed}:{test.id}")))

    def _test_procedure(
        self, test: ListeningTest, scored: list[Assignment], listener: int, random: Random
    ) -> Procedure:
        practice = [
            Assignment(item, *test.treatments[(listener + number) % len(test.treatments)])
            for number, item in enumerate(test.training)
        ]
        checks = [self._check(test, check) for check in test.checks]
        body = [*self._drawn(test, scored, "test", random), *checks]
        first, *rest = *self._drawn(test, practice, "training", random), *_shuffled(body, random)
        text = test.protocol.instructions or test.protocol.INSTRUCTIONS[self.study.file.language]
        return FixedOrder([replace(first, instructions=text), *rest])

    def _drawn(
        self, test: ListeningTest, assignments: Sequence[Assignment], role: Role, random: Random
    ) -> Iterator[Trial]:
        turns = defaultdict[object, int](lambda: random.randrange(_ORDERS_OF_A_PAIR))
        for one in random.sample(assignments, len(assignments)):
            turns[one.condition, one.systems] += 1
            item, turn = one.item, turns[one.condition, one.systems]
            draw = Draw(item, one.systems, test.word_sets[item.set], turn, random, test.language)
            task = test.protocol.task(draw)
            text, measure = item.fill(test.question), test.protocol.measure(task.form)
            question = Question(text, task.form, measure, task.expected, item.accept)
            yield self._trial(test, role, item, one.condition, task, question)

    def _check(self, test: ListeningTest, check: CheckTrial) -> Trial:
        # Braces left in the question would give the check away.
        columns = dict.fromkeys(test.items[0].columns, "…") | dict(check.item.columns)
        text = replace(check.item, columns=columns).fill(test.question)
        text = self.phrases["follow_audio"] if check.own_question else text
        question = Question(text, check.task.form, None, check.task.expected)
        return self._trial(test, check.role, check.item, "", check.task, question)

    def _trial(
        self,
        test: ListeningTest,
        role: Role,
        item: Item,
        condition: str,
        task: Task,
        question: Question,
    ) -> Trial:
        slots = [(label, Slot(test.id, condition, system, item.id)) for label, system in task.heard]
        return Trial(
            test=test.id,
            protocol=test.protocol.protocol,
            role=role,
            item=item.id,
            questions=(question,),
            clips=tuple(self._clip(label, slot) for label, slot in slots),
            domain=item.domain,
            set=item.set,
            condition=condition,
            factors=item.factors,
            plays=test.protocol.plays,
            language=test.speech_language,
        )

    def _clip(self, label: str, slot: Slot) -> Clip:
        stimulus = self.stimuli.by_slot[slot]
        return Clip(label, slot.system, stimulus.digest, stimulus.seconds)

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
                questions=(Question(self.phrases[check], Choice.among(labels), None, right),),
                instructions=self.phrases["headphones_instructions"] if number == 1 else "",
                plays=2,
            )

    def _closing_questions(self) -> Iterator[Trial]:
        for question in self.study.file.closing_questions:
            yield Trial(
                test="closing",
                protocol="question",
                role="question",
                item=question.id,
                questions=(Question(question.text, question.form(self.phrases["skip"])),),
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

"""`bs1116`: find and grade small impairments beside a hidden reference (ITU-R BS.1116)."""

from collections.abc import Sequence

from pydantic import field_validator

from harness.core.form import Response
from harness.core.measure import Measure
from harness.core.schema import Name, mistake
from harness.core.trial import Mark, Trial
from harness.forms.sliders import Sliders
from harness.protocols.base import Draw, Protocol, Task
from harness.protocols.wording import Wording


class Bs1116(Protocol):
    """A triple-stimulus test. The score is the system's grade less the hidden reference's."""

    reference: Name
    """The system that the others are graded against."""

    MEASURE = Measure("mean difference grade", "rating", (-4, 4))
    REFERENCE_IS_CONTROL = True
    SWITCHING = True
    ANSWER_S = 15.0
    TASK = (
        "graded a system and a hidden reference from 1.0 to 5.0 beside the reference (ITU-R "
        "BS.1116); the score is the first grade less the second"
    )

    @field_validator("plays")
    @classmethod
    def _has_no_replay_limit(cls, plays: int) -> int:
        """Refuse the key `plays`, since listeners switch freely among the clips."""
        raise mistake("listeners switch freely, so plays cannot be limited. Remove it.")

    def reference_system(self) -> str:
        return self.reference

    @classmethod
    def screening_rules(cls, controls: Sequence[str]) -> tuple[str, ...]:
        return ("discrimination",)

    def task(self, draw: Draw) -> Task:
        b, c = self.reference, draw.systems[0]
        if draw.turn % 2:
            b, c = c, b
        return Task(
            heard=[("A", self.reference), ("B", b), ("C", c)],
            form=_impairment_sliders(2, draw.wording, one_at_max=True),
            measure=self.MEASURE,
        )

    def check_task(self, task: Task, wording: Wording) -> Task:
        return Task(heard=task.heard[:2], form=_impairment_sliders(1, wording, one_at_max=False))

    @staticmethod
    def score(trial: Trial, response: Response) -> list[Mark]:
        assert isinstance(response, list)
        reference, *graded = trial.clips
        system_index = 1 if graded[0].system == reference.system else 0
        grade = response[system_index]
        reference_grade = response[1 - system_index]
        mark = Mark(
            measure=trial.question.measure,
            system=graded[system_index].system,
            response=grade,
            score=round(grade - reference_grade, 6),
            slot=system_index + 1,
        )
        return [mark]


def _impairment_sliders(count: int, wording: Wording, *, one_at_max: bool) -> Sliders:
    """Build `count` sliders on the continuous impairment scale of BS.1116, from 1 to 5.

    With `one_at_max`, the listener must leave one of them at 5.
    """
    labels = wording.labels("bs1116.scale")
    return Sliders(count=count, min=1, max=5, labels=labels, step=0.1, one_at_max=one_at_max)

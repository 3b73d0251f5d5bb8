"""`mos`: rate one stimulus on a scale (ITU-T P.800, absolute category rating)."""

from harness.core.form import Response
from harness.core.measure import Measure
from harness.core.trial import Mark, Trial
from harness.forms.choice import Choice, Scale
from harness.protocols.base import Draw, Protocol, Task, mark_of


class Mos(Protocol):
    """A rating of one clip, whose mean is the mean opinion score."""

    scale: Scale | None = None
    """Your own scale: a list of labels for 1, 2, 3 and so on, or a mapping from value to label."""

    MEASURE = Measure("mean opinion score", "rating", (1, 5))
    SCALE_KEY = "mos.scale"
    TASK = "rated each clip (absolute category rating, ITU-T P.800)"

    def own_scale(self) -> Scale | None:
        return self.scale

    def task(self, draw: Draw) -> Task:
        scale = self.scale or self.standard_scale(draw.wording)
        return Task(heard=[("", draw.systems[0])], form=Choice.on_scale(scale))

    @staticmethod
    def score(trial: Trial, response: Response) -> list[Mark]:
        rating = float(trial.question.form.value_in(response))
        return [mark_of(trial, response, rating, trial.clips[-1])]

"""`cmos`: rate B against A (ITU-T P.800, comparison category rating)."""

from pydantic import field_validator

from harness.core.form import Response
from harness.core.measure import Measure
from harness.core.schema import mistake
from harness.core.trial import Mark, Trial
from harness.forms.choice import Choice, Scale
from harness.protocols.base import Draw, Task, mark_of
from harness.protocols.pairs import Paired, a_and_b


class Cmos(Paired):
    """A comparison of two systems on a symmetric scale. A positive score favours A."""

    scale: Scale | None = None
    """Your own scale, as a mapping from value to label that is symmetric about 0."""

    MEASURE = Measure("comparative score", "rating", (-3, 3), paired=True)
    SCALE_KEY = "cmos.scale"
    ANSWER_S = 3.0
    ADAPTS = True
    TASK = "compared two systems (comparison category rating, ITU-T P.800)"

    @field_validator("scale")
    @classmethod
    def _is_symmetric(cls, scale: Scale) -> Scale:
        """Refuse a scale on which swapping A and B could not simply change the sign."""
        if any(-value not in scale for value in scale):
            raise mistake("it must be symmetric about 0, as in {-1: Worse, 0: Same, 1: Better}.")
        return scale

    def own_scale(self) -> Scale | None:
        return self.scale

    def task(self, draw: Draw) -> Task:
        scale = self.scale or self.standard_scale(draw.wording)
        return Task(a_and_b(draw), Choice.on_scale(scale))

    @staticmethod
    def score(trial: Trial, response: Response) -> list[Mark]:
        # Listeners rate B. Subtracting from 0 turns that round without making a negative zero.
        in_favour_of_a = 0 - float(trial.question.form.value_in(response))
        return [mark_of(trial, response, in_favour_of_a, *trial.clips)]

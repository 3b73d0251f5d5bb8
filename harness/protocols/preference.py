"""`preference`: hear A and B, and pick the better."""

from harness.core.form import Response
from harness.core.measure import Measure
from harness.core.trial import Mark, Trial
from harness.forms.choice import Choice, Option
from harness.protocols.base import Draw, Task, mark_of
from harness.protocols.pairs import Paired, a_and_b

_SHARE_OF_A = {"A": 1.0, "B": 0.0, "none": 0.5}


class Preference(Paired):
    """A choice between two systems. It scores 1 for A, 0 for B, and 0.5 for neither."""

    no_preference: bool = False
    """Whether the listener may answer that neither is better."""

    MEASURE = Measure("percent preferred", "category", (0, 1), unit="%", paired=True)
    ADAPTS = True
    TASK = "chose the one they preferred of two systems"

    def task(self, draw: Draw) -> Task:
        options = [Option(value=label, label=label) for label in "AB"]
        if self.no_preference:
            neither = draw.wording.text(f"{self.protocol}.no_preference")
            options.append(Option(value="none", label=neither))
        return Task(a_and_b(draw), Choice(options=tuple(options)))

    @staticmethod
    def score(trial: Trial, response: Response) -> list[Mark]:
        return [mark_of(trial, response, _SHARE_OF_A[str(response)], *trial.clips[-2:])]

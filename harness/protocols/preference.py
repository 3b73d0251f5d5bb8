"""`preference`: hear A and B, and pick the better."""

from harness.forms import Choice, Option, Response
from harness.protocols.base import Draw, Task, Words, single
from harness.protocols.pairs import Paired, a_and_b
from harness.trials import Mark, Trial

_NEITHER: Words = {"es": "Sin preferencia", "en": "No preference"}
_SHARE_OF_A = {"A": 1.0, "B": 0.0, "none": 0.5}


class Preference(Paired):
    no_preference: bool = False

    MEASURE = "comparison"
    QUESTION = {"es": "¿Cuál prefiere?", "en": "Which do you prefer?"}
    INSTRUCTIONS = {
        "es": "Oirá dos versiones, A y B. Elija la que prefiera.",
        "en": "You will hear two versions, A and B. Choose the one you prefer.",
    }

    def task(self, draw: Draw) -> Task:
        options = [Option(value=label, label=label) for label in "AB"]
        if self.no_preference:
            options.append(Option(value="none", label=_NEITHER[draw.language]))
        return Task(a_and_b(draw), Choice(options=tuple(options)))

    @staticmethod
    def score(trial: Trial, response: Response) -> list[Mark]:
        a, b = trial.clips[-2:]
        return [Mark(a.system, single(response), _SHARE_OF_A[str(response)], other_system=b.system)]

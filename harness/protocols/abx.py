"""`abx`: hear A, B and X, and say which of the two X is."""

from harness.forms import Choice, Response
from harness.protocols.base import Draw, Task, single
from harness.protocols.pairs import Paired, a_and_b
from harness.trials import Mark, Trial


class Abx(Paired):
    MEASURE = "accuracy"
    QUESTION = {"es": "¿X es A o es B?", "en": "Is X the same as A or as B?"}
    INSTRUCTIONS = {
        "es": "Oirá A, B y X. X es igual a uno de los otros dos: diga a cuál. "
        "Si no nota ninguna diferencia, elija al azar.",
        "en": "You will hear A, B and X. X is the same as one of the other two: say which. "
        "If you hear no difference, guess.",
    }

    def task(self, draw: Draw) -> Task:
        pair = a_and_b(draw)
        label, system = pair[draw.turn // 2 % 2]
        return Task([*pair, ("X", system)], Choice.among(["A", "B"]), label)

    @staticmethod
    def score(trial: Trial, response: Response) -> list[Mark]:
        a, b, _ = trial.clips
        right = int(response == trial.expected)
        return [
            Mark(a.system, single(response), right, other_system=b.system, expected=trial.expected)
        ]

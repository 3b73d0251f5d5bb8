"""`mos`: rate one stimulus on a scale (ITU-T P.800, absolute category rating)."""

from harness.forms import Response
from harness.protocols.base import Draw, Protocol, Task, single
from harness.protocols.scales import Scale, scale_form
from harness.schema import Language
from harness.trials import Mark, Trial

QUALITY: dict[Language, dict[float, str]] = {
    "es": {1: "Mala", 2: "Mediocre", 3: "Regular", 4: "Buena", 5: "Excelente"},
    "en": {1: "Bad", 2: "Poor", 3: "Fair", 4: "Good", 5: "Excellent"},
}


class Mos(Protocol):
    scale: Scale | None = None

    MEASURE = "rating"
    QUESTION = {"es": "¿Cómo es la calidad de lo que ha oído?", "en": "How good does it sound?"}
    INSTRUCTIONS = {
        "es": "Escuche cada audio hasta el final y valórelo. Nos interesa su impresión: "
        "no hay respuestas correctas ni incorrectas.",
        "en": "Listen to each clip to its end, then rate it. We want your impression: "
        "there are no right or wrong answers.",
    }

    def task(self, draw: Draw) -> Task:
        return Task([("", draw.systems[0])], scale_form(self.scale or QUALITY[draw.language]))

    @staticmethod
    def score(trial: Trial, response: Response) -> list[Mark]:
        return [Mark(trial.clips[-1].system, single(response), float(single(response)))]

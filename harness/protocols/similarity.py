"""`similarity`: hear the reference, then a system, and rate their likeness. DMOS is a case."""

from harness.core.measure import Measure
from harness.core.schema import Language, Name
from harness.forms.choice import Choice
from harness.protocols.base import REFERENCE, Draw, Task, Words
from harness.protocols.mos import Mos

_SAMPLE: Words = {"es": "Muestra", "en": "Sample"}
_LIKENESS: dict[Language, dict[float, str]] = {
    "es": {0: "Nada", 1: "Poco", 2: "Algo", 3: "Mucho", 4: "Son iguales"},
    "en": {0: "Not at all", 1: "A little", 2: "Somewhat", 3: "Very", 4: "The same"},
}


class Similarity(Mos):
    reference: Name

    MEASURE = Measure("mean similarity", "rating", (0, 4))
    TASK = "rated the likeness of each clip to a reference"
    QUESTION = {
        "es": "¿Cuánto se parece la muestra a la referencia?",
        "en": "How like the reference is the sample?",
    }
    INSTRUCTIONS = {
        "es": "Oirá una referencia y después una muestra. Valore cuánto se parecen.",
        "en": "You will hear a reference and then a sample. Rate how alike they are.",
    }

    def reference_system(self) -> str:
        return self.reference

    def task(self, draw: Draw) -> Task:
        language = draw.language
        heard = [(REFERENCE[language], self.reference), (_SAMPLE[language], draw.systems[0])]
        return Task(heard, Choice.on_scale(self.scale or _LIKENESS[language]))

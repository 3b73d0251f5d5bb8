"""`similarity`, `dcr` and `speaker`: hear a reference, then a system, and rate it against that."""

from collections.abc import Sequence

from harness.core.measure import Measure
from harness.core.schema import Name
from harness.core.trial import Trial
from harness.forms.choice import Choice
from harness.protocols.base import Draw, Task
from harness.protocols.mos import Mos

SPEAKER_COLUMN = "speaker"


class Similarity(Mos):
    """A rating of how like the reference a clip is, when both say the same item."""

    reference: Name
    """The system that is heard first, and that the others are judged against."""

    SCALE_KEY = "similarity.scale"
    REFERENCE_IS_CONTROL = True
    MEASURE = Measure("mean similarity", "rating", (0, 4))
    TASK = "rated the likeness of each clip to a reference"

    def reference_system(self) -> str:
        return self.reference

    def task(self, draw: Draw) -> Task:
        wording = draw.wording
        heard = [
            (wording.text("reference"), self.reference),
            (wording.text("sample"), draw.systems[0]),
        ]
        return Task(heard, Choice.on_scale(self.scale or self.standard_scale(wording)))


class Dcr(Similarity):
    """Degradation category rating (ITU-T P.800, annex D) of a clip heard after its reference.

    The reference is also rated against itself.
    """

    anchors: tuple[Name, ...] = ()
    """Systems that are only there to span the scale, and are no candidates for the best."""

    SCALE_KEY = "dcr.scale"
    MEASURE = Measure("degradation mean opinion score", "rating", (1, 5))
    TASK = "rated the degradation of each clip after its reference (ITU-T P.800, annex D)"

    def treatments(self, systems: Sequence[str]) -> list[tuple[str, ...]]:
        return [(system,) for system in systems] if len(systems) > 1 else []

    def anchor_systems(self) -> tuple[str, ...]:
        return self.anchors

    @classmethod
    def controls(cls, trial: Trial) -> tuple[str, ...]:
        return (*super().controls(trial), *trial.anchors)


class Speaker(Similarity):
    """A rating of speaker similarity, after the target speaker says another sentence.

    The target is the `reference`. It is rated itself only if the test's `systems` lists it.
    """

    speaker: Name = SPEAKER_COLUMN
    """The column of the items that names each one's speaker, if they have one."""

    SCALE_KEY = "speaker.scale"
    MEASURE = Measure("mean speaker similarity", "rating", (1, 5))
    TASK = "rated whether each clip was by the speaker of a reference, which said something else"

    def speaker_column(self) -> str:
        return self.speaker.lower()

    def treatments(self, systems: Sequence[str]) -> list[tuple[str, ...]]:
        rates_target = self.reference in (self.systems or ())
        return [(system,) for system in systems if rates_target or system != self.reference]

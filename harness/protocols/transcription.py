"""`transcription`: hear a sentence once, and type it."""

from collections.abc import Sequence
from typing import Annotated, Self

from pydantic import Field, PrivateAttr

from harness.core.form import Response
from harness.core.items import Item
from harness.core.languages import usual_unit
from harness.core.measure import Measure, TranscriptUnit
from harness.core.schema import Language
from harness.core.trial import Mark, Trial
from harness.forms.text import Text
from harness.forms.transcripts import compare_transcript
from harness.protocols.base import Draw, Protocol, Task
from harness.protocols.nonsense import FRAMES, MOST_PER_FRAME, nonsense_sentences

_PER_FRAME = 6


class Transcription(Protocol):
    """An open-response test of intelligibility. The score is the number of words right."""

    plays: Annotated[int, Field(ge=1)] | None = 1
    """How often a sentence may be heard."""
    unit: TranscriptUnit | None = None
    """Whether to count by `word` or by `character`. By default it follows the items' script."""
    _usual_unit: TranscriptUnit = PrivateAttr("word")

    MEASURE = Measure("percent of words right", "count", (0, 1), unit="%")
    INTELLIGIBILITY = True
    ANSWER_S = 12.0
    TASK = "typed each sentence they heard"

    def built_in_items(self, seed: int, language: Language = "es") -> list[Item]:
        """Generate semantically unpredictable sentences, each with its pattern as its domain."""
        per_frame = min(self.per_domain or _PER_FRAME, MOST_PER_FRAME)
        scored = per_frame * len(FRAMES)
        sentences = nonsense_sentences(scored + self.training, seed, language)
        prefix = "sus" if language == "es" else f"{language}-sus"
        return [
            Item(
                id=f"{prefix}{number:03}",
                text=text,
                domain=frame,
                training=number > scored,
                columns={"text": text},
            )
            for number, (frame, text) in enumerate(sentences, 1)
        ]

    def fitted_to(self, items: Sequence[Item]) -> Self:
        """Return this test set to count words or characters, as suits the items' writing system.

        A `unit` that only restates that default is cleared, so that it is no change of design.
        """
        usual = usual_unit(item.text for item in items)
        fitted = self.model_copy(update={"unit": None if self.unit == usual else self.unit})
        fitted._usual_unit = usual
        return fitted

    def measure(self, task: Task) -> Measure:
        return self.MEASURE.counting(self.unit or self._usual_unit)

    def description(self) -> str:
        return self.TASK.replace("words", f"{self.unit or self._usual_unit}s")

    def fault(self, items: Sequence[Item]) -> str | None:
        for item in items:
            if not any(char.isalnum() for char in item.text):
                return f"item '{item.id}' needs the `text` that is spoken."
        return None

    def task(self, draw: Draw) -> Task:
        return Task(heard=[("", draw.systems[0])], form=Text(), expected=draw.item.text)

    @staticmethod
    def score(trial: Trial, response: Response) -> list[Mark]:
        sentence = str(trial.question.expected)
        typed = str(response)
        unit = trial.question.measure.counted if trial.question.measure else "word"
        comparison = compare_transcript(
            sentence, typed, language=trial.language, accept=trial.question.accept, unit=unit
        )
        mark = Mark(
            measure=trial.question.measure,
            system=trial.clips[0].system,
            response=typed,
            score=comparison.words_right,
            score_max=comparison.words,
            expected=sentence,
            word_edits=comparison.word_edits,
            phones=comparison.phones,
            phone_edits=comparison.phone_edits,
        )
        return [mark]

"""`transcription`: hear a sentence once, and type it."""

from collections.abc import Sequence
from typing import Annotated

from pydantic import Field

from harness.core.form import Response
from harness.core.items import Item
from harness.core.measure import Measure
from harness.core.schema import Language
from harness.core.trial import Mark, Trial
from harness.forms.text import Text
from harness.forms.transcripts import compare_transcript
from harness.protocols.base import Draw, Protocol, Task
from harness.protocols.nonsense import FRAMES, MOST_PER_FRAME, nonsense_sentences

_PER_FRAME = 6


class Transcription(Protocol):
    plays: Annotated[int, Field(ge=1)] | None = 1

    MEASURE = Measure("percent of words right", "count", (0, 1), unit="%")
    INTELLIGIBILITY = True
    ANSWER_S = 12.0
    TASK = "typed each sentence they heard"
    QUESTION = {"es": "Escriba lo que ha oído", "en": "Type what you heard"}
    INSTRUCTIONS = {
        "es": "Oirá frases que pueden no tener sentido. Escriba todas las palabras que entienda. "
        "Las mayúsculas y la puntuación no importan. Si no entiende nada, déjelo en blanco.",
        "en": "You will hear sentences that may make no sense. Type every word you understand. "
        "Capitals and punctuation do not matter. If you understand nothing, leave it blank.",
    }

    def built_in_items(self, seed: int, language: Language = "es") -> list[Item]:
        per_frame = min(self.per_domain or _PER_FRAME, MOST_PER_FRAME)
        scored = per_frame * len(FRAMES)
        sentences = nonsense_sentences(scored + self.training, seed, language)
        stem = "sus" if language == "es" else f"{language}-sus"
        return [
            Item(
                f"{stem}{number:03}", text, frame, training=number > scored, columns={"text": text}
            )
            for number, (frame, text) in enumerate(sentences, 1)
        ]

    def fault(self, items: Sequence[Item]) -> str | None:
        wordless = (item.id for item in items if not any(map(str.isalnum, item.text)))
        return next((f"item '{name}' needs the `text` that is spoken." for name in wordless), None)

    def task(self, draw: Draw) -> Task:
        return Task([("", draw.systems[0])], Text(), draw.item.text)

    @staticmethod
    def score(trial: Trial, response: Response) -> list[Mark]:
        sentence, typed = str(trial.question.expected), str(response)
        found = compare_transcript(
            sentence, typed, language=trial.language, accept=trial.question.accept
        )
        return [
            Mark(
                trial.question.measure,
                trial.clips[0].system,
                typed,
                found.words_right,
                score_max=found.words,
                expected=sentence,
                word_edits=found.word_edits,
                phones=found.phones,
                phone_edits=found.phone_edits,
            )
        ]

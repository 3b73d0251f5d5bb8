"""`srt`: the signal-to-noise ratio at which half the words are understood, by a staircase."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Annotated, Self

from pydantic import Field, field_validator

from harness.core.form import Response
from harness.core.measure import Measure
from harness.core.schema import Name, mistake
from harness.core.trial import Mark, Trial
from harness.protocols.base import Staircase
from harness.protocols.nonsense import FRAMES
from harness.protocols.transcription import Transcription

SENTENCES_PER_TRACK = 20


class Srt(Transcription):
    """Transcription in noise, with an adaptive track that finds each system's threshold."""

    noise: Name | None = None
    """The audio file of the masking noise. By default it is speech-shaped."""
    start_db: Annotated[float, Field(ge=-20, le=30)] = 0
    """The signal-to-noise ratio of each system's first sentence, from -20 to 30 dB."""
    conditions: tuple[Name, ...] | None = ()
    """The conditions that this test uses. By default it has none, since it adds its own noise."""

    MEASURE = Measure(
        "speech reception threshold", "threshold", unit="dB", better="lower", along="snr_db"
    )
    TASK = (
        "typed sentences heard in noise, with an adaptive track for each system to find the "
        "signal-to-noise ratio at which half the words were right"
    )

    @field_validator("conditions")
    @classmethod
    def _has_its_own_noise(cls, conditions: tuple[str, ...]) -> tuple[str, ...]:
        """Refuse `conditions`, since the track sets the noise."""
        if conditions:
            raise mistake("this test makes its own. Remove it, and name a file as `noise`.")
        return conditions

    def sized_for(self, systems: Sequence[str]) -> Self:
        """Return this test with enough built-in sentences for an adaptive track per system.

        It is unchanged if it sets `items` or `per_domain`.
        """
        if self.items or self.per_domain:
            return self
        per_frame = SENTENCES_PER_TRACK * len(systems) // len(FRAMES)
        return self.model_copy(update={"per_domain": per_frame})

    def staircase(self) -> Staircase:
        noise_file = None if self.noise == "speech-shaped" else self.noise
        return Staircase(noise=noise_file, start_db=self.start_db)

    @staticmethod
    def score(trial: Trial, response: Response) -> list[Mark]:
        [mark] = Transcription.score(trial, response)
        return [replace(mark, snr_db=trial.clips[0].snr_db)]

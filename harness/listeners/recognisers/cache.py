"""What a recogniser makes of a study's audio. It hears each clip once, whatever the test."""

import threading
from collections.abc import Callable, Sequence
from typing import Any

from harness.listeners.recognisers.base import RATE, Recogniser, recogniser_name
from harness.stimuli.cache import StimulusFolder
from synth.arrays import Floats
from synth.audio import read_audio
from synth.errors import EscuchaError

_METHOD_VERSION = 1
"""Raise it when a change to the recognisers would alter their answers."""


class CachedRecogniser:
    """It is given audio, a language and the options, and so cannot know a right answer."""

    def __init__(self, model: str, folder: StimulusFolder) -> None:
        self.name = recogniser_name(model)
        self._model, self._folder = model, folder
        self._recogniser: Recogniser | None = None
        self._loading = threading.Lock()

    def choose(self, clip: str, texts: Sequence[str], language: str) -> str:
        """The text most likely to have been said in the clip with this digest."""
        ordered = sorted(texts)
        evidence: list[float] = self._heard(
            clip, [language, ordered], lambda by, sound: by.evidence(sound, ordered, language)
        )
        return ordered[evidence.index(max(evidence))]

    def transcribe(self, clip: str, language: str) -> str:
        return str(self._heard(clip, [language], lambda by, sound: by.transcribe(sound, language)))

    def _heard(self, clip: str, task: object, hear: Callable[[Recogniser, Floats], Any]) -> Any:
        key = ["heard", _METHOD_VERSION, self.name, clip, task]
        if (heard := self._folder.read_note(key)) is None:
            with self._loading:
                self._recogniser = self._recogniser or load_recogniser(self._model)
            audio = read_audio(self._folder.path(clip)).mono().resampled(RATE)
            self._folder.write_note(key, heard := hear(self._recogniser, audio.samples))
        return heard


def load_recogniser(model: str) -> Recogniser:
    try:
        from harness.listeners.recognisers.loading import load
    except ImportError as error:
        raise EscuchaError(
            f"Listening needs a speech recogniser, and {error.name} is not installed. "
            'In the project folder: pip install ".[asr]"'
        ) from error
    return load(model)

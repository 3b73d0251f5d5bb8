"""The `stimuli` folder. Files are named by their content, so none is ever overwritten.

`audio/` holds what listeners hear. `.cache/` holds what saves work, and may be deleted.
"""

import io
import json
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any

import soundfile

from harness.core.digests import digest, file_digest
from harness.core.trial import Clip
from harness.stimuli.noise import at_ratio
from harness.stimuli.properties import AudioProperties, measure_properties
from harness.stimuli.recipes import Recipe
from harness.systems.base import CommandAudio, Source
from synth.audio import Audio, read_audio
from synth.files import write_whole

_WARNINGS = "warnings"
_CACHE_FORMAT = 1
HIGHEST_PEAK = 1.0


@dataclass(frozen=True)
class Stimulus:
    digest: str
    """Empty if the audio has not been made, or would clip."""
    seconds: float
    peak: float = 0


@dataclass(frozen=True)
class StimulusFolder:
    root: Path

    @classmethod
    def of_study(cls, study_folder: Path) -> "StimulusFolder":
        return cls(study_folder / "stimuli")

    @property
    def manifest(self) -> Path:
        return self.root / "manifest.csv"

    def path(self, name: str) -> Path:
        return self.root / "audio" / f"{name}.wav"

    def keep(self, audio: Audio) -> Stimulus:
        content = audio.wav()
        if not self._is_intact(name := digest(content)):
            write_whole(self.path(name), content)
        return Stimulus(name, audio.seconds, float(abs(audio.samples).max()))

    def mixed(self, clip: Clip, item: str) -> Audio:
        """A clip of a staircase in its noise. All systems get the same stretch for an item."""
        speech, noise = (read_audio(self.path(name)) for name in (clip.digest, clip.noise))
        return at_ratio(speech, noise, clip.snr_db or 0, int(digest(item)[:8], 16))

    def known_properties(self, source: Source, measure: str) -> AudioProperties | None:
        note = self.read_note([_sound_key(source), measure])
        return (
            AudioProperties(**note)
            if note and (source.file or self._raw(source).is_file())
            else None
        )

    def examine(self, source: Source, measure: str) -> AudioProperties:
        """Get a system's audio, keep it unless it is a file already, and measure it."""
        properties = measure_properties(self._audio(source), measure)
        properties = replace(properties, warnings=self.read_note([source.key, _WARNINGS]) or ())
        self.write_note([_sound_key(source), measure], asdict(properties))
        return properties

    def known_stimulus(self, source: Source, recipe: Recipe) -> Stimulus | None:
        note = self.read_note(_recipe_key(source, recipe))
        intact = note and (not note["digest"] or self._is_intact(note["digest"]))
        return Stimulus(**note) if note and intact else None

    def make(self, source: Source, recipe: Recipe) -> Stimulus:
        audio = recipe.apply(self._audio(source))
        peak = float(abs(audio.samples).max())
        stimulus = self.keep(audio) if peak <= HIGHEST_PEAK else Stimulus("", audio.seconds, peak)
        self.write_note(_recipe_key(source, recipe), asdict(stimulus))
        return stimulus

    def _audio(self, source: Source) -> Audio:
        if source.file:
            return source.make()
        if not self._raw(source).is_file():
            audio, file = source.make(), io.BytesIO()
            if isinstance(audio, CommandAudio):
                self.write_note([source.key, _WARNINGS], audio.warnings)
            soundfile.write(file, audio.samples, audio.rate, format="WAV", subtype="FLOAT")
            write_whole(self._raw(source), file.getvalue())
        return read_audio(self._raw(source))

    def _is_intact(self, name: str) -> bool:
        return self.path(name).is_file() and file_digest(self.path(name)) == name

    def _raw(self, source: Source) -> Path:
        return self.root / ".cache" / f"{source.key}.wav"

    def _note(self, key: object) -> Path:
        return self.root / ".cache" / f"{digest([_CACHE_FORMAT, key])}.json"

    def read_note(self, key: object) -> Any:
        try:
            return json.loads(self._note(key).read_bytes())
        except (OSError, ValueError):
            return None

    def write_note(self, key: object, note: object) -> None:
        write_whole(self._note(key), json.dumps(note))


def _recipe_key(source: Source, recipe: Recipe) -> object:
    steps = asdict(recipe)
    if recipe.masker:  # Known by its content, so that the study can be moved.
        del steps["masker"]["file"]
    return [_sound_key(source), steps]


def _sound_key(source: Source) -> object:
    """An older cache may hold only the start of a joined or streamed file, so that is not used."""
    is_stream = source.file and source.file.suffix.lower() in (".mp3", ".ogg")
    return [source.key, "whole"] if is_stream else source.key

"""A system that says one step of a continuum between two texts: that of the item's `step`."""

from dataclasses import dataclass
from functools import cached_property, partial
from pathlib import PurePath

from harness.core.digests import digest
from harness.core.items import Item
from harness.core.prose import listed
from harness.systems.base import Source
from harness.systems.method import MethodSystem
from synth.audio import AUDIO_SUFFIXES, Audio
from synth.continuum import Continuum
from synth.errors import EscuchaError

_OTHER_FILES = (".textgrid", ".txt", ".lab", ".aif", ".aiff", ".m4a", ".opus")


@dataclass(frozen=True, kw_only=True)
class ContinuumSystem(MethodSystem):
    texts: tuple[str, ...]
    steps: int
    cues: tuple[str, ...]

    def fault(self, item: Item) -> str | None:
        if "step" not in item.columns:
            return f"needs items with a column `step`, from 1 to {self.steps}. Add it."
        if self._step(item) is None:
            return (
                f"has no step '{item.columns['step']}', for {item.where}. Give a "
                f"whole number from 1 to {self.steps}, or change `steps`."
            )
        return None

    def source(self, item: Item, script: str) -> Source:
        step = self._step(item)
        assert step is not None
        key = digest([self._identity, self.texts, self.steps, self.cues, step])
        return Source(key, partial(self._sound, step), voice=self.settings.voice)

    def describe(self) -> str:
        first, last = self.texts
        cues = listed([cue.replace("f0", "F0") for cue in self.cues])
        method = super().describe().removesuffix(")")
        return f"{method}, {self.steps} steps in {cues} from “{first}” to “{last}”)"

    def _step(self, item: Item) -> int | None:
        """A spreadsheet may write 3 as 3.0."""
        number = item.columns.get("step", "").removesuffix(".0").lstrip("0")
        return {str(step): step for step in range(1, self.steps + 1)}.get(number)

    def _sound(self, step: int) -> Audio:
        return self._sounds[step - 1]

    @cached_property
    def _sounds(self) -> list[Audio]:
        continuum = Continuum.of_texts(self.texts, self.settings, self.options)
        return continuum.render(continuum.targets(self.steps, self.cues))


def input_kind(end: str) -> str:
    """What one end of a continuum is. A file's name is never taken for a text to say."""
    suffix = PurePath(end).suffix.lower()
    if suffix in _OTHER_FILES:
        raise EscuchaError(
            f"{end} cannot be an end of a continuum. Give the text itself, a .pho file, or a WAV, "
            "FLAC, Ogg or MP3 recording that has its TextGrid beside it."
        )
    return "recording" if suffix in AUDIO_SUFFIXES else ".pho file" if suffix == ".pho" else "text"

"""A system that is the built-in synthesizer, with one method and its options."""

import re
from dataclasses import dataclass, field
from functools import cached_property, partial
from pathlib import Path
from typing import Any

from harness.core.digests import digest
from harness.core.items import Item
from harness.systems.base import Source, System
from synth.audio import Audio
from synth.methods import Options
from synth.settings import Settings
from synth.voice.library import voice_identity
from synth.voice.named.catalogue import NAMED_VOICES


# The pipeline is imported where it is used: a study whose stimuli are cached never loads numba.
@dataclass(frozen=True)
class MethodSystem(System):
    settings: Settings = field(default_factory=Settings)
    options: Options = field(default_factory=Options)

    @cached_property
    def _identity(self) -> object:
        """The release is no part of it, so that an upgrade leaves a running study's audio alone."""
        voice = self.settings.voice
        return self._chosen() | {"voice": voice if voice in NAMED_VOICES else voice_identity(voice)}

    def source(self, item: Item, script: str) -> Source:
        script = _spotlit(item, script)
        key = digest([self._identity, script])
        return Source(key, partial(self._speak, script), voice=self.settings.voice)

    def describe(self) -> str:
        shown = self._chosen() | {"voice": Path(self.settings.voice).name}
        shown.pop("pronunciations", None)
        method = shown.pop("method")
        return f"{method} ({', '.join(f'{key} {value}' for key, value in shown.items())})"

    def pho(self, item: Item, script: str, symbols: str | None) -> str:
        from synth.pipeline import text_to_pho

        return text_to_pho(_spotlit(item, script), self.settings, symbols)

    def _speak(self, script: str) -> Audio:
        from synth.pipeline import speak

        return speak(script, **self._chosen())

    def _chosen(self) -> dict[str, Any]:
        settings = self.settings.model_dump(exclude_defaults=True)
        options = self.options.model_dump(exclude_defaults=True)
        return {"method": self.settings.method, **settings, **options}


def _spotlit(item: Item, script: str) -> str:
    """A test word in a carrier is quoted, or the likes of *pero* would lose their stress."""
    if script == item.text:
        return script
    return re.sub(rf'(?<![\w"]){re.escape(item.text)}(?!\w)', r'"\g<0>"', script)

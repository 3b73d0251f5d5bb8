"""A system that is another program."""

import shlex
from dataclasses import dataclass
from functools import cached_property, partial
from pathlib import Path
from tempfile import TemporaryDirectory

from harness.core.digests import digest
from harness.core.items import Item
from harness.systems.base import CommandAudio, Source, System, read_stimulus
from harness.systems.method import MethodSystem
from harness.systems.programs import WARNING, filled, last_lines, named_files, run_program
from synth.audio import Audio
from synth.errors import EscuchaError

PLACEHOLDERS = ("text", "text_file", "pho", "id", "wav")
_SUFFIXES = ("txt", "pho", "wav", "out", "err")


@dataclass(frozen=True)
class CommandSystem(System):
    arguments: tuple[str, ...]
    study_folder: Path
    timeout_s: float
    planner: MethodSystem | None
    """What makes the Target, if the command asks for `{pho}`."""
    symbols: str | None

    @cached_property
    def _identity(self) -> object:
        return [self.arguments, named_files(self.arguments, self.study_folder), self.symbols]

    def source(self, item: Item, script: str) -> Source:
        plan = self.planner.source(item, script) if self.planner else None
        uses_id = any("{id}" in argument for argument in self.arguments)
        key = digest([self._identity, script, uses_id and item.id, plan and plan.key])
        return Source(key, partial(self._speak, item, script), voice=plan.voice if plan else None)

    def describe(self) -> str:
        return f"the command {shlex.join(self.arguments)}"

    def _speak(self, item: Item, script: str) -> Audio:
        with TemporaryDirectory() as scratch:
            text, pho, wav, *logs = (Path(scratch, f"item.{suffix}") for suffix in _SUFFIXES)
            text.write_text(script + "\n", "utf-8")
            if self.planner:
                pho.write_text(self.planner.pho(item, script, self.symbols), "utf-8")
            values = {"text": script, "id": item.id, "text_file": text, "pho": pho, "wav": wav}
            arguments = [filled(part, values) for part in self.arguments]
            failure = run_program(arguments, self.study_folder, self.timeout_s, text, logs)
            output, errors = map(last_lines, logs)
            if not failure:
                try:
                    audio = read_stimulus(wav)
                except EscuchaError as error:
                    cause = str(error).replace(str(wav), "It").rstrip(".")
                    remedy = cause if wav.is_file() else "Check its arguments"
                    failure = f"wrote no readable audio to {{wav}}. {remedy}"
                else:
                    warnings = (*filter(WARNING.search, output), *errors)
                    return CommandAudio(audio.samples, audio.rate, warnings)
            said = "".join(f"\n{line}" for line in (*output, *errors))
            raise EscuchaError(f"{self.describe()} {failure}.{said and ' It said:'}{said}")

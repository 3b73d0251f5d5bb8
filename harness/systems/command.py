"""A system that is another program. It is run with no shell, under a time limit."""

import os
import re
import shlex
import signal
import subprocess
import sys
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property, partial
from pathlib import Path
from tempfile import TemporaryDirectory

from harness.core.digests import digest, file_digest
from harness.core.items import Item
from harness.systems.base import CommandAudio, Source, System, read_stimulus
from harness.systems.method import MethodSystem
from synth.audio import Audio
from synth.errors import EscuchaError
from synth.files import decode_text

PLACEHOLDERS = ("text", "text_file", "pho", "id", "wav")
_PLACEHOLDER = re.compile(rf"\{{({'|'.join(PLACEHOLDERS)})\}}")
_SUFFIXES = ("txt", "pho", "wav", "out", "err")
_LOG_HEAD_BYTES, _LOG_TAIL_BYTES = 100_000, 2000
WARNING = re.compile("(?i)warn|advertencia|aviso")
_COLOUR = re.compile(r"\x1b\[[\d;]*[A-Za-z]")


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
        """Editing a script that the command names changes the system too."""
        named = (self.study_folder / argument for argument in self.arguments)
        scripts = [file_digest(path) for path in named if os.path.isfile(path)]  # noqa: PTH113
        return [self.arguments, scripts, self.symbols]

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
            failure = self._run([_filled(part, values) for part in self.arguments], text, logs)
            output, errors = map(_last_lines, logs)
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

    def _run(self, arguments: list[str], text: Path, logs: list[Path]) -> str | None:
        """What went wrong, if anything did."""
        with text.open("rb") as stdin, logs[0].open("wb") as output, logs[1].open("wb") as errors:
            try:
                process = subprocess.Popen(
                    arguments,
                    cwd=self.study_folder,
                    stdin=stdin,
                    stdout=output,
                    stderr=errors,
                    start_new_session=True,
                )
            except (OSError, ValueError) as error:
                cause = getattr(error, "strerror", error)
                return f"cannot be started: {cause}. Install the program, or give its path"
        try:
            status = process.wait(self.timeout_s)
        except subprocess.TimeoutExpired:
            return f"took longer than {self.timeout_s:g} s. If it needs more, raise `timeout_s`"
        finally:
            _end(process)
        return f"failed with exit status {status}. Try it by hand" if status else None


def _filled(argument: str, values: dict[str, object]) -> str:
    filled = _PLACEHOLDER.sub(lambda match: str(values[match[1]]), argument)
    # A sentence that starts with a dash must not be taken for an option.
    return f" {filled}" if filled.startswith("-") and not argument.startswith("-") else filled


def _end(process: subprocess.Popen[bytes]) -> None:
    """Stop a program that still runs, with whatever it started."""
    if process.poll() is None:
        if sys.platform != "win32":
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)
        process.kill()
        process.wait()


def _last_lines(log: Path) -> list[str]:
    """The end of a log, and before it the first warning, if that is not in it."""
    with log.open("rb") as file:
        head = file.read(_LOG_HEAD_BYTES)
        file.seek(max(0, log.stat().st_size - _LOG_TAIL_BYTES))
        first, last = (
            _COLOUR.sub("", decode_text(data)).splitlines() for data in (head, file.read())
        )
    warning = [line[:_LOG_TAIL_BYTES] for line in filter(WARNING.search, first) if line not in last]
    return [line.rstrip() for line in (*warning[:1], *last) if line.strip()]

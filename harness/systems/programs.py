"""Running a user's program: with no shell, under a time limit, and with its output in files."""

import os
import re
import signal
import subprocess
import sys
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path

from harness.core.digests import file_digest
from synth.files import decode_text

WARNING = re.compile("(?i)warn|advertencia|aviso")
_LOG_HEAD_BYTES, _LOG_TAIL_BYTES = 100_000, 2000
_COLOUR = re.compile(r"\x1b\[[\d;]*[A-Za-z]")


def named_files(arguments: Sequence[str], folder: Path) -> list[str]:
    """The digests of the files among the arguments, since editing a script changes its results."""
    named = (folder / argument for argument in arguments)
    return [file_digest(path) for path in named if os.path.isfile(path)]  # noqa: PTH113


def filled(argument: str, values: Mapping[str, object]) -> str:
    text = re.sub(r"\{(\w+)\}", lambda match: str(values.get(match[1], match[0])), argument)
    # A sentence that starts with a dash must not be taken for an option.
    return f" {text}" if text.startswith("-") and not argument.startswith("-") else text


def run_program(
    arguments: Sequence[str], folder: Path, timeout_s: float, text: Path, logs: Sequence[Path]
) -> str | None:
    """What went wrong, if anything did. It reads `text`; `logs` take its output and its errors."""
    with text.open("rb") as stdin, logs[0].open("wb") as output, logs[1].open("wb") as errors:
        try:
            process = subprocess.Popen(
                arguments,
                cwd=folder,
                stdin=stdin,
                stdout=output,
                stderr=errors,
                start_new_session=True,
            )
        except (OSError, ValueError) as error:
            cause = getattr(error, "strerror", error)
            return f"cannot be started: {cause}. Install the program, or give its path"
    try:
        status = process.wait(timeout_s)
    except subprocess.TimeoutExpired:
        return f"took longer than {timeout_s:g} s. If it needs more, raise `timeout_s`"
    finally:
        _end(process)
    return f"failed with exit status {status}. Try it by hand" if status else None


def _end(process: subprocess.Popen[bytes]) -> None:
    """Stop a program that still runs, with whatever it started."""
    if process.poll() is None:
        if sys.platform != "win32":
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)
        process.kill()
        process.wait()


def last_lines(log: Path) -> list[str]:
    """The end of a log, and before it the first warning, if that is not in it."""
    with log.open("rb") as file:
        head = file.read(_LOG_HEAD_BYTES)
        file.seek(max(0, log.stat().st_size - _LOG_TAIL_BYTES))
        first, last = (
            _COLOUR.sub("", decode_text(data)).splitlines() for data in (head, file.read())
        )
    warning = [line[:_LOG_TAIL_BYTES] for line in filter(WARNING.search, first) if line not in last]
    return [line.rstrip() for line in (*warning[:1], *last) if line.strip()]

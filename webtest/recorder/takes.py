"""The folder of takes: `NAME.wav` for each line, and beside it the text that was read."""

import io
import os
import threading
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import soundfile

from harness.speech.scripts import Line
from harness.systems.folder import audio_files
from synth.audio import Audio, read_audio
from synth.errors import EscuchaError
from synth.files import read_text, whole_file, write_whole
from synth.voice.corpus import LONGEST_RECORDING_S
from synth.voice.faults import SHORTEST_TAKE_S, faults

_SILENT_PEAK = 1e-3


class Takes:
    def __init__(self, folder: Path, lines: Sequence[Line]) -> None:
        self.folder, self.lines = folder.absolute(), lines
        self._saving = threading.Lock()

    def prepare(self) -> None:
        """Make the folder, and refuse one where a take would get a twin in another format."""
        try:
            self.folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise EscuchaError(
                f"Cannot make the folder {self.folder}: {error.strerror}. Choose another."
            ) from error
        present = audio_files(self.folder)
        for line in self.lines:
            if (path := present.get(line.name)) and path.suffix != ".wav":
                raise EscuchaError(
                    f"{path} is already a recording of '{line.name}', and takes are .wav files. "
                    "Move it, or choose another folder."
                )

    def sound_path(self, line: Line) -> Path:
        return self.folder / f"{line.name}.wav"

    def text_path(self, line: Line) -> Path:
        return self.folder / f"{line.name}.txt"

    def status(self, line: Line) -> dict[str, Any]:
        """A line as the page shows it. It is done if it has a readable take of its present text."""
        status = {"name": line.name, "text": line.text, "done": False, "seconds": None}
        if not self.sound_path(line).exists():
            return status | {"warnings": {}}
        try:
            take = read_audio(self.sound_path(line), longest_s=LONGEST_RECORDING_S)
            said = read_text(self.text_path(line)) if self.text_path(line).exists() else line.text
        except EscuchaError as error:
            return status | {"warnings": {"unreadable": str(error)}}
        done, warnings = said.split() == line.text.split(), faults(take)
        if not done:
            warnings["text"] = f"It was recorded with another text: {said.strip()}"
        return status | {"done": done, "seconds": round(take.seconds, 2), "warnings": warnings}

    def keep(self, line: Line, take: Audio) -> None:
        """Store a take. An earlier one stays until this one is whole on the disk."""
        if not SHORTEST_TAKE_S <= take.seconds <= LONGEST_RECORDING_S:
            raise EscuchaError(
                f"A take must last from {SHORTEST_TAKE_S:g} to {LONGEST_RECORDING_S:g} s, and this "
                f"one lasts {take.seconds:.1f}. Record it again."
            )
        if not np.isfinite(take.samples).all() or np.ptp(take.samples) < _SILENT_PEAK:
            raise EscuchaError("The take is silent. Check that the right microphone is on.")
        content = io.BytesIO()
        soundfile.write(content, take.samples, take.rate, format="WAV", subtype="PCM_24")
        with self._saving:
            with whole_file(self.sound_path(line)) as file:
                file.write(content.getvalue())
                file.flush()
                os.fsync(file.fileno())
            write_whole(self.text_path(line), f"{line.text}\n")

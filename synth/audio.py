"""Sound in memory, and its files."""

import io
from dataclasses import dataclass
from os import PathLike
from pathlib import Path

import numpy as np
import soundfile
import soxr

from synth.arrays import Floats, Indices
from synth.errors import EscuchaError
from synth.files import write_whole

__all__ = ["Audio", "read_audio"]

AUDIO_SUFFIXES = (".wav", ".flac", ".ogg", ".mp3")
LONGEST_FILE_S = 3600
_FULL_SCALE = 32768


@dataclass(frozen=True, eq=False)
class Audio:
    """Samples between -1 and 1: one dimension for mono, else one column per channel."""

    samples: Floats
    rate: int

    @property
    def seconds(self) -> float:
        return len(self.samples) / self.rate

    @property
    def channels(self) -> int:
        return 1 if self.samples.ndim == 1 else int(self.samples.shape[1])

    def mono(self) -> "Audio":
        return self if self.samples.ndim == 1 else Audio(self.samples.mean(axis=1), self.rate)

    def resampled(self, rate: int) -> "Audio":
        if rate == self.rate:
            return self
        return Audio(soxr.resample(self.samples, self.rate, rate), rate)

    def pcm(self) -> Indices:
        """The samples as 16-bit integers."""
        steps = np.clip(np.rint(self.samples * _FULL_SCALE), -_FULL_SCALE, _FULL_SCALE - 1)
        return steps.astype(np.int16)

    def wav(self) -> bytes:
        """A 16-bit WAV file that holds the samples and nothing else."""
        file = io.BytesIO()
        soundfile.write(file, self.pcm(), self.rate, format="WAV", subtype="PCM_16")
        return file.getvalue()

    def save(self, path: str | PathLike[str]) -> None:
        """Write a 16-bit WAV file."""
        write_whole(Path(path), self.wav())


def read_audio(path: Path, *, longest_s: float = LONGEST_FILE_S) -> Audio:
    """Decode a WAV, FLAC, Ogg or MP3 file, refusing one that is empty, too long or not finite."""
    try:
        # By path, libsndfile refuses an MP3 when macOS has left a `._` file beside it.
        with path.open("rb") as file, soundfile.SoundFile(file) as sound:
            if sound.frames > longest_s * sound.samplerate:
                raise EscuchaError(f"{path} is longer than the limit of {longest_s:g} s. Cut it.")
            audio = Audio(sound.read(dtype="float32"), sound.samplerate)
    except OSError as error:
        raise EscuchaError(f"Cannot read {path}: {error.strerror}. Check the path.") from error
    except soundfile.LibsndfileError as error:
        raise EscuchaError(
            f"{path} cannot be read as audio: {error.error_string.rstrip('.')}. "
            "Save it again as WAV, FLAC, Ogg or MP3."
        ) from error
    if not len(audio.samples):
        raise EscuchaError(f"{path} holds no samples. Record or export it again.")
    if not np.isfinite(audio.samples).all():
        raise EscuchaError(f"{path} holds NaN or infinite samples. Export it again.")
    return audio

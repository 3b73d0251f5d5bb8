"""Sound in memory, and its files."""

import io
from collections.abc import Iterable
from dataclasses import dataclass
from os import PathLike
from pathlib import Path

import numpy as np
import soundfile
import soxr

from synth.arrays import Floats, Indices
from synth.errors import EscuchaError
from synth.files import read_bytes, write_whole

__all__ = ["Audio", "read_audio"]

_COMMON_SUFFIXES = (".wav", ".flac", ".ogg", ".mp3")
AUDIO_SUFFIXES = (
    *_COMMON_SUFFIXES,
    ".opus",
    ".oga",
    ".aiff",
    ".aif",
    ".caf",
    ".m4a",
    ".mp4",
    ".aac",
    ".webm",
    ".3gp",
    ".amr",
)
LONGEST_FILE_S = 3600
_MOST_MB_PER_S = 2
_FULL_SCALE = 32768


@dataclass(frozen=True, eq=False)
class Audio:
    """A sound in memory.

    >>> silence = Audio(np.zeros((8000, 2), dtype=np.float32), rate=16000)
    >>> silence.seconds, silence.channels
    (0.5, 2)
    """

    samples: Floats
    """Between -1 and 1. Mono has one dimension, and otherwise each channel is a column."""
    rate: int
    """In Hz."""

    @property
    def seconds(self) -> float:
        """Return the duration in seconds."""
        return len(self.samples) / self.rate

    @property
    def channels(self) -> int:
        """Return the number of channels."""
        return 1 if self.samples.ndim == 1 else int(self.samples.shape[1])

    @property
    def peak(self) -> float:
        """Return the largest absolute sample."""
        return float(max(self.samples.max(), -self.samples.min()))

    def mono(self) -> "Audio":
        """Return the mean of the channels."""
        return self if self.samples.ndim == 1 else Audio(self.samples.mean(axis=1), self.rate)

    def resampled(self, rate: int) -> "Audio":
        """Return the sound at another sample rate, converted by soxr."""
        if rate == self.rate:
            return self
        return Audio(soxr.resample(self.samples, self.rate, rate), rate)

    def pcm(self) -> Indices:
        """Return the samples as 16-bit integers, clipped at full scale."""
        steps = self.samples * _FULL_SCALE
        np.rint(steps, out=steps)
        np.clip(steps, -_FULL_SCALE, _FULL_SCALE - 1, out=steps)
        return steps.astype(np.int16)

    def wav(self) -> bytes:
        """Return the bytes of a 16-bit WAV file that holds the samples and nothing else."""
        file = io.BytesIO()
        soundfile.write(file, self.pcm(), self.rate, format="WAV", subtype="PCM_16")
        return file.getvalue()

    def save(self, path: str | PathLike[str]) -> None:
        """Write a 16-bit WAV file."""
        write_whole(Path(path), self.wav())


def read_audio(path: str | PathLike[str], *, longest_s: float = LONGEST_FILE_S) -> Audio:
    """Read the whole of an audio file, in any format that is listed in `AUDIO_SUFFIXES`.

    A file that is cut short, damaged, empty, not finite or longer than `longest_s` seconds raises
    `EscuchaError`.

    >>> Audio(np.full(8000, 0.25, dtype=np.float32), rate=16000).save("take.wav")
    >>> audio = read_audio("take.wav")
    >>> audio.seconds, audio.rate, audio.peak
    (0.5, 16000, 0.25)
    """
    data = read_bytes(Path(path), limit_mb=_MOST_MB_PER_S * longest_s)
    return decode_audio(data, str(path), longest_s=longest_s)


def read_own_wav(path: Path) -> Audio:
    """Read a WAV file that escucha wrote."""
    try:
        samples, rate = soundfile.read(path, dtype="float32")
    except soundfile.LibsndfileError as error:
        raise EscuchaError(f"Cannot read {path}: it is missing or damaged.") from error
    return Audio(samples, rate)


def decode_audio(data: bytes, name: str, *, longest_s: float = LONGEST_FILE_S) -> Audio:
    """Decode the content of an audio file, which is called `name` in messages.

    Files that were joined take the highest rate among them, and mono fills every channel.
    """
    from synth.decoders import Decoder  # PyAV is slow to import.

    parts = Decoder(name, longest_s).decode(data) if data else []
    segments = [Audio(part.samples, part.rate) for part in parts]
    if not segments:
        raise EscuchaError(f"{name} holds no samples. Record or export it again.")
    if not all(np.isfinite(segment.peak) for segment in segments):
        raise EscuchaError(f"{name} holds NaN or infinite samples. Export it again.")
    rate = max(segment.rate for segment in segments)
    channels = max(segment.channels for segment in segments)
    if any(segment.channels not in (1, channels) for segment in segments):
        raise EscuchaError(f"{name} changes its number of channels. Save it again as WAV.")

    samples = segments[0].samples
    if len(segments) > 1:
        pieces = [segment.resampled(rate).samples for segment in segments]
        samples = np.concatenate([np.broadcast_to(p, (len(p), channels)) for p in pieces])
    return Audio(samples[:, 0] if channels == 1 else samples, rate)


def audio_among(paths: Iterable[Path]) -> list[Path]:
    """Pick out the audio files, leaving out any that has a copy in a common format beside it."""
    audio_paths = [path for path in paths if path.suffix.lower() in AUDIO_SUFFIXES]
    common = {path for path in audio_paths if path.suffix.lower() in _COMMON_SUFFIXES}
    converted = {path.with_suffix("") for path in common}
    return [path for path in audio_paths if path in common or path.with_suffix("") not in converted]

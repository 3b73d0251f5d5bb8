"""The reference recordings, clean and degraded."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy.signal import butter, sosfiltfilt

from synth.arrays import Floats
from synth.audio import Audio, read_audio


@dataclass(frozen=True, eq=False)
class Clip:
    name: str
    audio: Audio
    reference: Floats
    """F0 per 15 ms frame (FDA), or times of glottal closure (ARCTIC)."""

    @property
    def held_out(self) -> bool:
        """No weight was tuned on FDA sentences 3, 7, 11... or on even-numbered ARCTIC clips."""
        return int(self.name[-3:]) % 4 != 1 if "/" not in self.name else int(self.name[-1]) % 2 == 0


def fda(shared: Path) -> list[Clip]:
    paths = sorted((shared / "data/pitch/fda").glob("*.flac"))
    return [Clip(p.stem, read_audio(p), np.loadtxt(p.with_suffix(".f0ref"))) for p in paths]


def arctic(shared: Path) -> list[Clip]:
    paths = sorted((shared / "data/pitch/arctic-egg").glob("*/*.flac"))
    return [Clip(f"{p.parent.name}/{p.stem}", read_audio(p), _closures(p)) for p in paths]


def _closures(path: Path) -> Floats:
    rows = [line.split() for line in path.with_suffix(".pm").read_text("utf-8").splitlines()]
    return np.array([float(row[0]) for row in rows if row[-1:] == ["V"]])


def speech_of(audio: Audio) -> Audio:
    return Audio(audio.samples.reshape(len(audio.samples), -1)[:, 0].copy(), audio.rate)


def noisy(audio: Audio) -> Audio:
    """White noise 10 dB below the mean power of the whole clip."""
    noise = np.random.default_rng(len(audio.samples)).standard_normal(len(audio.samples))
    return Audio((audio.samples + noise * audio.samples.std() / 10**0.5).astype("f4"), audio.rate)


def telephone(audio: Audio) -> Audio:
    """300 to 3,400 Hz, with no delay."""
    band = butter(4, (300, 3400), "bandpass", fs=audio.rate, output="sos")
    return Audio(sosfiltfilt(band, audio.samples).astype(np.float32), audio.rate)


CONDITIONS: dict[str, Callable[[Audio], Audio]] = {
    "Clean": lambda audio: audio,
    "White noise at 10 dB SNR": noisy,
    "Telephone band": telephone,
}

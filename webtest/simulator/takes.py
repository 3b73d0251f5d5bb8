"""One saying of an edited draft by one method, and what the page shows of it."""

from base64 import b64encode
from dataclasses import dataclass, fields
from functools import lru_cache
from typing import Any

import numpy as np

from synth.arrays import Floats
from synth.audio import Audio
from synth.dsp.lpc import inspect_frame
from synth.dsp.pitch import analyse_pitch
from synth.methods import METHODS, Options
from synth.methods.splice import half_lengths
from synth.methods.timeline import Timeline
from synth.target import Target
from synth.units import Units

SPECTROGRAM_HZ = 8000
_WINDOW, _HOP, _BINS = 96, 40, 128
"""At twice that frequency: 6 ms, which shows formants and not harmonics, every 2.5 ms."""
_RANGE_DB = 52


@dataclass(frozen=True, eq=False)
class Take:
    audio: Audio
    edges_s: Floats
    """Where each phone begins in the audio, and where the last ends."""
    joins_s: Floats

    def sound(self) -> dict[str, Any]:
        return {
            "wav": b64encode(self.audio.wav()).decode(),
            "peak": float(np.abs(self.audio.samples).max()),
            "edges_s": _short(self.edges_s, 4),
            "joins_s": _short(self.joins_s, 4),
        }

    def picture(self) -> dict[str, Any]:
        pitch = analyse_pitch(self.audio)
        shades = b64encode(_spectrogram(self.audio)).decode()
        return {
            "spectrogram": {"shades": shades, "rows": _BINS, "step_s": _HOP / 2 / SPECTROGRAM_HZ},
            "pitch": {"f0_hz": _short(pitch.f0_hz, 1), "step_s": pitch.step_s},
        }

    def frame(self, time_s: float, order: int) -> dict[str, Any]:
        view = inspect_frame(self.audio, time_s, order=order)
        return {field.name: _short(getattr(view, field.name), 5) for field in fields(view)}


@lru_cache(maxsize=16)
def take_of(target: Target, units: Units, method: str, options: Options) -> Take:
    """Cached, because the page asks for the sound, its picture and its frames in turn."""
    timeline = Timeline.of_units(units, target)
    halves_s = _edges_of_halves(timeline, method) / units.speech.rate
    is_join = (units.ends[:-1] != units.starts[1:]) & (method != "formant")
    return Take(METHODS[method].play(timeline, options), halves_s[::2], halves_s[1:-1][is_join])


def _edges_of_halves(timeline: Timeline, method: str) -> Floats:
    if method != "splice":
        return timeline.edges
    return np.append(0.0, np.cumsum(half_lengths(timeline)))


def _spectrogram(audio: Audio) -> bytes:
    """A byte for each pixel, in rows from the highest frequency down. 255 is the strongest."""
    emphasised = np.diff(audio.resampled(2 * SPECTROGRAM_HZ).samples, prepend=0)
    frames = np.lib.stride_tricks.sliding_window_view(np.pad(emphasised, _WINDOW // 2), _WINDOW)
    spectra = np.fft.rfft(frames[::_HOP] * np.hanning(_WINDOW), 2 * _BINS)[:, :0:-1]
    levels_db = 20 * np.log10(np.abs(spectra.T) + 1e-9)
    shades = np.clip(
        1 + (levels_db - max(float(np.quantile(levels_db, 0.999)), -40)) / _RANGE_DB, 0, 1
    )
    return bytes((255 * shades**1.5).astype(np.uint8).tobytes())


def _short(values: Floats, decimals: int) -> list[float]:
    return list(np.round(values.astype(np.float64), decimals).tolist())

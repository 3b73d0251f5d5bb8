"""One saying of an edited draft by one method, and what the page shows of it."""

from base64 import b64encode
from dataclasses import dataclass, fields
from functools import lru_cache
from typing import Any

import numpy as np

from synth.arrays import Floats, Indices
from synth.audio import Audio
from synth.dsp.lpc import inspect_frame
from synth.dsp.pitch import analyse_pitch
from synth.dsp.spectrogram import STEP_S, spectrogram_db
from synth.methods import METHODS, Options
from synth.methods.articulatory.movement import Movement
from synth.target import Target
from synth.units import Units

SPECTROGRAM_HZ = 8000
_RANGE_DB = 52
_TRACT_STEP_S = 0.01


@dataclass(frozen=True, eq=False)
class Take:
    audio: Audio
    edges_s: Floats
    """Where each phone begins in the audio, and where the last ends."""
    joins_s: Floats
    movement: Movement | None

    def sound(self) -> dict[str, Any]:
        return {
            "wav": b64encode(self.audio.wav()).decode(),
            "peak": float(np.abs(self.audio.samples).max()),
            "edges_s": _short(self.edges_s, 4),
            "joins_s": _short(self.joins_s, 4),
            "tract": self.movement and _tract(self.movement),
        }

    def picture(self) -> dict[str, Any]:
        pitch, shades = analyse_pitch(self.audio), _shades(self.audio)
        encoded = b64encode(shades.tobytes()).decode()
        return {
            "spectrogram": {"shades": encoded, "rows": len(shades), "step_s": STEP_S},
            "pitch": {"f0_hz": _short(pitch.f0_hz, 1), "step_s": pitch.step_s},
        }

    def frame(self, time_s: float, order: int) -> dict[str, Any]:
        view = inspect_frame(self.audio, time_s, order=order)
        return {field.name: _short(getattr(view, field.name), 5) for field in fields(view)}


@lru_cache(maxsize=16)
def take_of(target: Target, units: Units, method: str, options: Options) -> Take:
    """Cached, because the page asks for the sound, its picture and its frames in turn."""
    chosen = METHODS[method]
    movement = chosen.movement(target, 1000 * np.arange(0, target.seconds, _TRACT_STEP_S))
    return Take(chosen.render(units, target, options), *chosen.timing(units, target), movement)


def _tract(movement: Movement) -> dict[str, Any]:
    tracks = ("diameters_cm", "protrusion_cm", "velum_cm2", "glottis")
    return {"step_s": _TRACT_STEP_S} | {name: _short(getattr(movement, name), 2) for name in tracks}


def _shades(audio: Audio) -> Indices:
    """A byte for each pixel, in rows from the highest frequency down. 255 is the strongest."""
    levels_db = spectrogram_db(audio.resampled(2 * SPECTROGRAM_HZ))[:0:-1]
    shades = np.clip(
        1 + (levels_db - max(float(np.quantile(levels_db, 0.999)), -40)) / _RANGE_DB, 0, 1
    )
    return np.asarray(255 * shades**1.5, np.uint8)


def _short(values: Floats, decimals: int) -> list[float]:
    return list(np.round(values.astype(np.float64), decimals).tolist())

"""What a system's audio is like before it is levelled."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from harness.stimuli.levels import is_silent, level_db
from harness.stimuli.shaping import sounding_span
from synth.audio import Audio

_FULL_SCALE = 0.99
"""The largest 8-bit sample is 127/128."""
_SPECTRUM_FRAME_S = 0.032
_BANDWIDTH_RANGE_DB = 60


@dataclass(frozen=True)
class AudioProperties:
    rate: int
    channels: int
    seconds: float
    level_db: float | None
    """None if the audio is silent."""
    clipped: bool
    lead_s: float
    tail_s: float
    bandwidth_hz: float
    warnings: Sequence[str] = ()
    """What its command said."""


def measure_properties(audio: Audio, measure: str) -> AudioProperties:
    start, end = sounding_span(audio)
    at_limit = abs(audio.samples) >= _FULL_SCALE
    flat = at_limit[1:] & (abs(np.diff(audio.samples, axis=0)) < 1e-6)
    return AudioProperties(
        rate=audio.rate,
        channels=audio.channels,
        seconds=audio.seconds,
        level_db=None if is_silent(audio) else level_db(audio, measure),
        clipped=bool((flat[1:] & flat[:-1]).any()),
        lead_s=start / audio.rate,
        tail_s=audio.seconds - end / audio.rate,
        bandwidth_hz=_bandwidth_hz(audio.mono()),
    )


def _bandwidth_hz(audio: Audio) -> float:
    """The highest frequency of the long-term spectrum that is not far below its peak."""
    frame = round(_SPECTRUM_FRAME_S * audio.rate)
    frames = np.pad(audio.samples, (0, -len(audio.samples) % frame)).reshape(-1, frame)
    power = np.square(abs(np.fft.rfft(frames * np.blackman(frame)))).sum(axis=0)
    present = np.flatnonzero(power >= power.max() * 10 ** (-_BANDWIDTH_RANGE_DB / 10))
    return float(present[-1] * audio.rate / frame)

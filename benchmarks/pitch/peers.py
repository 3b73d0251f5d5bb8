"""Other pitch trackers, at a step of 5 ms, from 60 to 400 Hz and otherwise at their defaults."""

import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any, TypeAlias

import numpy as np
import parselmouth
import pyreaper
import pysptk
import pyworld

from synth.arrays import Floats
from synth.audio import Audio

Track: TypeAlias = tuple[Floats, Floats]
"""Times in seconds, and F0."""

_STEP_S, _FLOOR, _CEILING = 0.005, 60.0, 400.0


def praat(audio: Audio) -> Track:
    pitch = _sound(audio).to_pitch_ac(_STEP_S, pitch_floor=_FLOOR, pitch_ceiling=_CEILING)
    return pitch.xs(), pitch.selected_array["frequency"]


def praat_marks(audio: Audio) -> Floats:
    marks = parselmouth.praat.call(
        _sound(audio), "To PointProcess (periodic, cc)", _FLOOR, _CEILING
    )
    return np.array(parselmouth.praat.call(marks, "To Matrix").values[0])


def reaper(audio: Audio) -> Track:
    _, _, times_s, f0_hz, _ = _reaper(audio)
    return times_s, f0_hz


def reaper_marks(audio: Audio) -> Floats:
    times_s, voiced, *_ = _reaper(audio)
    return np.array(times_s[voiced == 1])


def _sptk(tracker: Callable[..., Floats], delay_s: float, audio: Audio) -> Track:
    hop = round(_STEP_S * audio.rate)
    scaled = audio.samples.astype(np.float32 if tracker is pysptk.rapt else np.float64) * 32768
    f0_hz = tracker(scaled, audio.rate, hop, min=_FLOOR, max=_CEILING, otype="f0")
    return np.arange(len(f0_hz)) * _STEP_S + delay_s, f0_hz


def _world(tracker: Callable[..., Track], audio: Audio) -> Track:
    samples = audio.samples.astype(np.float64)
    f0_hz, times_s = tracker(samples, audio.rate, _FLOOR, _CEILING, frame_period=1000 * _STEP_S)
    if tracker is pyworld.dio:
        f0_hz = pyworld.stonemask(samples, f0_hz, times_s, audio.rate)
    return times_s, f0_hz


def _sound(audio: Audio) -> Any:
    return parselmouth.Sound(audio.samples.astype(np.float64), audio.rate)


def _reaper(audio: Audio) -> Any:
    pcm = np.clip(audio.samples * 32768, -32768, 32767).astype(np.int16)
    with _silenced():
        return pyreaper.reaper(pcm, audio.rate, _FLOOR, _CEILING, frame_period=_STEP_S)


@contextmanager
def _silenced() -> Iterator[None]:
    """REAPER prints from C."""
    sys.stdout.flush()
    kept, nowhere = os.dup(1), os.open(os.devnull, os.O_WRONLY)
    os.dup2(nowhere, 1)
    try:
        yield
    finally:
        os.dup2(kept, 1)
        os.close(kept)
        os.close(nowhere)


TRACKERS: dict[str, Callable[[Audio], Track]] = {
    "Praat": praat,
    # RAPT returns no times, and its frames are about 5 ms early.
    "RAPT": partial(_sptk, pysptk.rapt, 0.005),
    "SWIPE": partial(_sptk, pysptk.swipe, 0.0),
    "REAPER": reaper,
    "DIO": partial(_world, pyworld.dio),
    "Harvest": partial(_world, pyworld.harvest),
}

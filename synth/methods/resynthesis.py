"""A recording through a method, with a new pitch and speed."""

from dataclasses import replace

import numpy as np

from synth.arrays import Floats
from synth.audio import LONGEST_FILE_S, Audio
from synth.dsp.pitch import analyse_pitch
from synth.errors import EscuchaError, suggest
from synth.methods import METHODS, Method, Options
from synth.methods.levels import unclipped
from synth.methods.timeline import HIGHEST_HZ, Melody, Timeline

__all__ = ["resynthesise"]

FACTORS = (0.25, 4.0)
_LOWEST_POINT_HZ = 20.0


def resynthesise(
    audio: Audio,
    method: str = "td-psola",
    *,
    pitch: float = 1.0,
    rate: float = 1.0,
    contour: Floats | None = None,
    options: Options | None = None,
) -> Audio:
    """Mono audio at the recording's own sample rate, with F0 times `pitch` and speed times `rate`.

    A `contour` replaces the recording's F0 first. Its rows are a time in the recording, in
    seconds, and an F0 in Hz.
    """
    chosen = resynthesiser(method)
    for name, factor in (("pitch", pitch), ("rate", rate)):
        if not FACTORS[0] <= factor <= FACTORS[1]:
            raise EscuchaError(
                f"The {name} factor {factor:g} is out of range. "
                f"Give one from {FACTORS[0]:g} to {FACTORS[1]:g}."
            )
    if audio.seconds / rate > LONGEST_FILE_S:
        raise EscuchaError(f"The result would pass the limit of {LONGEST_FILE_S} s. Cut the audio.")
    times_s, hz = (np.empty((0, 2)) if contour is None else checked_contour(contour)).T.copy()
    melody = Melody(times_s * audio.rate / rate, hz, float(pitch))
    speech = analyse_pitch(audio).speech
    # Cut into periods, a DC offset would become a buzz at F0.
    offset = speech.samples.mean()
    centred = replace(speech, samples=speech.samples - offset)
    changed = chosen.play(Timeline.of_recording(centred, melody, rate), options)
    return Audio(unclipped(changed.samples + offset), audio.rate)


def resynthesiser(name: str) -> Method:
    """The method of this name, if it can change a recording."""
    able = [known for known, method in METHODS.items() if method.resynthesises]
    if name not in able:
        cause = "cannot change a recording" if name in METHODS else "is not a method"
        raise EscuchaError(f"'{name}' {cause}. {suggest(name, able)}")
    return METHODS[name]


def checked_contour(contour: Floats) -> Floats:
    """The points in order of time, if all are possible."""
    points = np.asarray(contour, np.float64)
    if points.ndim != 2 or points.shape[1] != 2 or not len(points):
        raise EscuchaError("The contour has no points. Give rows of a time and an F0.")
    for time_s, hz in points:
        if not (np.isfinite(time_s) and _LOWEST_POINT_HZ <= hz <= HIGHEST_HZ):
            raise EscuchaError(
                f"The contour has {hz:g} Hz at {time_s:g} s. Give each point a time, "
                f"and an F0 from {_LOWEST_POINT_HZ:g} to {HIGHEST_HZ:g} Hz."
            )
    return points[np.argsort(points[:, 0], kind="stable")]

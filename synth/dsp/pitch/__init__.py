"""F0 tracks and pitch marks, by five methods."""

import numpy as np

from synth.arrays import Floats
from synth.audio import Audio
from synth.dsp.pitch import correlation, egg, energy, glottal
from synth.dsp.pitch.track import Pitch
from synth.errors import EscuchaError, suggest

__all__ = ["analyse_pitch"]

PITCH_METHODS = ("glottal", "correlation", "energy", "hybrid", "egg")
RANGE_HZ = (50.0, 800.0)
_WIDEST_HZ = (30.0, 1200.0)
_RATES = (2000, 384_000)
_ALIKE, _FAINT = 0.7, 0.1


def analyse_pitch(
    audio: Audio,
    method: str = "glottal",
    *,
    range_hz: tuple[float, float] = RANGE_HZ,
    channel: int | None = None,
    marks_s: Floats | None = None,
) -> Pitch:
    """The F0 track and pitch marks of a recording. Within `range_hz`, the speaker's is found.

    `channel` counts from 1; for `egg` it is the laryngograph's. `marks_s` are voiced marks for
    `hybrid` to start from, in place of those of `correlation`.
    """
    check_settings(method, range_hz)
    _check_audio(audio, channel)
    if method == "egg":
        return _from_laryngograph(audio, channel, range_hz)
    speech = _speech(audio) if channel is None else _channel(audio, channel)
    if method == "hybrid":
        if marks_s is None:
            first = correlation.analyse(speech, range_hz).speech
            marks_s = first.marks[first.voiced] / first.rate
        return energy.hybrid(speech, marks_s, range_hz)
    analyse = {
        "glottal": glottal.analyse,
        "correlation": correlation.analyse,
        "energy": energy.by_energy,
    }
    return analyse[method](speech, range_hz)


def check_settings(method: str, range_hz: tuple[float, float]) -> None:
    if method not in PITCH_METHODS:
        raise EscuchaError(f"'{method}' is not a pitch method. {suggest(method, PITCH_METHODS)}")
    if not _WIDEST_HZ[0] <= range_hz[0] < range_hz[1] <= _WIDEST_HZ[1]:
        raise EscuchaError(
            f"F0 cannot be sought from {range_hz[0]:g} to {range_hz[1]:g} Hz. Give a floor and "
            f"a higher ceiling, from {_WIDEST_HZ[0]:g} to {_WIDEST_HZ[1]:g} Hz."
        )


def _check_audio(audio: Audio, channel: int | None) -> None:
    if not len(audio.samples) or not np.isfinite(audio.samples).all():
        raise EscuchaError("The audio is empty, or holds NaN or infinite samples. Export it again.")
    if not _RATES[0] <= audio.rate <= _RATES[1]:
        raise EscuchaError(
            f"The sample rate is {audio.rate} Hz. Resample to one from {_RATES[0]} to {_RATES[1]}."
        )
    if channel is not None and not 1 <= channel <= audio.channels:
        raise EscuchaError(f"There is no channel {channel}. Give one from 1 to {audio.channels}.")


def _from_laryngograph(audio: Audio, channel: int | None, range_hz: tuple[float, float]) -> Pitch:
    if channel is None and audio.channels == 1:
        raise EscuchaError(
            "The egg method needs a laryngograph in the second channel, and there is only one. "
            "If that one is the laryngograph, give --channel 1."
        )
    speech = _channel(audio, min(2, audio.channels) if channel == 1 else 1)
    return egg.analyse(speech, _channel(audio, channel or 2), range_hz)


def _channel(audio: Audio, number: int) -> Audio:
    column = audio.samples.reshape(len(audio.samples), -1)[:, number - 1]
    return Audio(np.ascontiguousarray(column, np.float32), audio.rate)


def _speech(audio: Audio) -> Audio:
    """The mean of channels that are alike, or else the first that is not faint.

    A mean would mix speech with a laryngograph, and cancel channels of opposite polarity.
    """
    if audio.channels == 1:
        return _channel(audio, 1)
    centred = audio.samples - audio.samples.mean(axis=0)
    products = centred.T @ centred
    levels = np.sqrt(np.diag(products))
    if (products > _ALIKE * np.outer(levels, levels)).all():
        return _channel(audio.mono(), 1)
    return _channel(audio, 1 + int(np.argmax(levels >= _FAINT * levels.max())))

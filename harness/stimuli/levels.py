"""How loud a sound is, in dB relative to a full-scale square wave."""

import numpy as np

from synth.audio import Audio

# ITU-T P.56, method B.
_SMOOTHING_S = 0.03
_HANGOVER_S = 0.2
_MARGIN_DB = 15.9

_LOUDNESS_BLOCK_S = 0.4
_SILENT_PEAK = 1e-4


def is_silent(audio: Audio) -> bool:
    return bool(np.ptp(audio.samples, axis=0).max() < 2 * _SILENT_PEAK)


def level_db(audio: Audio, measure: str) -> float:
    return loudness_db(audio) if measure == "loudness" else active_level_db(audio)


def active_level_db(audio: Audio) -> float:
    """Energy over the time that speech is active. The sound must not be silent.

    The standard tries thresholds 6 dB apart and interpolates. Here every value of the envelope is
    tried, so that scaling a sound moves its level by exactly the gain.
    """
    from scipy.ndimage import maximum_filter1d
    from scipy.signal import lfilter

    power = np.square(audio.samples, dtype=float).reshape(len(audio.samples), -1).mean(axis=1)
    keep = np.exp(-1 / (_SMOOTHING_S * audio.rate))
    envelope = lfilter([(1 - keep) ** 2], [1, -2 * keep, keep**2], np.sqrt(power))
    hangover = round(_HANGOVER_S * audio.rate)
    held = maximum_filter1d(envelope, hangover + 1, origin=hangover // 2, mode="constant")
    thresholds = np.sort(held)
    active_powers = power.sum() / np.arange(len(power), 0, -1)
    within_margin = active_powers <= thresholds**2 * 10 ** (_MARGIN_DB / 10)
    # A lone click never comes within the margin: it is then measured over the whole sound.
    return float(10 * np.log10(active_powers[np.argmax(within_margin)]))


def loudness_db(audio: Audio) -> float:
    """Integrated loudness (ITU-R BS.1770), in LUFS. The sound must not be silent."""
    from pyloudnorm import Meter

    # Measured near full scale, so that the absolute gate does not swallow a quiet recording.
    peak = float(abs(audio.samples).max())
    repeats = int(_LOUDNESS_BLOCK_S / audio.seconds) + 1
    samples = np.concatenate([audio.samples / peak] * repeats)
    return float(Meter(audio.rate).integrated_loudness(samples) + 20 * np.log10(peak))

"""Changes of channels, silence and bandwidth."""

import numpy as np

from synth.audio import Audio

TELEPHONE_HZ = (300.0, 3400.0)

_FRAME_S = 0.01
_SILENCE_BELOW_PEAK_DB = 40
# ITU-R BS.1534 wants an anchor flat up to its cut-off and 25 dB down 500 Hz later; this is steeper.
_TRANSITION_HZ = 200
_STOPBAND_DB = 70


def with_channels(audio: Audio, channels: int) -> Audio:
    if audio.channels == channels:
        return audio.mono() if channels == 1 else audio
    mono = audio.mono()
    return mono if channels == 1 else Audio(np.column_stack([mono.samples] * channels), audio.rate)


def sounding_span(audio: Audio) -> tuple[int, int]:
    """The samples from the first frame that is not silence to the last."""
    frame = round(_FRAME_S * audio.rate)
    power = np.square(audio.samples).reshape(len(audio.samples), -1).mean(axis=1)
    energies = np.add.reduceat(power, np.arange(0, len(power), frame))
    loud = np.flatnonzero(energies >= energies.max() * 10 ** (-_SILENCE_BELOW_PEAK_DB / 10))
    return int(loud[0]) * frame, min(len(power), (int(loud[-1]) + 1) * frame)


def with_silence(audio: Audio, silence_s: float) -> Audio:
    """The sound between two silences of one length, in place of its own."""
    start, end = sounding_span(audio)
    return padded(Audio(audio.samples[start:end], audio.rate), silence_s)


def padded(audio: Audio, silence_s: float) -> Audio:
    silence = np.zeros((round(silence_s * audio.rate), *audio.samples.shape[1:]))
    return Audio(np.concatenate([silence, audio.samples, silence]), audio.rate)


def band_limited(audio: Audio, low_hz: float, high_hz: float) -> Audio:
    """The band is kept flat and in place; a `low_hz` of 0 makes a low-pass filter."""
    from scipy.signal import firwin, kaiserord, oaconvolve

    nyquist = audio.rate / 2
    edges = (low_hz - _TRANSITION_HZ / 2, high_hz + _TRANSITION_HZ / 2)
    if not (cutoffs := [edge for edge in edges if 0 < edge < nyquist]):
        return audio
    length, beta = kaiserord(_STOPBAND_DB, _TRANSITION_HZ / nyquist)
    taps = firwin(length | 1, cutoffs, window=("kaiser", beta), pass_zero=not low_hz, fs=audio.rate)
    kernel = taps.reshape(-1, *[1] * (audio.samples.ndim - 1))
    return Audio(oaconvolve(audio.samples, kernel, mode="same", axes=0), audio.rate)

"""`estoi`: extended short-time objective intelligibility (Jensen and Taal, 2016)."""

from functools import cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.fft import irfft, next_fast_len, rfft
from scipy.ndimage import uniform_filter1d

from harness.core.measure import Measure
from harness.measures.base import Meter, Reading, UnmeasurableError
from harness.measures.clips import Clip
from synth.arrays import Floats

# The paper's constants.
RATE = 10000
_FRAME, _HOP, _FFT = 256, 128, 512
_BANDS, _LOWEST_HZ = 15, 150
_SEGMENT = 30
_SILENCE_DB = 40
_WINDOW = np.hanning(_FRAME + 2)[1:-1].astype(np.float32)

_FINE_HOP = 32
"""The step of the envelopes that are aligned. The lengths below are in such steps."""
_TREND = 63
_WIDEST_LAG = 156
"""Half a second, beyond what a difference in length explains."""
_STRETCH, _REACH, _NEAR = 128, 94, 4
_MOST_DRIFT = 0.05
"""Codecs, echo and noise down to -10 dB stay under 0.04, and speech 5% faster is over 0.06."""
_OTHER_TIMING = "its timing is not the reference's, or cannot be matched to it, as ESTOI needs"


class Estoi(Meter):
    figures = {"": Measure("ESTOI", "quantity", (-1, 1))}
    recipe = (
        "the extended short-time objective intelligibility (Jensen and Taal, 2016), after taking "
        f"off any constant lag of {1000 * _FINE_HOP / RATE:g} ms or more, found by cross-"
        "correlating band envelopes"
    )
    SHORTEST_S = 0.4
    SYSTEM_FAULT = _OTHER_TIMING

    def read(self, clip: Clip, references: tuple[str, ...]) -> Reading:
        own, reference = (self.audio(d, RATE).samples for d in (clip.sound.digest, *references))
        lag = lag_samples(own, reference)
        value = estoi(_stretch(own, lag, len(reference)), reference)
        return Reading({"": value}, {"lag_ms": 1000 * lag / RATE})


METER = Estoi


def lag_samples(clip: Floats, reference: Floats) -> int:
    """How late the clip is. Envelopes are compared, since a neural codec keeps no waveform."""
    ours, theirs = _modulations(clip), _modulations(reference)
    size, longer = next_fast_len(len(ours) + len(theirs) + 2 * _WIDEST_LAG), len(ours) - len(theirs)
    spectra = rfft(ours, size, axis=0) * rfft(theirs, size, axis=0).conj()
    match = irfft(spectra.sum(axis=1), size)
    lags = np.arange(min(longer, 0) - _WIDEST_LAG, max(longer, 0) + _WIDEST_LAG)
    best = int(lags[match[lags].argmax()])
    if _drift(ours, theirs, best) > _MOST_DRIFT:
        raise UnmeasurableError(_OTHER_TIMING)
    before, peak, after = match[[best - 1, best, best + 1]]
    between = (before - after) / (2 * min(before - 2 * peak + after, -1e-20))
    lag = round((best + float(np.clip(between, -1, 1))) * _FINE_HOP)
    # A filter or a little echo moves the envelopes by as much as one step.
    return lag if abs(lag) >= _FINE_HOP else 0


def _modulations(samples: Floats) -> Floats:
    compressed = np.sqrt(_envelopes(np.pad(samples, _FRAME), _FINE_HOP))
    return np.asarray(compressed - uniform_filter1d(compressed, _TREND, axis=0, mode="nearest"))


def _drift(ours: Floats, theirs: Floats, lag: int) -> float:
    """How much better stretches of the reference correlate at lags of their own than near this."""
    gains, weights = [], []
    for start in range(0, len(theirs) - _STRETCH // 2, _STRETCH // 2):
        wanted = theirs[start : start + _STRETCH].ravel()
        around = _stretch(ours, start + lag - _REACH, len(wanted) // _BANDS + 2 * _REACH)
        offered = np.array(sliding_window_view(around.ravel(), len(wanted))[::_BANDS])
        norms = np.sqrt(np.einsum("ij,ij->i", offered, offered)) * np.linalg.norm(wanted)
        match = offered @ wanted / (norms + 1e-20)
        gains.append(match.max() - match[_REACH - _NEAR : _REACH + _NEAR + 1].max())
        weights.append(wanted @ wanted + 1e-20)
    return float(np.average(gains, weights=weights))


def _stretch(values: Floats, start: int, length: int) -> Floats:
    """So many rows from `start` on, with zeros for those that are not there."""
    places = np.arange(start, start + length)
    taken = values.take(places, axis=0, mode="clip")
    taken[(places < 0) | (places >= len(values))] = 0
    return taken


def estoi(clip: Floats, reference: Floats) -> float:
    """Of two sounds at `RATE` that are aligned and of one length."""
    frames = np.array([_frames(clip, _HOP), _frames(reference, _HOP)])
    energies = np.square(frames[1]).sum(axis=1)
    frames = frames[:, energies > energies.max() * 10 ** (-_SILENCE_DB / 10)]
    if frames.shape[1] <= _SEGMENT:
        raise UnmeasurableError("the reference has less than 0.4 s of speech")
    halves = np.pad(frames[..., :_HOP], ((0, 0), (0, 1), (0, 0)))
    halves[:, 1:] += frames[..., _HOP:]
    envelopes = np.array([_envelopes(speech.ravel(), _HOP) for speech in halves], float)
    segments = sliding_window_view(envelopes, _SEGMENT, axis=1)
    ours, theirs = _standardised(_standardised(segments, axis=3), axis=2)
    return float((ours * theirs).sum(axis=1).mean())


def _frames(samples: Floats, hop: int) -> Floats:
    return sliding_window_view(samples[:-1], _FRAME)[::hop] * _WINDOW


def _envelopes(samples: Floats, hop: int) -> Floats:
    """The amplitude in each one-third octave band, a row for each frame."""
    return np.asarray(np.sqrt(np.square(abs(rfft(_frames(samples, hop), _FFT))) @ _bands()))


@cache
def _bands() -> Floats:
    edges = np.rint(_LOWEST_HZ * 2 ** ((np.arange(_BANDS + 1) - 0.5) / 3) * _FFT / RATE)
    bins = np.arange(_FFT // 2 + 1)[:, None]
    return np.asarray((edges[:-1] <= bins) & (bins < edges[1:]), np.float32)


def _standardised(values: Floats, axis: int) -> Floats:
    centred = values - values.mean(axis, keepdims=True)
    return np.asarray(centred / (np.linalg.norm(centred, axis=axis, keepdims=True) + 1e-12))

"""Synthesis by rule, with no recordings: a cascade of resonators for voice, and a parallel bank
for noise, as in Klatt's synthesizer (1980)."""

import numpy as np

from synth.arrays import Floats
from synth.audio import Audio
from synth.dsp.compiled import kernel
from synth.methods.formant.rules import effort_curve, resonance_curves, source_curves
from synth.methods.levels import apply_gains, with_phone_gains
from synth.methods.options import FormantOptions
from synth.methods.timeline import HIGHEST_HZ, LOWEST_HZ, Timeline
from synth.units import MarkedSpeech

_RATE, _HOP = 16000, 16
_PLAIN_F0_HZ = 120.0
_SAMPLED_MARKS = 4000
_VOWEL_RMS = 0.08
_NASAL_POLE_HZ, _NASAL_WIDTH_HZ = 270.0, 100.0
_BREATH = 0.04
# The folds do not close in an instant: a pole here takes the buzz off the top of the spectrum.
_SOFTENING = 0.45


def synthesise(timeline: Timeline, options: FormantOptions) -> Floats:
    length = round(timeline.length * _RATE / timeline.speech.rate)
    times_ms = np.arange(length // _HOP + 2) * (1000 * _HOP / _RATE)
    f0_hz = _f0(timeline, times_ms)
    scale = options.formant_scale or _scale_for(timeline.speech)
    resonances = _sampled(resonance_curves(timeline.phones), times_ms)
    resonances[:3] *= scale
    levels, peak = (_sampled(curve, times_ms) for curve in source_curves(timeline.phones))
    levels *= _sampled(effort_curve(timeline.phones), times_ms)
    noise = np.random.default_rng(0).standard_normal(len(times_ms) * _HOP, np.float32)
    samples = _voice(f0_hz, resonances, noise, scale, options.open_quotient)
    apply_gains(samples, np.arange(len(times_ms)) * float(_HOP), levels[0])
    samples += _friction(noise, resonances, peak * [[np.sqrt(scale)], [1]], levels[1:])
    resampled = Audio(_VOWEL_RMS * samples, _RATE).resampled(timeline.speech.rate).samples
    return with_phone_gains(resampled[: timeline.length], timeline)


def _scale_for(speech: MarkedSpeech) -> float:
    """A tract that suits the voice's melody: a woman's F0 is near an octave above a man's, and
    her formants about 15% above his."""
    periods = np.diff(speech.marks[:_SAMPLED_MARKS])[speech.voiced[1:_SAMPLED_MARKS]]
    f0_hz = speech.rate / np.median(periods) if len(periods) else _PLAIN_F0_HZ
    return float(np.clip((f0_hz / _PLAIN_F0_HZ) ** 0.25, 1, 1.18))


def _f0(timeline: Timeline, times_ms: Floats) -> Floats:
    melody = timeline.melody
    if not len(melody.times):
        return np.full(len(times_ms), _PLAIN_F0_HZ)
    hz = np.interp(times_ms * timeline.speech.rate / 1000, melody.times, melody.hz)
    return np.clip(hz, LOWEST_HZ, HIGHEST_HZ)


def _sampled(points: Floats, times_ms: Floats) -> Floats:
    return np.array([np.interp(times_ms, points[:, 0], values) for values in points.T[1:]])


def _poles(hz: Floats, width_hz: Floats) -> tuple[Floats, Floats]:
    """b and c of the resonator y[n] = a x[n] + b y[n-1] + c y[n-2]."""
    radius = np.exp(np.float32(-np.pi / _RATE) * width_hz.astype(np.float32))
    return 2 * radius * np.cos(np.float32(2 * np.pi / _RATE) * hz.astype(np.float32)), -(radius**2)


def _voice(
    f0_hz: Floats, resonances: Floats, noise: Floats, scale: float, open_quotient: float
) -> Floats:
    """Unbroken voice of unit power. The tables then give levels as they are heard."""
    # Above F3 the tract is a plain tube, with a formant every 1,000 Hz.
    upper = np.arange(3500 * scale, _RATE / 2 - 200, 1000 * scale)
    fixed = np.array([[*upper, _NASAL_POLE_HZ], [*(upper**2 / 60000), _NASAL_WIDTH_HZ]])
    fixed_hz, fixed_widths = np.repeat(fixed[:, :, None], len(f0_hz), axis=2)
    b, c = _poles(
        np.vstack([resonances[6], resonances[:3], fixed_hz]),
        np.vstack([fixed_widths[-1], resonances[3:6], fixed_widths]),
    )
    phase = np.cumsum(np.repeat(f0_hz / _RATE, _HOP))
    samples = _cascade(phase, noise, b.T.copy(), c.T.copy(), open_quotient)
    starts = np.searchsorted(phase, np.arange(phase[-1]))
    lengths = np.diff(starts, append=len(samples))
    gains = (np.add.reduceat(samples**2, starts) / lengths + 1e-12) ** -0.5
    gains[-1] = gains[max(len(gains) - 2, 0)]
    times = np.concatenate([[0], starts + open_quotient * lengths, [len(samples)]])
    apply_gains(samples, times, np.pad(gains, 1, "edge"))
    return samples


@kernel
def _cascade(phase: Floats, noise: Floats, b: Floats, c: Floats, open_quotient: float) -> Floats:
    """Glottal pulses through the nasal zero, which is column 0, and then each resonator."""
    output, latest, earlier = np.empty(len(phase), np.float32), np.zeros(16), np.zeros(16)
    for i in range(len(phase)):
        frame, step = i // _HOP, phase[max(i, 1)] - phase[max(i, 1) - 1]
        t = (phase[i] - int(phase[i])) / open_quotient
        # The slope of a flow t² - t³. A closure between two samples is shared out between them.
        still_open = min(max((1 - t) * open_quotient / step + 0.5, 0.0), 1.0)
        x = still_open * (t * (2 - 3 * t) + _BREATH * t * noise[i])
        x += _SOFTENING * latest[0]
        y = x - b[frame, 0] * latest[0] - c[frame, 0] * earlier[0]
        latest[0], earlier[0] = x, latest[0]
        y /= 1.0 - b[frame, 0] - c[frame, 0]
        for n in range(1, b.shape[1]):
            y += b[frame, n] * (latest[n] - y) + c[frame, n] * (earlier[n] - y)
            latest[n], earlier[n] = y, latest[n]
        output[i] = y
    return output


def _friction(noise: Floats, resonances: Floats, peak: Floats, levels: Floats) -> Floats:
    """Noise in bands at F2, F3 and the peak, and over the whole spectrum."""
    widths = np.vstack([1.5 * resonances[4:6], peak[1]])
    b, c = _poles(np.vstack([resonances[1:3], peak[0]]), widths)
    # With zeros at both ends of the spectrum, this gain gives a band unit power. The peak's band
    # is applied twice, for the steep lower edge of a sibilant, which halves its power.
    gains = levels[:3] * np.sqrt((1 + c) / 2)
    gains[2] *= (1 + c[2]) / 2 * np.sqrt(2)
    return _parallel(noise, b.T.copy(), c.T.copy(), np.vstack([gains, levels[3]]).T.copy())


@kernel
def _parallel(noise: Floats, b: Floats, c: Floats, gains: Floats) -> Floats:
    output, latest, earlier = np.zeros(len(noise), np.float32), np.zeros(4), np.zeros(4)
    for i in range(len(noise)):
        frame, band = i // _HOP, 0.0
        total = gains[frame, 3] * noise[i]
        for n in range(4):
            column = min(n, 2)
            y = (band if n == 3 else noise[i]) + b[frame, column] * latest[n]
            y += c[frame, column] * earlier[n]
            band, latest[n], earlier[n] = y - earlier[n], y, latest[n]
            if n != 2:
                total += gains[frame, column] * band
        output[i] = total
    return output

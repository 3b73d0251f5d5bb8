"""Synthesis by rule, with no recordings: a cascade of resonators for voice, and a parallel bank
for noise, as in Klatt's synthesizer (1980)."""

import numpy as np

from synth.arrays import Floats
from synth.dsp.compiled import kernel
from synth.methods import by_rule
from synth.methods.by_rule import RATE
from synth.methods.formant.rules import resonance_curves, source_curves
from synth.methods.levels import apply_gains
from synth.methods.options import RuleOptions
from synth.methods.timeline import Timeline

_HOP = 16
_VOWEL_RMS = 0.08
_NASAL_POLE_HZ, _NASAL_WIDTH_HZ = 270.0, 100.0
_BREATH = 0.04
# The folds do not close in an instant: a pole here takes the buzz off the top of the spectrum.
_SOFTENING = 0.45


def synthesise(timeline: Timeline, options: RuleOptions) -> Floats:
    times_ms = by_rule.frame_times_ms(timeline, _HOP)
    f0_hz = by_rule.f0_at(timeline, times_ms)
    scale = options.formant_scale or by_rule.formant_scale(timeline.speech)
    resonances = by_rule.sampled(resonance_curves(timeline.phones), times_ms)
    resonances[:3] *= scale
    levels, peak = (by_rule.sampled(curve, times_ms) for curve in source_curves(timeline.phones))
    levels *= by_rule.effort_at(timeline.phones, times_ms)
    noise = np.random.default_rng(0).standard_normal(len(times_ms) * _HOP, np.float32)
    samples = _voice(f0_hz, resonances, noise, scale, options.open_quotient)
    apply_gains(samples, np.arange(len(times_ms)) * float(_HOP), levels[0])
    samples += _friction(noise, resonances, peak * [[np.sqrt(scale)], [1]], levels[1:])
    return by_rule.finished(_VOWEL_RMS * samples, timeline)


def _poles(hz: Floats, width_hz: Floats) -> tuple[Floats, Floats]:
    """b and c of the resonator y[n] = a x[n] + b y[n-1] + c y[n-2]."""
    radius = np.exp(np.float32(-np.pi / RATE) * width_hz.astype(np.float32))
    return 2 * radius * np.cos(np.float32(2 * np.pi / RATE) * hz.astype(np.float32)), -(radius**2)


def _voice(
    f0_hz: Floats, resonances: Floats, noise: Floats, scale: float, open_quotient: float
) -> Floats:
    """Unbroken voice of unit power. The tables then give levels as they are heard."""
    # Above F3 the tract is a plain tube, with a formant every 1,000 Hz.
    upper = np.arange(3500 * scale, RATE / 2 - 200, 1000 * scale)
    fixed = np.array([[*upper, _NASAL_POLE_HZ], [*(upper**2 / 60000), _NASAL_WIDTH_HZ]])
    fixed_hz, fixed_widths = np.repeat(fixed[:, :, None], len(f0_hz), axis=2)
    b, c = _poles(
        np.vstack([resonances[6], resonances[:3], fixed_hz]),
        np.vstack([fixed_widths[-1], resonances[3:6], fixed_widths]),
    )
    phase = np.cumsum(np.repeat(f0_hz / RATE, _HOP))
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

"""F0 tracks and pitch marks."""

from dataclasses import dataclass

import numpy as np

from synth.arrays import Floats, Indices
from synth.audio import Audio
from synth.dsp.filters import high_pass, low_pass
from synth.dsp.pitch.closures import closures, excitation
from synth.dsp.pitch.correlation import HOP, RATE, STEP_S, best_path, correlate
from synth.units import MarkedSpeech

MARKS_VERSION = 1


@dataclass(frozen=True, eq=False)
class Pitch:
    f0_hz: Floats
    speech: MarkedSpeech
    step_s: float = STEP_S

    @property
    def times_s(self) -> Floats:
        return np.arange(len(self.f0_hz)) * self.step_s


def analyse_pitch(audio: Audio) -> Pitch:
    samples = np.asarray(audio.mono().samples, dtype=np.float32)
    signal = high_pass(
        Audio(samples - samples.mean(), audio.rate).resampled(RATE).samples, 50, RATE
    )
    low = low_pass(signal, 1000, RATE)
    found = correlate(low, (50, 700), window_ms=12, window_periods=1.2)
    power = np.convolve(np.pad(low, HOP) ** 2, np.ones(2 * HOP), "valid")[::HOP]
    level = 10 * np.log10(power / (power.max() + 1e-9) + 1e-9)
    costs = 1 - found.correlation - 0.04 * np.log2(found.f0_hz / 200)
    unvoiced = 0.4 + 0.03 * np.minimum(level + 22, 3)
    f0_hz = best_path(found, costs, unvoiced, jump=1.5, switch=0.4)
    if f0_hz.any():
        away = np.abs(np.log2(found.f0_hz / np.median(f0_hz[f0_hz > 0])))
        f0_hz = best_path(
            found, costs + 0.6 * np.maximum(away - 0.6, 0), unvoiced, jump=1.5, switch=0.4
        )
    marks: list[Indices] = []
    voiced, last = [], 0
    step = 0.008 * audio.rate
    for run in [*closures(signal, excitation(signal, f0_hz), f0_hz), None]:
        at = np.array([len(samples)]) if run is None else np.rint(run * audio.rate).astype(np.int64)
        at = at[at > last + step / 8]
        if len(at) < 2 and (run is not None or not len(at)):
            continue
        gap = np.linspace(last, at[0], max(1, round((at[0] - last) / step)) + 1)[
            1 if marks else 0 : -1
        ]
        marks += [gap.astype(np.int64), at[at < len(samples)]]
        voiced += [np.zeros(len(gap), bool), np.ones(len(marks[-1]), bool)]
        last = at[-1]
    return Pitch(
        f0_hz, MarkedSpeech(samples, audio.rate, np.concatenate(marks), np.concatenate(voiced))
    )

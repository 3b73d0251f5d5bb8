"""What every pitch method returns, and the rate and step at which they all work."""

from dataclasses import dataclass

import numpy as np

from synth.arrays import Flags, Floats, Indices
from synth.audio import Audio
from synth.dsp.filters import high_pass
from synth.units import MarkedSpeech

RATE = 8000
STEP_S = 0.005
HOP = round(RATE * STEP_S)
_RUMBLE_HZ = 50.0
_UNVOICED_STEP_S = 0.010


@dataclass(frozen=True, eq=False)
class Pitch:
    f0_hz: Floats
    """Frame i lies at `i * step_s`. 0 is unvoiced."""
    speech: MarkedSpeech
    skewness: float = 0.0
    """Of the LPC residual, by the default method. Its sign is the recording's polarity."""
    step_s: float = STEP_S

    @property
    def times_s(self) -> Floats:
        return np.arange(len(self.f0_hz)) * self.step_s


def prepared(audio: Audio, rate: int = RATE) -> Floats:
    """Mono audio at the rate of analysis, with a peak near one and no offset or rumble."""
    centred = audio.samples - audio.samples.mean()
    centred /= max(centred.max(), -centred.min(), 1e-4)
    samples = Audio(centred, audio.rate).resampled(rate).samples
    return high_pass(samples if len(samples) else np.zeros(1), _RUMBLE_HZ, rate)


def frame_powers(signal: Floats) -> Floats:
    """The mean power of the two steps around each frame."""
    steps = np.pad(signal, (HOP, HOP - len(signal) % HOP)).reshape(-1, HOP)
    energies = np.einsum("ij,ij->i", steps, steps).astype(np.float64)
    return np.asarray((energies[:-1] + energies[1:]) / (2 * HOP) + 1e-14)


def runs_of(flags: Flags) -> Indices:
    """The start and stop of each stretch of true flags, a row each."""
    return np.flatnonzero(np.diff(flags, prepend=False, append=False)).reshape(-1, 2)


def marked(audio: Audio, runs_s: list[Floats]) -> MarkedSpeech:
    """Speech with these runs of voiced marks, and unvoiced ones at regular steps between them."""
    length, step = len(audio.samples), _UNVOICED_STEP_S * audio.rate
    voiced: list[Indices] = []
    unvoiced: list[Indices] = [np.zeros(1, np.int64)]
    last = 0
    for run_s in runs_s:
        run = np.rint(run_s * audio.rate).astype(np.int64)
        period = run[1] - run[0] if len(run) > 1 else length
        run = run[(run > last + period / 2) & (run < length)]
        if len(run) < 2:
            continue
        # Without a mark in it, a short break in voicing would read as one long period.
        unvoiced.append(_steps(last, run[0], step, fewest=1 + (run[0] - last > 1.5 * period)))
        voiced.append(run)
        last = run[-1]
    unvoiced.append(_steps(last, length, step, fewest=1))
    marks, first = np.unique(np.concatenate(voiced + unvoiced), return_index=True)
    return MarkedSpeech(audio.samples, audio.rate, marks, first < sum(map(len, voiced)))


def _steps(start: int, stop: int, step: float, *, fewest: int) -> Indices:
    count = max(fewest, round((stop - start) / step))
    return start + np.arange(1, count) * (stop - start) // count

"""MBROLA's method: overlap-add of frames first resynthesised at one F0 and with fixed phases.

All such frames line up, so a plain cross-fade in time interpolates their spectra at a join.
"""

import numpy as np

from synth.arrays import Floats
from synth.dsp.compiled import kernel
from synth.dsp.harmonics import Spectrum, around_mark, measure, respace, size, sound
from synth.dsp.windows import add
from synth.methods.frames import Frames, lay_frames
from synth.methods.levels import levelled
from synth.methods.options import MbrPsolaOptions
from synth.methods.td_psola import overlap_add
from synth.methods.timeline import Timeline

# The fixed phases delay the highest of their harmonics by this share of a period. With no delay
# the wave would be all peak; with much, it would not fit under the window.
_SPREAD = 0.15


def synthesise(timeline: Timeline, options: MbrPsolaOptions) -> Floats:
    frames = lay_frames(timeline, join_periods=options.join_periods)
    recording, rate, voiced = timeline.speech.samples, timeline.speech.rate, frames.periods > 0
    samples = overlap_add(recording, frames, ~voiced, timeline.length)
    if voiced.any():
        own = np.median(frames.periods[voiced])
        period = round(rate / options.constant_hz if options.constant_hz else own)
        fixed = np.arange(1, int(options.fixed_phase_hz * period / rate) + 1)
        phases = np.exp(-1j * np.pi * (0.5 + _SPREAD * fixed**2 / max(len(fixed), 1)))
        _add_voiced(samples, recording, frames, period, phases)
    return levelled(samples, timeline, frames)


@kernel
def _add_voiced(
    output: Floats, recording: Floats, frames: Frames, period: int, phases: Spectrum
) -> None:
    for k in range(len(frames.times)):
        left, right = min(period, frames.rise[k]), min(period, frames.fall[k])
        for source, weight in ((k, 1 - frames.shares[k]), (frames.partners[k], frames.shares[k])):
            if weight == 0 or not frames.periods[k]:
                continue
            recorded = frames.periods[source]
            spectrum = respace(
                measure(recording, frames.centres[source], recorded), recorded, period
            )
            for h in range(min(len(phases), len(spectrum))):
                spectrum[h] = size(spectrum[h]) * phases[h]
            frame = around_mark(sound(spectrum, period), left, right)
            add(output, frames.times[k] - left, frame, weight)

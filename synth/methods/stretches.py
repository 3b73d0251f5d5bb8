"""What the walk through a timeline needs to know about each of its stretches."""

from typing import NamedTuple

import numpy as np

from synth.arrays import Flags, Floats, Indices
from synth.dsp.compiled import kernel
from synth.methods.timeline import Timeline
from synth.phones import PHONES

_VOICED_EDGE_S = 0.015


class Stretches(NamedTuple):
    """An entry per stretch. `edges` and `waits` count output samples, the rest recorded ones."""

    edges: Floats
    starts: Indices
    ends: Indices
    waits: Floats
    runs: Indices
    run_starts: Indices
    run_ends: Indices
    noise_starts: Floats
    noise_ends: Floats
    """Marks between these two count as unvoiced."""
    own_hz: Floats
    """As in `Units`."""


def stretches_of(timeline: Timeline, waits: Floats | None) -> Stretches:
    starts, ends = timeline.starts, timeline.ends
    pauses = waits_for(timeline, timeline.are("silence"))
    voiceless = np.array([not PHONES[phone.symbol].voiced for phone in timeline.phones], bool)
    return Stretches(
        timeline.edges,
        starts,
        ends,
        pauses if waits is None else pauses + waits,
        *_runs(starts, ends),
        *_noise(starts, ends, voiceless, _VOICED_EDGE_S * timeline.speech.rate),
        np.zeros((len(starts), 2)) if timeline.own_hz is None else timeline.own_hz,
    )


def waits_for(timeline: Timeline, held: Flags) -> Floats:
    """The waits that let the `held` phones play at their own speed, where they are lengthened."""
    if not timeline.phones:
        return np.zeros(len(timeline.starts))
    spare = timeline.edges[1:] - timeline.edges[:-1] - (timeline.ends - timeline.starts)
    return np.asarray(np.maximum(spare, 0) * held.repeat(2))


@kernel
def _runs(starts: Indices, ends: Indices) -> tuple[Indices, Indices, Indices]:
    """For each stretch, the number of its unbroken run, and where that starts and ends."""
    runs, run_starts, run_ends = np.zeros_like(starts), starts.copy(), ends.copy()
    for i in range(1, len(runs)):
        runs[i] = runs[i - 1] + (starts[i] != ends[i - 1])
        if runs[i] == runs[i - 1]:
            run_starts[i] = run_starts[i - 1]
    for i in range(len(runs) - 2, -1, -1):
        if runs[i] == runs[i + 1]:
            run_ends[i] = run_ends[i + 1]
    return runs, run_starts, run_ends


@kernel
def _noise(starts: Indices, ends: Indices, voiceless: Flags, edge: float) -> tuple[Floats, Floats]:
    """All of a voiceless phone but its edges.

    A room rings on at F0 well into such a phone, and so has voiced marks there. Repeated as a
    period, the noise over that ringing would buzz.
    """
    noise_starts, noise_ends = np.full(len(starts), np.inf), np.full(len(starts), np.inf)
    for first in 2 * np.flatnonzero(voiceless):
        noise_starts[first], noise_starts[first + 1] = starts[first] + edge, 0
        noise_ends[first + 1] = ends[first + 1] - edge
    return noise_starts, noise_ends

"""What the walk through a timeline needs to know about each of its stretches."""

from typing import NamedTuple

import numpy as np

from synth.arrays import Flags, Floats, Indices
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


def stretches_of(timeline: Timeline, waits: Floats | None) -> Stretches:
    starts, ends = timeline.starts, timeline.ends
    breaks = np.concatenate([[True], starts[1:] != ends[:-1], [True]])
    runs = np.cumsum(breaks[:-1]) - 1
    pauses = waits_for(timeline, timeline.are("silence"))
    return Stretches(
        timeline.edges,
        starts,
        ends,
        pauses if waits is None else pauses + waits,
        runs,
        starts[breaks[:-1]][runs],
        ends[breaks[1:]][runs],
        *_noise(timeline),
    )


def waits_for(timeline: Timeline, held: Flags) -> Floats:
    """The waits that let the `held` phones play at their own speed, where they are lengthened."""
    if not timeline.phones:
        return np.zeros(len(timeline.starts))
    spare = np.diff(timeline.edges) - (timeline.ends - timeline.starts)
    return np.where(np.repeat(held, 2) & (spare > 0), spare, 0.0)


def _noise(timeline: Timeline) -> tuple[Floats, Floats]:
    """All of a voiceless phone but its edges.

    A room rings on at F0 well into such a phone, and so has voiced marks there. Repeated as a
    period, the noise over that ringing would buzz.
    """
    starts, ends = np.full(len(timeline.starts), np.inf), np.full(len(timeline.starts), np.inf)
    firsts = 2 * np.flatnonzero([not PHONES[phone.symbol].voiced for phone in timeline.phones])
    edge = _VOICED_EDGE_S * timeline.speech.rate
    starts[firsts] = timeline.starts[firsts] + edge
    starts[firsts + 1], ends[firsts + 1] = 0, timeline.ends[firsts + 1] - edge
    return starts, ends

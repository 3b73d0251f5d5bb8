"""The units as they were recorded, with a short cross-fade at each join. Only pauses are timed."""

from dataclasses import replace

import numpy as np

from synth.arrays import Floats, Indices
from synth.dsp.windows import add, cut
from synth.methods.levels import with_phone_gains
from synth.methods.options import SpliceOptions
from synth.methods.timeline import Timeline

_GREATEST_SHIFT_S = 0.004


def half_lengths(timeline: Timeline) -> Indices:
    """The samples that each half-phone takes: as recorded, but for pauses."""
    silent, recorded = np.repeat(timeline.are("silence"), 2), timeline.ends - timeline.starts
    return np.where(silent, np.rint(np.diff(timeline.edges)), recorded).astype(np.int64)


def synthesise(timeline: Timeline, options: SpliceOptions) -> Floats:
    starts, ends, speech = timeline.starts.copy(), timeline.ends.copy(), timeline.speech
    lengths = half_lengths(timeline)
    # A pause keeps the recording at its two edges, where sound fades out and in.
    kept = np.minimum(lengths, ends - starts)
    ends[::2], starts[1::2] = starts[::2] + kept[::2], ends[1::2] - kept[1::2]
    edges = np.append(0, np.cumsum(lengths))
    places = np.where(np.arange(len(kept)) % 2, edges[1:] - kept, edges[:-1])
    breaks = (starts[1:] != ends[:-1]) | (places[1:] != (places + kept)[:-1])
    firsts, lasts = np.flatnonzero(np.append(True, breaks)), np.flatnonzero(np.append(breaks, True))
    runs = np.column_stack([starts[firsts], ends[lasts] - starts[firsts], places[firsts]])
    reach = round(options.fade_ms * speech.rate / 2000)
    samples = _cross_fade(speech.samples, runs, int(edges[-1]), reach, speech.rate)
    return with_phone_gains(samples, replace(timeline, edges=edges.astype(np.float64)))


def _cross_fade(recording: Floats, runs: Indices, length: int, reach: int, rate: int) -> Floats:
    output = np.zeros(length, np.float32)
    reaches = np.minimum(reach, np.minimum(runs[:-1, 1], runs[1:, 1]) // 2).tolist()
    previous_end = None
    for (start, size, place), left, right in zip(
        runs.tolist(), [0, *reaches], [*reaches, 0], strict=True
    ):
        if previous_end is not None and left:
            start += _shift_into_phase(recording, previous_end, start, rate)
        run = np.empty(left + size + right, np.float32)
        cut(recording, start - left, run)
        run[: 2 * left] *= _fade_in(2 * left)
        run[len(run) - 2 * right :] *= 1 - _fade_in(2 * right)
        add(output, place - left, run, 1.0)
        previous_end = start + size
    return output


def _fade_in(length: int) -> Floats:
    return np.sin(np.pi / 2 * (np.arange(length) + 0.5) / max(length, 1)) ** 2


def _shift_into_phase(recording: Floats, old_end: int, new_start: int, rate: int) -> int:
    """Move a cut by a few milliseconds, so that the two waves do not cancel as they fade."""
    reach = round(_GREATEST_SHIFT_S * rate)
    old, new = np.empty(2 * reach, np.float32), np.empty(4 * reach, np.float32)
    cut(recording, old_end - reach, old)
    cut(recording, new_start - 2 * reach, new)
    likeness = np.correlate(new, old)
    return int(likeness.argmax()) - reach if likeness.max() > 0 else 0

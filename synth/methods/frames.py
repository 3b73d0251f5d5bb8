"""The synthesis marks, and the recorded period that each one plays.

Every method that uses recordings starts from these frames, so that all have the same timing and F0.
"""

from typing import NamedTuple

import numpy as np

from synth.arrays import Flags, Floats, Indices
from synth.dsp.compiled import kernel
from synth.methods.stretches import Stretches, stretches_of
from synth.methods.timeline import HIGHEST_HZ, LOWEST_HZ, Melody, Timeline

# A gap between marks is cut to this: recordings of a voice may lie any distance apart.
_LONGEST_PERIOD_S = 0.04
# Voice may run this far ahead of its place or behind it, and so stay unbroken.
_SLACK_PERIODS = 0.9


class Frames(NamedTuple):
    """An entry per synthesis mark, in samples. The last mark is at or past the output's end."""

    times: Indices
    rise: Indices
    """From the synthesis mark before."""
    fall: Indices
    """To the next synthesis mark."""
    centres: Indices
    """The recorded mark."""
    before: Indices
    after: Indices
    """The recorded stretches that `rise` and `fall` stand for."""
    periods: Indices
    """The recorded period, or 0 where unvoiced."""
    repeats: Indices
    """How many frames in a row have already played this recorded mark."""
    runs: Indices
    """Frames of one run come from one unbroken stretch of a recording."""
    partners: Indices
    shares: Floats
    """Near a join: the frame at its other side, and how much of that to blend in."""


def lay_frames(timeline: Timeline, *, join_periods: int, waits: Floats | None = None) -> Frames:
    """Step through the output a period at a time, and find the recorded mark for each step.

    Each half-phone is stretched evenly, after it `waits` so many samples at its phone's middle.
    """
    speech, stretches = timeline.speech, stretches_of(timeline, waits)
    table = _walk(speech.marks, speech.voiced, speech.rate, stretches, timeline.melody)
    times, centres, before, after, periods, repeats, runs = table.T.copy()
    gaps = np.diff(times)
    rise, fall = np.concatenate([gaps[:1], gaps]), np.concatenate([gaps, gaps[-1:]])
    blend = blend_joins(runs, periods, join_periods)
    return Frames(times, rise, fall, centres, before, after, periods, repeats, runs, *blend)


@kernel
def _walk(
    marks: Indices, voiced: Flags, rate: int, stretches: Stretches, melody: Melody
) -> Indices:
    edges, starts, ends, waits, runs, run_starts, run_ends = stretches[:7]
    noise_starts, noise_ends, own_hz = stretches[7:]
    table = np.empty((int(edges[-1] * HIGHEST_HZ / rate) + 4, 7), np.int64)
    time, count, i, last_mark, repeats = 0.0, 0, 0, -1, 0
    while count < len(table):
        while i < len(waits) - 1 and time >= edges[i + 1]:
            i += 1
        speed = (ends[i] - starts[i]) / max(edges[i + 1] - edges[i] - waits[i], 1e-9)
        position = starts[i] + (time - edges[i] - (waits[i] if i % 2 else 0)) * speed
        mark = _nearest(marks, min(max(position, starts[i]), ends[i]), run_starts[i], run_ends[i])
        if count and table[count - 1, 6] == runs[i] and voiced[last_mark]:
            mark = _onward(marks, last_mark, mark, position, run_ends[i])
        before, after, period = _spans(marks, voiced, mark, int(_LONGEST_PERIOD_S * rate))
        repeats, last_mark = (repeats + 1 if mark == last_mark else 0), mark
        centre, step = marks[mark], float(after)
        if noise_starts[i] <= centre <= noise_ends[i]:
            period = 0
        # From the last voiced mark, the step to the noise that follows is the recorded one.
        last = mark + 1 < len(marks) and not voiced[mark + 1] and centre + after <= run_ends[i]
        if period and own_hz[i, 0]:
            along = min((time - edges[i]) / max(edges[i + 1] - edges[i], 1e-9), 1.0)
            own = own_hz[i, 0] + along * (own_hz[i, 1] - own_hz[i, 0])
            step = after * own / rate * _period(melody, time, period, rate)
        elif period and not (last and speed >= 1 and waits[i] == 0):
            after, step = period, _period(melody, time + period / 2, period, rate)
        elif not period and repeats:
            centre = _scattered(centre, max(after, rate // 100), starts[i], ends[i], count)
        row = (int(time + 0.5), centre, before, after, period, repeats, runs[i])
        for column in range(7):
            table[count, column] = row[column]
        count += 1
        if time >= edges[-1] and count > 1:
            break
        time += max(step, rate / HIGHEST_HZ, 1.0)
    return table[:count]


@kernel
def _nearest(marks: Indices, position: float, run_start: int, run_end: int) -> int:
    """The mark nearest to a position, inside its run if either neighbour is."""
    low, high = 0, len(marks) - 1
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if marks[middle] <= position else (low, middle)
    if (marks[low] < run_start) != (marks[high] > run_end):
        return high if marks[low] < run_start else low
    return low if position - marks[low] <= marks[high] - position else high


@kernel
def _onward(marks: Indices, last: int, nearest: int, position: float, run_end: int) -> int:
    """The mark after the last one played, unless it lies too far from the position. Halfway
    between two marks, the nearest would skip and repeat by turns."""
    if last + 1 == len(marks) or marks[last + 1] > run_end:
        return nearest
    slack = _SLACK_PERIODS * (marks[last + 1] - marks[last])
    return last + 1 if abs(marks[last + 1] - position) <= slack else nearest


@kernel
def _scattered(centre: int, step: int, start: int, end: int, seed: int) -> int:
    """A place nearby, since noise that repeats exactly would buzz. It stays inside its stretch,
    or a lengthened closure would play the burst many times."""
    high = min(centre + step, end - step)
    low = max(high - 2 * step, start)
    return low + (seed * seed * 2654435761 >> 7) % max(high - low, step // 2, 1)


@kernel
def _spans(marks: Indices, voiced: Flags, mark: int, longest: int) -> tuple[int, int, int]:
    """The distances to a mark's neighbours, and its period: the one to a voiced neighbour."""
    previous, following = max(mark - 1, 0), min(mark + 1, len(marks) - 1)
    before = min(marks[mark] - marks[previous], longest)
    after = min(marks[following] - marks[mark], longest)
    period = 0
    if voiced[mark]:
        period = after if voiced[following] and after else before if voiced[previous] else 0
    return before or after or longest, after or before or longest, period


@kernel
def _period(melody: Melody, time: float, recorded: int, rate: int) -> float:
    """The period wanted at a time."""
    if len(melody.times) == 0:
        return min(recorded / melody.factor, rate / LOWEST_HZ)
    point = int(np.searchsorted(melody.times, time))
    left, right = max(point - 1, 0), min(point, len(melody.times) - 1)
    share = (time - melody.times[left]) / max(melody.times[right] - melody.times[left], 1e-9)
    hz = melody.hz[left] + min(max(share, 0.0), 1.0) * (melody.hz[right] - melody.hz[left])
    return float(rate / max(hz * melody.factor, LOWEST_HZ))


@kernel
def blend_joins(runs: Indices, periods: Indices, reach: int) -> tuple[Indices, Floats]:
    """Where voiced runs meet, the share of the other side falls evenly from a half to nothing."""
    partners, shares = np.zeros(len(runs), np.int64), np.zeros(len(runs))
    for join in range(1, len(runs)):
        if runs[join] == runs[join - 1] or not (periods[join] and periods[join - 1]):
            continue
        for edge, step in ((join - 1, -1), (join, 1)):
            for distance in range(reach):
                k, share = edge + step * distance, (reach - distance) / (2 * reach + 1)
                if not (0 <= k < len(runs) and runs[k] == runs[edge] and periods[k]):
                    break
                if share > shares[k]:
                    partners[k], shares[k] = edge - step, share
    return partners, shares

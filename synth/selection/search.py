"""The Viterbi search for the units with the least sum of target and join costs."""

import numpy as np

from synth.arrays import Floats, Indices
from synth.dsp.compiled import kernel
from synth.voice.halves import Halves

CANDIDATE = np.dtype(
    [
        ("phone", "u1"),
        ("near", "u1"),
        ("far", "u1"),
        ("context", "u1"),
        ("log_ms", "f4"),
        ("semitones", "f4"),  # In a wanted half, NaN asks for no particular F0.
        ("flaw", "f4"),
        ("successor", "i4"),  # The candidate that followed it in the recording, or -1.
    ]
)
_SHORTLIST = 20
_CONTINUED = 8
# Past this shift the methods are strained, and a unit from so far below is often creak.
_SAFE_SEMITONES, _PAST_SAFE = 8, 10
_WIDTH = _SHORTLIST + _CONTINUED


@kernel
def cheapest_path(
    wanted: Halves,
    candidates: Halves,
    groups: Indices,
    heads: Floats,
    tails: Floats,
    tables: Halves,
) -> Indices:
    """One candidate for each wanted half.

    Those for a phone, half and near neighbour lie between the two ends of `groups[phone, half,
    near]`, least flawed first. Each step weighs the candidates that fit best by themselves, and
    those that carry on the best paths so far with no join at all.
    """
    chosen = np.empty((len(wanted), _WIDTH), np.int32)
    came_from = np.zeros((len(wanted), _WIDTH), np.int8)
    totals = np.empty(_WIDTH, np.float32)
    ranking, ranked = np.zeros(_WIDTH, np.int32), np.zeros(_WIDTH, np.float32)
    before = 0
    for step in range(len(wanted)):
        want, half, here, last = wanted[step], step % 2, chosen[step], chosen[step - 1]
        own, near, far = tables[want.phone], tables[want.near], tables[want.far]
        count = _shortlist(want, half, candidates, groups, own, near, far, here, totals)
        for rank in range(min(before, _CONTINUED)):
            successor = candidates[last[ranking[rank]]].successor
            if successor >= 0 and not _holds(here, count, successor):
                here[count] = successor
                totals[count] = _target_cost(want, half, candidates[successor], own, near, far)
                count += np.isfinite(totals[count])
        for slot in range(count if before else 0):
            best, unit = np.inf, here[slot]
            for rank in range(before):
                total, previous = ranked[rank], last[ranking[rank]]
                if total >= best:
                    break
                if candidates[previous].successor != unit:
                    total += own.join[half]
                    if total < best:
                        squares = np.float32(0)
                        for feature in range(heads.shape[1]):
                            squares += (tails[previous, feature] - heads[unit, feature]) ** 2
                        total += own.jump[half] * np.sqrt(squares)
                if total < best:
                    best, came_from[step, slot] = total, ranking[rank]
            totals[slot] += best - ranked[0]
        for slot in range(count):
            _insert(ranking, ranked, slot, slot, totals[slot])
        before = count
    path, slot = np.empty(len(wanted), np.int64), ranking[0]
    for step in range(len(wanted) - 1, -1, -1):
        path[step] = chosen[step, slot]
        slot = came_from[step, slot]
    return path


@kernel
def _shortlist(
    want: np.record,
    half: int,
    candidates: Halves,
    groups: Indices,
    own: np.record,
    near: np.record,
    far: np.record,
    best: Indices,
    costs: Floats,
) -> int:
    """Fill `best` and `costs` with the candidates of lowest target cost, and count them.

    They are visited in order of the least that they can cost, so most are never looked at.
    """
    count, worst = 0, np.inf
    for phone in own.best_stand_ins[half]:
        for neighbour in near.likest:
            least = own.stand_in[half, phone] + near.near[neighbour]
            if least >= worst:
                break
            for index in range(
                groups[phone, half, neighbour, 0], groups[phone, half, neighbour, 1]
            ):
                if least + own.flaw * candidates[index].flaw >= worst:
                    break
                cost = _target_cost(want, half, candidates[index], own, near, far)
                if cost < worst:
                    _insert(best, costs, min(count, _SHORTLIST - 1), index, cost)
                    count = min(count + 1, _SHORTLIST)
                    if count == _SHORTLIST:
                        worst = costs[count - 1]
    return count


@kernel
def _target_cost(
    want: np.record, half: int, unit: np.record, own: np.record, near: np.record, far: np.record
) -> float:
    """`own`, `near` and `far` are the costs of the wanted phone and of its neighbours."""
    stretch = want.log_ms - unit.log_ms
    cost: float = (
        own.stand_in[half, unit.phone]
        + near.near[unit.near]
        + far.far[unit.far]
        + own.context[want.context ^ unit.context]
        + max(own.shorter * stretch, -own.longer * stretch)
        + own.flaw * unit.flaw
    )
    if not np.isnan(want.semitones):
        shift = abs(want.semitones - unit.semitones)
        cost += own.semitone * (shift + _PAST_SAFE * max(0, shift - _SAFE_SEMITONES))
    return cost


@kernel
def _insert(items: Indices, costs: Floats, end: int, item: int, cost: float) -> None:
    """Put an item among the first `end`, which are in order of cost."""
    while end and costs[end - 1] > cost:
        items[end], costs[end] = items[end - 1], costs[end - 1]
        end -= 1
    items[end], costs[end] = item, cost


@kernel
def _holds(items: Indices, count: int, item: int) -> bool:
    found = False
    for slot in range(count):
        found |= items[slot] == item
    return found

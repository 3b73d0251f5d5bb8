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
_SHORTLIST = 32
_CONTINUED = 16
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
    """One candidate for each wanted half. Those for half `h` of phone `p` start at `groups[2p+h]`.

    Each step weighs the candidates that fit best by themselves, and those that carry on the best
    paths so far with no join at all.
    """
    chosen = np.empty((len(wanted), _WIDTH), np.int32)
    came_from = np.zeros((len(wanted), _WIDTH), np.int8)
    fits, totals = np.empty(_WIDTH, np.float32), np.zeros(_WIDTH, np.float32)
    ranking, ranked = np.zeros(_WIDTH, np.int32), np.zeros(_WIDTH, np.float32)
    before = 0
    for step in range(len(wanted)):
        half, here, last = step % 2, chosen[step], chosen[step - 1]
        count = _shortlist(wanted[step], half, candidates, groups, tables, here, fits)
        for rank in range(min(before, _CONTINUED)):
            successor = candidates[last[ranking[rank]]].successor
            if successor >= 0 and not _holds(here, count, successor):
                here[count] = successor
                fits[count] = _target_cost(wanted[step], half, candidates[successor], tables)
                count += np.isfinite(fits[count])
        table = tables[wanted[step].phone]
        for slot in range(count):
            best = np.inf if before else 0.0
            for rank in range(before):
                if ranked[rank] >= best:
                    break
                total, previous = ranked[rank] + 0.0, last[ranking[rank]]
                if candidates[previous].successor != here[slot]:
                    total += table.join[half]
                    if total < best:
                        total += table.jump[half] * _distance(tails, previous, heads, here[slot])
                if total < best:
                    best, came_from[step, slot] = total, ranking[rank]
            totals[slot] = best + fits[slot]
        for slot in range(count):
            _insert(ranking, ranked, slot, slot, totals[slot])
        for rank in range(count - 1, -1, -1):
            ranked[rank] -= ranked[0]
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
    tables: Halves,
    best: Indices,
    costs: Floats,
) -> int:
    """Fill `best` and `costs` with the candidates of lowest target cost, and count them."""
    count, worst = 0, np.inf
    near = tables[want.near].near
    for phone in range(len(tables)):
        stand_in = tables[want.phone].stand_in[half, phone]
        if stand_in >= worst:
            continue
        for index in range(groups[2 * phone + half], groups[2 * phone + half + 1]):
            if stand_in + near[candidates[index].near] >= worst:
                continue
            cost = _target_cost(want, half, candidates[index], tables)
            if cost < worst:
                _insert(best, costs, min(count, _SHORTLIST - 1), index, cost)
                count = min(count + 1, _SHORTLIST)
                if count == _SHORTLIST:
                    worst = costs[count - 1]
    return count


@kernel
def _target_cost(want: np.record, half: int, unit: np.record, tables: Halves) -> float:
    table = tables[want.phone]
    stretch = want.log_ms - unit.log_ms
    cost: float = (
        table.stand_in[half, unit.phone]
        + tables[want.near].near[unit.near]
        + tables[want.far].far[unit.far]
        + table.context[want.context ^ unit.context]
        + max(table.shorter * stretch, -table.longer * stretch)
        + table.flaw * unit.flaw
    )
    if not np.isnan(want.semitones):
        cost += table.semitone * abs(want.semitones - unit.semitones)
    return cost


@kernel
def _distance(tails: Floats, left: int, heads: Floats, right: int) -> float:
    total = np.float32(0)
    for feature in range(tails.shape[1]):
        step = tails[left, feature] - heads[right, feature]
        total += step * step
    return float(np.sqrt(total))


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

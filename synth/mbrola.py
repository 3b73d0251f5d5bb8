"""The Spanish voices of MBROLA: their symbols, and how to say our phones with their diphones."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cache, cached_property
from importlib.resources import files
from itertools import product

from synth.phones import PHONES, SILENCE
from synth.target import Phone

STRESS = "'"
_CODA = "."
_BRIDGES = (SILENCE, "e")
"""What may stand for a moment between two phones that a voice cannot join."""
_BRIDGE_COST = 3
_FAILURE_COST = 1000


@dataclass(frozen=True)
class Voice:
    ours: dict[str, str] = field(default_factory=lambda: {symbol: symbol for symbol in PHONES})
    """By a file's symbol."""
    theirs: dict[str, str] = field(default_factory=dict)
    """By our symbol, where they differ."""
    diphones: set[tuple[str, str]] = field(default_factory=set)

    def spell(self, phones: Sequence[Phone]) -> list[tuple[str, str | None]]:
        """Each phone's symbol, and any bridge before the next, with the fewest changes that join.

        Equal symbols always join, since they can be written as one.
        """
        # MBROLA puts a silence before the first phone and after the last.
        options = [*map(self._options, phones), [SILENCE]]
        costs, steps = {SILENCE: 0}, []
        for symbols in options:
            best = {
                symbol: min(
                    (cost + rank + self._join_cost(before, symbol), before)
                    for before, cost in costs.items()
                )
                for rank, symbol in enumerate(symbols)
            }
            costs = {symbol: cost for symbol, (cost, _) in best.items()}
            steps.append({symbol: before for symbol, (_, before) in best.items()})
        spelt, after = [], SILENCE
        for step in reversed(steps[1:]):
            spelt.append((step[after], self._bridge(step[after], after)))
            after = step[after]
        return spelt[::-1]

    def _options(self, phone: Phone) -> list[str]:
        marks = [STRESS] * phone.context.stressed + [_CODA] * phone.context.coda
        marked = (mark + phone.symbol for mark in marks)
        name = next((name for name in marked if name in self.theirs), phone.symbol)
        names = [name, *_near().get(name, []), *_near().get(phone.symbol, [])]
        symbols = (self.theirs.get(name, name) for name in names)
        return list(dict.fromkeys(each for each in symbols if each in self._symbols))

    @cached_property
    def _symbols(self) -> set[str]:
        return {left for left, _ in self.diphones}

    def _join_cost(self, left: str, right: str) -> int:
        if left == right or (left, right) in self.diphones:
            return 0
        return _BRIDGE_COST if self._bridge(left, right) else _FAILURE_COST

    def _bridge(self, left: str, right: str) -> str | None:
        if left == right or (left, right) in self.diphones:
            return None
        fitting = (each for each in _BRIDGES if {(left, each), (each, right)} <= self.diphones)
        return next(fitting, None)


@cache
def voices() -> dict[str, Voice]:
    found: dict[str, Voice] = defaultdict(Voice)
    for name, ours, way, theirs in _rules():
        if name != "near" and way != ">":
            found[name].ours[theirs] = ours
        if name != "near" and way != "<":
            found[name].theirs[ours] = theirs
    for name, lefts, kind, *rights in _rows("pho-diphones.tsv"):
        diphones = found[name].diphones
        if kind == "has":
            diphones.update(product(lefts.split(), lefts.split()))
        else:
            listed = rights[0].split()
            diphones -= {
                (left, right)
                for left, right in diphones
                if left in lefts.split() and (right in listed) == (kind == "not")
            }
    return dict(found)


@cache
def _near() -> dict[str, list[str]]:
    near = defaultdict(list)
    for name, ours, _, other in _rules():
        if name == "near":
            near[ours].append(other)
    return dict(near)


def _rules() -> Iterator[tuple[str, str, str, str]]:
    for name, rules in _rows("pho-symbols.tsv"):
        for ours, way, theirs in re.findall(r"(\S+)([=<>])(\S+)", rules):
            yield name, ours, way, theirs


def _rows(name: str) -> list[list[str]]:
    table = (files("synth") / name).read_text(encoding="utf-8")
    return [row.split("\t") for row in table.splitlines() if row[0] != "#"]

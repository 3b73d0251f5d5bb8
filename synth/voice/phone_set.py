"""The numbers by which a voice's arrays name phones, and which phones may replace which."""

from collections.abc import Collection
from dataclasses import dataclass
from importlib.resources import files

import numpy as np

from synth.phones import PHONES

SYMBOLS = tuple(PHONES)
NUMBERS = {symbol: number for number, symbol in enumerate(SYMBOLS)}


@dataclass(frozen=True)
class StandIn:
    wanted: str
    halves: tuple[str, str]
    kind: str
    cost: float


def _read_stand_ins() -> list[StandIn]:
    lines = (files("synth.voice") / "stand-ins.tsv").read_text(encoding="utf-8").splitlines()
    rows = (line.split("\t") for line in lines if not line.startswith("#"))
    return [
        StandIn(wanted, (given.split("+")[0], given.split("+")[-1]), kind, float(cost))
        for wanted, given, kind, cost in rows
    ]


_STAND_INS = _read_stand_ins()
_ALLOPHONE = {row.wanted: row.halves[0] for row in _STAND_INS if row.kind == "allophone"}
PHONEME_OF = np.array([min(NUMBERS[s], NUMBERS[_ALLOPHONE.get(s, s)]) for s in SYMBOLS])
"""By phone number, a number that allophones share."""


def stand_ins(wanted: str, recorded: Collection[str]) -> list[StandIn]:
    """The ways to say a phone with those that are recorded, itself first."""
    rows = [StandIn(wanted, (wanted, wanted), "same", 0.0), *_STAND_INS]
    usable = [r for r in rows if r.wanted == wanted and all(h in recorded for h in r.halves)]
    return [row for row in usable if row.kind != "substitute"] or usable

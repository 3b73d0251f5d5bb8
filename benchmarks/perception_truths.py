"""Simulated experiments whose boundary, d′, share or threshold is known."""

import numpy as np
import pandas as pd
from scipy.special import expit, ndtr, ndtri

from harness.design.procedures import next_level

BOUNDARY, THRESHOLD = 3.6, -6.0
_LOGITS_PER_DB = 0.6
"""15% a decibel at the threshold."""


def _crossed(**counts: int) -> pd.DataFrame:
    index = pd.MultiIndex.from_product(list(map(range, counts.values())), names=list(counts))
    return index.to_frame(index=False).assign(system="a")


def identification(random: np.random.Generator, listeners: int, items: int) -> pd.DataFrame:
    """Seven steps, heard 12 times. Listeners differ in boundary and slope, items in boundary."""
    table = _crossed(listener=listeners, item=items, step=7, repeat=12 // items)
    shift = random.normal(0, 0.9, listeners)[table["listener"]]
    shift += random.normal(0, 0.3 * (items > 1), items)[table["item"]]
    slope = random.normal(1.5, 0.3, listeners)[table["listener"]]
    chosen = random.random(len(table)) < expit(slope * (table["step"] - BOUNDARY) + shift)
    return table.assign(response=np.where(chosen, "p", "b"))


def same_or_different(
    random: np.random.Generator, listeners: int, items: int
) -> tuple[pd.DataFrame, float]:
    """And the d′ of the population's pooled answers."""
    table = _crossed(listener=listeners, item=items, different=2)
    who, what, different = (table[name].to_numpy() for name in ("listener", "item", "different"))
    keenness = 1.5 + random.normal(0, 0.4, listeners)[who] + random.normal(0, 0.3, items)[what]
    criterion = 0.8 + random.normal(0, 0.3, listeners)[who]
    said = random.normal(keenness * different) > criterion
    hits, false_alarms = ndtr(0.7 / np.sqrt(1.34)), ndtr(-0.8 / np.sqrt(1.09))
    expected = np.where(different, "different", "same")
    table = table.assign(protocol="ax", other_system="b", expected=expected)
    return table.assign(score=(said == different) * 1), float(ndtri(hits) - ndtri(false_alarms))


def ticks(random: np.random.Generator, listeners: int, items: int) -> tuple[pd.DataFrame, float]:
    """One option of a further question, as an export has it, and the percentage that tick it."""
    table = _crossed(listener=listeners, item=items)
    urge = random.normal(0, 0.5, listeners)[table["listener"]]
    ticked = random.normal(urge + random.normal(0, 0.4, items)[table["item"]]) > 1
    measure = {"kind": "category", "better": "lower", "unit": "%", "along": ""}
    table = table.assign(**{f"measure_{name}": value for name, value in measure.items()})
    table = table.assign(question="faults", option="clicks", score=ticked * 1)
    return table, 100 * float(ndtr(-1 / np.sqrt(1.41)))


def tracks(
    random: np.random.Generator, listeners: int, spread_db: float = 0, items_db: float = 0
) -> pd.DataFrame:
    """Each listener's staircase over the same 20 sentences of five words, in a random order."""
    rows, hardness = [], random.normal(0, items_db, 20)
    for listener, own in enumerate(random.normal(THRESHOLD, spread_db, listeners)):
        shares: list[float] = []
        for item in random.permutation(20):
            level = next_level(0, shares)
            right = random.binomial(5, expit(_LOGITS_PER_DB * (level - own - hardness[item])))
            shares.append(right / 5)
            rows.append((listener, item, level, right))
    table = pd.DataFrame(rows, columns=["listener", "item", "snr_db", "score"])
    return table.assign(protocol="srt", system="a", score_max=5)

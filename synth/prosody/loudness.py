"""The fall in level after a group's last stress, where the units do not have it already."""

from dataclasses import replace

import numpy as np

from synth.phones import PHONES, SILENCE
from synth.target import Target
from synth.units import Units

_FALL_DB = 8.0


def fade_endings(target: Target, units: Units) -> Target:
    """Keep the vowels between a stressed one and a pause well under that one."""
    phones = list(target.phones)
    trailing: list[int] = []
    before_pause = False
    for at, phone in reversed(list(enumerate(phones))):
        if phone.symbol == SILENCE:
            trailing, before_pause = [], True
        elif before_pause and PHONES[phone.symbol].manner == "vowel":
            if not phone.context.stressed:
                trailing.append(at)
                continue
            before_pause, ceiling_db = False, _level_db(units, at) - _FALL_DB
            for weak in trailing:
                cut_db = round(min(max(_level_db(units, weak) - ceiling_db, 0.0), _FALL_DB), 1)
                phones[weak] = replace(phones[weak], gain_db=phones[weak].gain_db - cut_db)
    return Target(tuple(phones))


def _level_db(units: Units, phone: int) -> float:
    halves = (2 * phone, 2 * phone + 1)
    samples = np.concatenate(
        [units.speech.samples[units.starts[h] : units.ends[h]] for h in halves]
    )
    return float(10 * np.log10(samples @ samples / max(len(samples), 1) + 1e-12))

"""A Target with its units, as first made from a text or a `.pho` file.

The page names this origin in every request, beside its own durations, F0 and gains. The units
therefore stay the same under edits, and the server has nothing to remember.
"""

import logging
import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Literal, NamedTuple

import numpy as np

from synth.errors import EscuchaError
from synth.pho import read_pho
from synth.phones import SILENCE
from synth.pipeline import Settings, Utterance, select_units, utter_text
from synth.target import Target
from synth.units import Units

LONGEST_S = 60
MOST_PHONES = 1000
MOST_CHARACTERS = 400


class Origin(NamedTuple):
    kind: Literal["text", "pho"]
    content: str


@dataclass(frozen=True, eq=False)
class Draft:
    target: Target
    units: Units
    words: tuple[tuple[str, int, int], ...] = ()
    """Each one's spelling, its first phone and its last."""


@lru_cache(maxsize=16)
def units_for(draft: Draft, edited: Target) -> Units:
    """The draft's units. Where F0 was edited they lose their own, so that the edit is obeyed."""
    if draft.units.own_hz is None:
        return draft.units
    pairs = zip(draft.target.phones, edited.phones, strict=True)
    changed = np.array([False, *(old.f0 != new.f0 for old, new in pairs), False])
    # F0 runs straight between points, so a point also bends the phones beside its own.
    bent = np.repeat(changed[:-2] | changed[1:-1] | changed[2:], 2)
    return replace(draft.units, own_hz=np.where(bent[:, None], 0, draft.units.own_hz))


@lru_cache(maxsize=64)
def draft_of(origin: Origin, voice: str) -> Draft:
    settings = Settings(voice=voice)
    if origin.kind == "pho":
        target = within_limits(read_pho(origin.content))
        return Draft(target, select_units(target, settings))
    if len(origin.content) > MOST_CHARACTERS:
        raise EscuchaError(f"The simulator takes {MOST_CHARACTERS} characters at most. Give less.")
    utterances: list[Utterance] = []
    for utterance in utter_text(origin.content, settings):
        utterances.append(utterance)
        target = within_limits(Target.joined(each.target for each in utterances))
    return Draft(target, _joined_units(utterances), tuple(_words(utterances, target)))


def within_limits(target: Target) -> Target:
    if target.seconds > LONGEST_S or len(target.phones) > MOST_PHONES:
        raise EscuchaError(
            f"The simulator takes {LONGEST_S} s and {MOST_PHONES} phones at most. "
            "Give less, or use `escucha say`."
        )
    return target


@contextmanager
def collected_warnings() -> Iterator[list[str]]:
    """What the synthesizer warns of in this thread, for a user who does not see the terminal."""
    warnings: list[str] = []
    thread, log = threading.get_ident(), logging.getLogger("synth")

    class Collector(logging.Handler):
        def emit(self, record: logging.LogRecord) -> None:
            if record.thread == thread:
                warnings.append(record.getMessage())

    log.addHandler(collector := Collector(logging.WARNING))
    try:
        yield warnings
    finally:
        log.removeHandler(collector)


def _joined_units(utterances: list[Utterance]) -> Units:
    starts = np.concatenate([each.units.starts for each in utterances])
    ends = np.concatenate([each.units.ends for each in utterances])
    own_hz = [
        np.zeros((len(units.starts), 2)) if units.own_hz is None else units.own_hz
        for units in (each.units for each in utterances)
    ]
    return Units(utterances[0].units.speech, starts, ends, np.concatenate(own_hz))


def _words(utterances: Iterable[Utterance], target: Target) -> Iterator[tuple[str, int, int]]:
    spoken = (index for index, phone in enumerate(target.phones) if phone.symbol != SILENCE)
    for utterance in utterances:
        for word in utterance.sentence.words if utterance.sentence else ():
            own = [next(spoken) for _ in word.phones]
            yield word.spelling, own[0], own[-1]

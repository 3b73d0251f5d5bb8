"""What becomes of the planned prosody once the units are known."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise
from typing import Literal, TypeAlias, get_args

import numpy as np

from synth.arrays import Flags, Floats
from synth.errors import EscuchaError, suggest
from synth.phones import PHONES, SILENCE
from synth.prosody.citation import is_citation
from synth.prosody.model import Prosody
from synth.prosody.planning import phone_styles, sentence_speed
from synth.target import Phone, Target
from synth.text.sentence import PLAIN, Sentence
from synth.units import Units

Melody: TypeAlias = Literal["natural", "model", "flat"]
MELODIES: tuple[Melody, ...] = get_args(Melody)

CLOSE_ST = 2.0
CLOSE_DURATION = 1.25
# A shorter stretch has no melody of its own, only a height that would jump at each join.
_FEWEST_HALVES = 4


def settle(
    target: Target, units: Units, sentence: Sentence, prosody: Prosody, melody: Melody = "natural"
) -> Target:
    """`model` imposes the plan, and `flat` the speaker's median F0. With `natural`, a statement
    keeps its units' own F0 and durations where they are close to the plan."""
    if melody not in MELODIES:
        raise EscuchaError(f"There is no melody '{melody}'. {suggest(melody, MELODIES)}")
    if melody == "flat":
        level = ((50.0, prosody.f0_hz),)
        return Target(
            tuple(p if p.symbol == SILENCE else replace(p, f0=level) for p in target.phones)
        )
    if melody == "model" or sentence.kind != "statement" or is_citation(sentence):
        return target
    free = _free(target, sentence)
    own_ms = 1000 * (units.ends - units.starts).reshape(-1, 2).sum(axis=1) / units.speech.rate
    own_ms /= sentence_speed(sentence, prosody)
    own_hz = _kept_f0(target, units, free).reshape(-1, 2)
    return Target(
        tuple(
            _with_own(phone, ms, hz) if may else phone
            for phone, may, ms, hz in zip(target.phones, free, own_ms.tolist(), own_hz, strict=True)
        )
    )


def _free(target: Target, sentence: Sentence) -> Flags:
    """The phones that may keep their own prosody: not pauses, nor what markup has styled."""
    plain = (style == PLAIN for group in sentence.groups for style in phone_styles(group))
    return np.array([phone.symbol != SILENCE and next(plain) for phone in target.phones])


def _with_own(phone: Phone, own_ms: float, own_hz: Floats) -> Phone:
    if 1 / CLOSE_DURATION <= own_ms / phone.duration_ms <= CLOSE_DURATION:
        phone = replace(phone, duration_ms=own_ms)
    if np.isnan(own_hz).any():
        return phone
    points = zip((25.0, 75.0), own_hz.tolist(), strict=True)
    return replace(phone, f0=tuple((at, round(hz, 1)) for at, hz in points))


def _kept_f0(target: Target, units: Units, free: Flags) -> Floats:
    """Each half-phone's own F0, or NaN where the plan is to stand."""
    own = _own_f0(units)
    # The boundary tone tells a statement from a question, so it is never left to chance.
    open_to_it = [PHONES[p.symbol].voiced and not p.context.in_last_syllable for p in target.phones]
    own[~np.repeat(free & open_to_it, 2)] = np.nan
    distance = np.abs(12 * np.log2(own / _planned_f0(target)))
    kept = np.full(len(own), np.nan)
    for run in _runs(units):
        known = distance[run][~np.isnan(distance[run])]
        if len(known) >= _FEWEST_HALVES and known.mean() <= CLOSE_ST:
            kept[run] = np.where(distance[run] <= 2 * CLOSE_ST, own[run], np.nan)
    return kept


def _runs(units: Units) -> Iterator[slice]:
    """The stretches of units that were neighbours in the recording."""
    joins = np.flatnonzero(units.ends[:-1] != units.starts[1:]) + 1
    for start, end in pairwise([0, *joins.tolist(), len(units.starts)]):
        yield slice(start, end)


def _own_f0(units: Units) -> Floats:
    speech = units.speech
    firsts = np.searchsorted(speech.marks, units.starts)
    lasts = np.minimum(np.searchsorted(speech.marks, units.ends), len(speech.marks) - 1)
    f0 = np.full(len(firsts), np.nan)
    for index, (first, last) in enumerate(zip(firsts, lasts, strict=True)):
        if last > first and speech.voiced[first : last + 1].all():
            f0[index] = speech.rate * (last - first) / (speech.marks[last] - speech.marks[first])
    return f0


def _planned_f0(target: Target) -> Floats:
    """The plan's F0 at the middle of each half-phone."""
    durations = np.array([phone.duration_ms for phone in target.phones])
    middles = np.cumsum(durations)[:, None] - durations[:, None] * [0.75, 0.25]
    return np.asarray(np.interp(middles.ravel(), *target.contour()))

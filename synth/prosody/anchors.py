"""The moments of an accent group to which the points of a local pattern are tied."""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, TypeAlias

from synth.phones import PHONES
from synth.text.accents import accent_groups
from synth.text.resyllabification import SpokenSyllable, spoken_syllables
from synth.text.sentence import IntonationGroup

Anchor: TypeAlias = Literal["start", "onset", "stress", "post", "end"]
Place: TypeAlias = Literal["initial", "interior", "final", "alone"]


@dataclass(frozen=True, slots=True)
class Anchors:
    """One accent group. A position is the index of a phone plus the share of it that has passed."""

    place: Place
    positions: dict[Anchor, float]
    word: int
    """The index of the word that bears the accent."""


def find_anchors(group: IntonationGroup) -> list[Anchors]:
    """An anchor is left out where its syllable is missing, as `post` is after a final stress."""
    syllables = spoken_syllables(group)
    ends = [syllable.end for syllable in syllables]
    phones = group.phones
    stresses = [_syllable_of(accent.stress, syllables, ends) for accent in accent_groups(group)]
    found = []
    for number, stress in enumerate(stresses):
        first, last = number == 0, number == len(stresses) - 1
        limit = len(syllables) if last else stresses[number + 1]
        positions: dict[Anchor, float] = {"start": syllables[0].nucleus} if first and stress else {}
        positions |= _around(syllables[stress:limit] or [syllables[stress]], phones, last=last)
        place: Place = (
            ("alone" if last else "initial") if first else "final" if last else "interior"
        )
        found.append(Anchors(place, positions, syllables[stress].word))
    return found


def _syllable_of(phone: int, syllables: Sequence[SpokenSyllable], ends: Sequence[int]) -> int:
    """The stressed syllable of a phone, which resyllabification may have moved to the next."""
    index = bisect_right(ends, phone)
    return index - 1 if phone < syllables[index].nucleus and index else index


def _around(
    syllables: Sequence[SpokenSyllable], phones: Sequence[str], *, last: bool
) -> dict[Anchor, float]:
    """The anchors from a stressed syllable on. The last leaves room for a boundary tone."""
    stressed, closing = syllables[0], syllables[-1]
    crowded = last and len(syllables) == 1
    positions: dict[Anchor, float] = {
        "onset": max(stressed.start, stressed.nucleus - 0.7),
        "stress": stressed.nucleus + (0.2 if crowded else 0.6),
    }
    if len(syllables) > 1:
        positions["post"] = syllables[1].nucleus + (0.3 if last and len(syllables) == 2 else 0.5)
    if last:
        rhyme = range(closing.nucleus, closing.end)
        voiced = [at for at in rhyme if PHONES[phones[at]].voiced]
        # Voicing dies away before the last phone does.
        positions["end"] = voiced[-1] + 0.5 if len(voiced) > 1 else closing.nucleus + 0.85
    return positions

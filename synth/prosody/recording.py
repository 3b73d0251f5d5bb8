"""Labelled speech, from which a speaker's prosody is learnt."""

from dataclasses import dataclass

from synth.arrays import Floats
from synth.text.sentence import Sentence


@dataclass(frozen=True, eq=False)
class Recording:
    sentences: tuple[Sentence, ...]
    starts_s: Floats
    """One for each phone of the sentences, in order. A gap after a phone's end is a pause."""
    ends_s: Floats
    f0_hz: Floats
    """Frame `i` lies at `i * f0_hop_s`, and is 0 where unvoiced."""
    f0_hop_s: float

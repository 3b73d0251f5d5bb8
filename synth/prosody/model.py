"""A speaker's prosody: how it is learnt and stored, and the Target that it gives a sentence."""

import json
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import Literal, TypeAlias, get_args

import numpy as np

from synth.phones import PHONES, SILENCE
from synth.prosody.recording import Recording
from synth.prosody.structure import group_contexts
from synth.target import Phone, Target
from synth.text.sentence import Sentence
from synth.units import Units

Melody: TypeAlias = Literal["natural", "model", "flat"]
MELODIES: tuple[Melody, ...] = get_args(Melody)
_MANNER_MS = {"vowel": 80, "plosive": 85, "fricative": 95, "affricate": 110, "tap": 40, "trill": 90}


@dataclass(frozen=True)
class Prosody:
    f0_hz: float
    phone_ms: float

    @classmethod
    def built_in(cls, f0_hz: float = 200.0) -> "Prosody":
        return cls(f0_hz, 78.0)

    @classmethod
    def from_json(cls, text: str) -> "Prosody":
        return cls(**json.loads(text))

    def to_json(self) -> str:
        return json.dumps(asdict(self))

    def describe(self) -> dict[str, str]:
        return {"median F0": f"{self.f0_hz:.0f} Hz", "mean phone": f"{self.phone_ms:.0f} ms"}


def learn(recordings: Sequence[Recording]) -> Prosody:
    f0 = np.concatenate([recording.f0_hz for recording in recordings])
    seconds = np.concatenate([recording.ends_s - recording.starts_s for recording in recordings])
    return Prosody(float(np.median(f0[f0 > 0])), 1000 * float(seconds.mean()))


def plan(sentence: Sentence, prosody: Prosody) -> Target:
    phones = [Phone(SILENCE, 100)]
    for group in sentence.groups:
        for index, (symbol, at) in enumerate(zip(group.phones, group_contexts(group), strict=True)):
            manner = PHONES[symbol].manner
            stretch = (1.15 if at.stressed else 0.92) * (1.35 if at.in_last_syllable else 1)
            semitones = 1.5 - 4 * index / len(group.phones) + 2 * at.stressed
            if at.in_last_syllable:
                semitones += {"yes-no-question": 9, "continuation": 3}.get(group.tune, -3)
            f0 = ((60.0, prosody.f0_hz * 2 ** (semitones / 12)),) if manner == "vowel" else ()
            duration = _MANNER_MS.get(manner, 62) * stretch * prosody.phone_ms / 80
            phones.append(Phone(symbol, duration, f0, context=at))
        phones.append(Phone(SILENCE, 250))
    return Target(tuple(phones))


def settle(
    target: Target, units: Units, sentence: Sentence, prosody: Prosody, melody: Melody = "natural"
) -> Target:
    return target

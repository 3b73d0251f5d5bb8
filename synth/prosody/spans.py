"""When each word and prosodic group is said."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import accumulate
from typing import Literal, TypeAlias

from synth.phones import SILENCE
from synth.target import Target
from synth.text.accents import accent_groups
from synth.text.phrasing import tonic_groups
from synth.text.sentence import IntonationGroup, Sentence

Tier: TypeAlias = Literal["word", "accent", "tonic", "intonation"]


@dataclass(frozen=True, slots=True)
class GroupSpan:
    level: Tier
    label: str
    start_s: float
    end_s: float


def group_spans(sentence: Sentence, target: Target) -> list[GroupSpan]:
    """The words and groups of a sentence, timed by a Target that was planned from it."""
    ends = accumulate(phone.duration_ms / 1000 for phone in target.phones)
    times = [
        (end - phone.duration_ms / 1000, end)
        for phone, end in zip(target.phones, ends, strict=True)
        if phone.symbol != SILENCE
    ]
    spans = []
    for group in sentence.groups:
        spans += [
            GroupSpan(tier, label, times[start][0], times[end - 1][1])
            for tier, label, start, end in _phone_ranges(group)
        ]
        del times[: len(group.phones)]
    return spans


def _phone_ranges(group: IntonationGroup) -> Iterator[tuple[Tier, str, int, int]]:
    edges = [0, *accumulate(len(word.phones) for word in group.words)]
    yield "intonation", group.tune, 0, edges[-1]
    for tonic in tonic_groups(group.words):
        yield "tonic", tonic.label, edges[tonic.start], edges[tonic.end]
    for accent in accent_groups(group):
        yield "accent", accent.text, accent.start, accent.end
    for index, word in enumerate(group.words):
        yield "word", word.spelling, edges[index], edges[index + 1]

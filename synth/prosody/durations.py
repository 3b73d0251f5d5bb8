"""Phone durations: a length for each phone, times a factor for each thing true of its place."""

import math
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import starmap

import numpy as np

from synth.arrays import Floats, Indices
from synth.phones import PHONES, SILENCE
from synth.prosody.recording import SpokenGroup
from synth.text.resyllabification import spoken_syllables
from synth.text.sentence import IntonationGroup, Pause
from synth.text.syllables import VOWELS

PHRASE_WORDS = 4
"""From this many words on, speech is at its running tempo."""
UNHURRIED = 1.13
"""A speaker is left alone up to this much slower than the built-in durations."""
_MOST_SPEED_UP = 1.5
_SHORTEST_PAUSE_MS = 60
_FEWEST_PAUSES = 20
# The built-in value of a length or factor counts for this many phones of the speaker's.
_PRIOR_PHONES = 15.0
# A phone further than this factor from its prediction is more often mislabelled than not.
_OUTLIER = math.log(2.5)


@dataclass(frozen=True)
class Durations:
    phone_ms: dict[str, float]
    factors: dict[str, float]
    pause_ms: dict[Pause, float]
    speed_up: float = 1.0
    """What brings a slow speaker, such as a reader of telephone prompts, to a normal tempo."""
    examples: int = 0
    """How many phones they were learnt from; 0 where they are built in."""

    @cached_property
    def length_ms(self) -> Callable[[str, tuple[str, ...]], float]:
        """Gives a phone's length under some facts, and remembers it."""

        @cache
        def length_ms(phone: str, facts: tuple[str, ...]) -> float:
            return self.phone_ms[phone] * math.prod(self.factors.get(fact, 1.0) for fact in facts)

        return length_ms


def phone_durations(group: IntonationGroup, *models: Durations) -> Floats:
    """Milliseconds for each phone of a group, a row for each model."""
    facts = list(zip(group.phones, _facts(group), strict=True))
    return np.array([list(starmap(model.length_ms, facts)) for model in models])


def learn_durations(groups: Sequence[SpokenGroup], built_in: Durations) -> Durations:
    """Ridge regression on log durations, towards the built-in values at the speaker's tempo."""
    rows = [
        [phone, *facts]
        for spoken in groups
        for phone, facts in zip(
            spoken.group.phones, _facts(spoken.group, _paused(spoken)), strict=True
        )
    ]
    prior = dict.fromkeys(sorted({name for row in rows for name in row}), 1.0)
    prior |= built_in.factors | built_in.phone_ms
    observed = np.log(np.maximum(np.concatenate([spoken.durations_ms for spoken in groups]), 1))
    values, tempo = _regress(rows, observed, prior)
    phone_ms = {phone: round(values.pop(phone) * tempo, 1) for phone in built_in.phone_ms}
    factors = {name: round(value, 3) for name, value in sorted(values.items())}
    pause_ms = _pauses(groups, built_in.pause_ms)
    return Durations(phone_ms, factors, pause_ms, _speed_up(groups, built_in), len(rows))


def _speed_up(groups: Sequence[SpokenGroup], built_in: Durations) -> float:
    phrases = [spoken for spoken in groups if len(spoken.group.words) >= PHRASE_WORDS]
    said = sum(float(spoken.durations_ms.sum()) for spoken in phrases)
    normal = sum(float(phone_durations(spoken.group, built_in).sum()) for spoken in phrases)
    return round(min(max(said / (normal * UNHURRIED), 1.0), _MOST_SPEED_UP), 2) if phrases else 1.0


def _regress(
    rows: list[list[str]], observed: Floats, prior: dict[str, float]
) -> tuple[dict[str, float], float]:
    columns = {name: index for index, name in enumerate(prior)}
    # Rows are padded to one width with a spare column, whose weight stays 0.
    spare, width = len(columns), max(map(len, rows))
    design = np.array(
        [[columns[name] for name in row] + [spare] * (width - len(row)) for row in rows]
    )
    start = np.log([*prior.values(), 1.0])
    residual = observed - start[design].sum(axis=1)
    tempo = float(np.median(residual))
    weights = _ridge(design, residual - tempo, spare)
    kept = np.abs(residual - tempo - weights[design].sum(axis=1)) < _OUTLIER
    if kept.any():
        weights = _ridge(design[kept], residual[kept] - tempo, spare)
    predicted = np.exp((start + weights)[design].sum(axis=1))
    # A mean of logarithms runs short, so the tempo is what makes the total length right.
    tempo = float(np.exp(observed).sum() / predicted.sum())
    return dict(zip(prior, np.exp(start + weights)[:-1].tolist(), strict=True)), tempo


def _ridge(design: Indices, observed: Floats, spare: int) -> Floats:
    """Least squares for a matrix of zeros and ones, given as the columns that are 1 in each row."""
    size = spare + 1
    gram, moments = np.zeros(size * size), np.zeros(size)
    for column in design.T:
        gram += np.bincount((column[:, None] * size + design).ravel(), minlength=size * size)
        moments += np.bincount(column, observed, minlength=size)
    normal = gram.reshape(size, size)[:spare, :spare] + _PRIOR_PHONES * np.eye(spare)
    return np.append(np.linalg.solve(normal, moments[:spare]), 0.0)


def _paused(spoken: SpokenGroup) -> set[int]:
    """The phones that the speaker paused after, whether or not the text says so."""
    return set(np.flatnonzero(spoken.gaps_ms >= _SHORTEST_PAUSE_MS).tolist())


def _pauses(groups: Sequence[SpokenGroup], built_in: dict[Pause, float]) -> dict[Pause, float]:
    """The speaker's median pause at a comma. Longer pauses keep their built-in length."""
    gaps = [
        spoken.gaps_ms[-1]
        for spoken in groups
        if spoken.group.pause == "minor" and spoken.gaps_ms[-1] >= _SHORTEST_PAUSE_MS
    ]
    if len(gaps) < _FEWEST_PAUSES:
        return built_in
    return built_in | {"minor": round(min(float(np.median(gaps)), built_in["major"]))}


def _facts(group: IntonationGroup, paused: Collection[int] = ()) -> Iterator[tuple[str, ...]]:
    """For each phone, the names of the factors that apply to it."""
    phones = (*group.phones, SILENCE)
    syllables = spoken_syllables(group)
    last_stress = max(index for index, syllable in enumerate(syllables) if syllable.stressed)
    length = "short" if len(syllables) <= 4 else "medium" if len(syllables) <= 9 else "long"
    for index, syllable in enumerate(syllables):
        final = index == len(syllables) - 1 or syllable.end - 1 in paused
        place = "last syllable" if final else "last stress" if index == last_stress else ""
        place = place or ("" if index else "first syllable")
        size, word = min(syllable.end - syllable.start, 4), group.words[syllable.word]
        kind = "an unstressed" if word.stress is None else "a long" * (len(word.syllables) > 3)
        for at in range(syllable.start, syllable.end):
            part = "vowel" if phones[at] in VOWELS else "onset" if at < syllable.nucleus else "coda"
            before = SILENCE if at - 1 in paused else phones[at - 1]
            after = SILENCE if at in paused else phones[at + 1]
            own = _place_facts(part, syllable.stressed, size, kind, place, length)
            yield own + _neighbour_facts(before, phones[at], after)


@cache
def _place_facts(
    part: str, stressed: bool, size: int, word: str, place: str, length: str
) -> tuple[str, ...]:
    facts = [
        f"in a {length} group",
        f"in a syllable of {size} phones",
        "stressed" * stressed,
        word and f"in {word} word",
        place and f"in {place}",
        "stressed in last syllable" * (stressed and place == "last syllable"),
    ]
    return tuple(f"{part} {fact}" for fact in facts if fact)


@cache
def _neighbour_facts(before: str, phone: str, after: str) -> tuple[str, ...]:
    manner = PHONES[phone].manner
    return f"{manner} after {_broad(before)}", f"{manner} before {_broad(after)}"


def _broad(phone: str) -> str:
    features = PHONES[phone]
    if features.manner in ("silence", "vowel", "glide", "nasal"):
        return features.manner
    return "voiced" if features.voiced else "voiceless"

"""Picking one option: a word, one of a pair, or a point of a scale."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from random import Random
from statistics import NormalDist
from typing import Annotated, Any, Literal, TypeAlias

from pydantic import BeforeValidator, Field

from harness.core.form import Form, InvalidResponseError, Perception, Recognition, Response, Value
from harness.core.schema import Name

_QUICKEST_CHOICE_S = 0.15
"""Nobody chooses sooner than this after a sound begins."""


def _numbered(given: Any) -> Any:
    """A list of labels stands for the points 1, 2, 3...; a point may have no label."""
    points = dict(enumerate(given, 1)) if isinstance(given, list) else given
    if isinstance(points, dict):
        return {value: label or "" for value, label in points.items()}
    return points


def _labelled(given: Any) -> Any:
    """In a list of options, each is its own label."""
    if isinstance(given, list) and all(isinstance(option, str) for option in given):
        return dict(zip(given, given, strict=True))
    return given


Options: TypeAlias = Annotated[Mapping[Name, Name], BeforeValidator(_labelled), Field(min_length=1)]
"""The options of a question in a study file: each value with its label."""
Scale: TypeAlias = Annotated[
    Mapping[float, str], BeforeValidator(_numbered), Field(min_length=2, max_length=21)
]
"""A rating scale in a study file."""


@dataclass(frozen=True)
class Option:
    value: Value
    label: str


@dataclass(frozen=True)
class Choice(Form):
    options: tuple[Option, ...]
    scale: bool = False
    """Whether the options are the ordered points of a scale, shown with their values."""
    keys: tuple[str, ...] = ()
    """The key that answers with each option, in place of the digits."""
    speeded: bool = False
    """Whether it may be answered as soon as the last clip has begun."""
    kind: Literal["choice"] = "choice"

    @staticmethod
    def among(words: Iterable[str]) -> "Choice":
        return Choice(tuple(Option(word, word) for word in words))

    @staticmethod
    def on_scale(points: Mapping[float, str]) -> "Choice":
        return _on_scale(tuple(sorted(points.items())))

    @property
    def values(self) -> list[Value]:
        return [option.value for option in self.options]

    def accept(self, response: object) -> Response:
        for value in self.values:
            if value == response and not isinstance(response, bool):
                return value
        raise InvalidResponseError("The response must be the value of one of the options.")

    def listening_s(self, clips_s: Sequence[float]) -> float:
        if self.speeded and clips_s:
            return sum(clips_s[:-1]) + min(clips_s[-1], _QUICKEST_CHOICE_S)
        return sum(clips_s)

    def ticks(self, response: Response) -> Sequence[tuple[Value, str, bool]]:
        return [(option.value, option.label, option.value == response) for option in self.options]

    def points(self) -> Mapping[float, str]:
        return {float(option.value): option.label for option in self.options} if self.scale else {}

    def place(self, response: Response) -> tuple[int, int]:
        return self.values.index(self.value_in(response)) + 1, len(self.options)

    def expected_value(self, answer: str) -> Value:
        try:
            number = float(answer)
        except ValueError:
            number = None
        for option in self.options:
            if option.value in (answer, number) or option.label == answer:
                return option.value
        raise InvalidResponseError(f"it must be one of: {', '.join(map(str, self.values))}.")

    def passes(self, response: Response, expected: Value, *, exact: bool, language: str) -> bool:
        allowed = 1 if self.scale and not exact else 0
        return abs(self.place(response)[0] - self.place(expected)[0]) <= allowed

    def simulate(self, perception: Perception) -> Response:
        if (expected := perception.expected) is not None:
            return expected if perception.understands() else perception.random.choice(self.values)
        ranked, felt = sorted(self.values, key=perception.score), perception.impression()
        last = len(ranked) - 1
        if self.scale:
            step = 1 if perception.paired else last / 4
            return ranked[max(0, min(last, round(last / 2 + felt * step)))]
        return ranked[min(last, int(NormalDist().cdf(felt) * len(ranked)))]

    def guess(self, random: Random, *, constant: bool) -> Response:
        return self.values[len(self.values) // 2] if constant else random.choice(self.values)

    def recognise(self, recognition: Recognition) -> Response:
        return recognition.choose(self.values)


@lru_cache(maxsize=256)
def _on_scale(points: tuple[tuple[float, str], ...]) -> Choice:
    """Cached, since every trial of every new session asks for it."""
    options = (Option(int(n) if n == int(n) else n, label or f"{n:g}") for n, label in points)
    return Choice(tuple(options), scale=True)

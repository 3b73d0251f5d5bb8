"""Rating several clips at once, each with a slider."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from random import Random
from typing import Literal

from harness.core.form import Form, InvalidResponseError, Perception, Response, Value

SLIDER_HEARING_S = 1.0
"""How long a clip with a slider must play. Listeners switch among them rather than wait."""
_CHECK_TOLERANCE = 20
"""Percent of the range: one band of five, as one point is on a five-point scale."""


@dataclass(frozen=True)
class Sliders(Form):
    count: int
    """The last so many clips of the trial have a slider."""
    min: int = 0
    max: int = 100
    labels: tuple[str, ...] = ()
    """Names of equal bands of the range, from the lowest."""
    kind: Literal["sliders"] = "sliders"

    def accept(self, response: object) -> Response:
        if (
            isinstance(response, list)
            and len(response) == self.count
            and all(type(n) in (int, float) and self.min <= n <= self.max for n in response)
        ):
            return list(response)
        raise InvalidResponseError(
            f"The response must be a list of {self.count} numbers from {self.min} to {self.max}."
        )

    def listening_s(self, clips_s: Sequence[float]) -> float:
        return sum(min(seconds, SLIDER_HEARING_S) for seconds in clips_s[-self.count :])

    def points(self) -> Mapping[float, str]:
        labels = self.labels or ("",)
        return {self.min: labels[0], self.max: labels[-1]}

    def expected_value(self, answer: str) -> Value:
        with suppress(ValueError):
            if self.min <= (number := float(answer)) <= self.max:
                return number
        raise InvalidResponseError(f"it must be a number from {self.min} to {self.max}.")

    def passes(self, response: Response, expected: Value, *, exact: bool, language: str) -> bool:
        gap = abs(float(self.value_in(response)) - float(expected))
        return 100 * gap <= _CHECK_TOLERANCE * (self.max - self.min)

    def response_with(self, value: Value) -> Response:
        return [float(value)]

    def value_in(self, response: Response) -> Value:
        assert isinstance(response, list)
        return response[0]

    def simulate(self, perception: Perception) -> Response:
        def percent(clip: int) -> float:
            if perception.is_reference(clip):
                return 100 - abs(perception.random.gauss(0, 3))
            return 55 + 15 * perception.impression(clip)

        return [self._at(percent(clip)) for clip in range(-self.count, 0)]

    def guess(self, random: Random, *, constant: bool) -> Response:
        return [self._at(50 if constant else random.randint(0, 100)) for _ in range(self.count)]

    def _at(self, percent: float) -> int:
        return round(self.min + (self.max - self.min) * max(0, min(100, percent)) / 100)

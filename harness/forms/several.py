"""Ticking any number of options, or of the words of a sentence."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import exp
from random import Random
from typing import Literal

from harness.core.form import Form, InvalidResponseError, Perception, Response, Value
from harness.forms.choice import Option

_USUAL_LOGIT = -1.5
"""A simulated listener ticks about one option in five of an average system."""


@dataclass(frozen=True)
class Several(Form):
    options: tuple[Option, ...]
    kind: Literal["several"] = "several"

    def accept(self, response: object) -> Response:
        if isinstance(response, list) and not any(isinstance(one, bool) for one in response):
            ticked = [option.value for option in self.options if option.value in response]
            if len(ticked) == len(response):
                return ticked
        raise InvalidResponseError("The response must be a list of options' values, each once.")

    def ticks(self, response: Response) -> Sequence[tuple[Value, str, bool]]:
        assert isinstance(response, list)
        return [(option.value, option.label, option.value in response) for option in self.options]

    def simulate(self, perception: Perception) -> Response:
        def ticks() -> bool:
            return perception.random.random() < 1 / (
                1 + exp(-_USUAL_LOGIT - perception.impression())
            )

        return [option.value for option in self.options if ticks()]

    def guess(self, random: Random, *, constant: bool) -> Response:
        return [option.value for option in self.options if not constant and random.random() < 0.5]

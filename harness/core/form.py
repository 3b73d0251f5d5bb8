"""How a question is answered. Each way is a subclass of `Form`, in `harness.forms`."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from random import Random
from typing import Any, Protocol, TypeAlias

from synth.errors import EscuchaError

Value: TypeAlias = int | float | str
Response: TypeAlias = Value | list[Any]


class InvalidResponseError(EscuchaError):
    """A response that its form does not allow."""


class Perception(Protocol):
    """What a careful simulated listener makes of one trial."""

    @property
    def random(self) -> Random: ...

    @property
    def expected(self) -> Value | None:
        """The right answer, if there is one."""

    @property
    def paired(self) -> bool: ...

    def understands(self) -> bool:
        """Whether they get one word or choice right. Each call is a new draw."""

    def impression(self, clip: int | None = None) -> float:
        """How far above the middle they would score a clip, or else the trial as a whole.

        The unit is a quarter of a rating scale.
        """

    def is_reference(self, clip: int) -> bool: ...

    def score(self, response: Response) -> float: ...


class Recognition(Protocol):
    """What a speech recogniser makes of one trial."""

    def choose(self, words: Sequence[Value]) -> Value: ...

    def transcribe(self) -> str: ...


class Form(ABC):
    """Subclasses are frozen dataclasses, whose fields the listener API sends as they are."""

    kind: str
    """The name of the form's template and script."""

    @abstractmethod
    def accept(self, response: object) -> Response:
        """The response as it is stored. Raises `InvalidResponseError`."""

    def listening_s(self, clips_s: Sequence[float]) -> float:
        """How long clips of these lengths must be heard before the page takes an answer."""
        return sum(clips_s)

    def points(self) -> Mapping[float, str]:
        """If the answer is on a scale, its labelled points in rising order, with both ends."""
        return {}

    def place(self, response: Response) -> tuple[int, int] | tuple[None, None]:
        """Where on the page the chosen option stood, from 1, and how many options there were."""
        return None, None

    def ticks(self, response: Response) -> Sequence[tuple[Value, str, bool]]:
        """Each option's value and label, and whether it was chosen."""
        return ()

    def expected_value(self, answer: str) -> Value:
        """The right answer to a check, from the study file. Raises `InvalidResponseError`."""
        return answer

    def passes(self, response: Response, expected: Value, *, exact: bool, language: str) -> bool:
        """Whether a check was answered well enough. A gold item need not be `exact`."""
        return response == expected

    def response_with(self, value: Value) -> Response:
        """The response to a check that gives this value."""
        return value

    def value_in(self, response: Response) -> Value:
        """The value that a response gives, where it gives one."""
        assert not isinstance(response, list)
        return response

    @abstractmethod
    def simulate(self, perception: Perception) -> Response:
        """The response of a careful simulated listener."""

    @abstractmethod
    def guess(self, random: Random, *, constant: bool) -> Response:
        """The response of a simulated listener who pays no attention."""

    def recognise(self, recognition: Recognition) -> Response:
        """The response of a machine listener."""
        raise EscuchaError(f"A machine listener cannot answer with {self.kind}.")

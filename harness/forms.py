"""The three ways of answering, as the listener API sends them."""

from typing import Annotated, Literal, TypeAlias

from pydantic import BaseModel, Field

from synth.errors import EscuchaError

LONGEST_TEXT = 2000

Value: TypeAlias = int | float | str
Response: TypeAlias = Value | list[float]


class InvalidResponseError(EscuchaError):
    """A response that its form does not allow."""


class Option(BaseModel, frozen=True):
    value: Value
    label: str


class Choice(BaseModel, frozen=True):
    kind: Literal["choice"] = "choice"
    options: tuple[Option, ...]
    scale: bool = False
    """Whether the options are the ordered points of a scale, shown with their values."""

    @classmethod
    def among(cls, words: list[str] | tuple[str, ...]) -> "Choice":
        return cls(options=tuple(Option(value=word, label=word) for word in words))

    @property
    def values(self) -> list[Value]:
        return [option.value for option in self.options]

    def accept(self, response: object) -> Response:
        for value in self.values:
            if value == response and not isinstance(response, bool):
                return value
        raise InvalidResponseError("The response must be the value of one of the options.")


class Text(BaseModel, frozen=True):
    kind: Literal["text"] = "text"
    required: bool = False

    def accept(self, response: object) -> Response:
        if not is_storable_text(response, LONGEST_TEXT):
            raise InvalidResponseError(
                f"The response must be text of at most {LONGEST_TEXT} characters."
            )
        if self.required and not str(response).strip():
            raise InvalidResponseError("The response must not be empty.")
        return str(response)


class Sliders(BaseModel, frozen=True):
    kind: Literal["sliders"] = "sliders"
    count: int
    min: int = 0
    max: int = 100
    labels: tuple[str, ...] = ()
    """Names of equal bands of the range, from the lowest."""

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


Form: TypeAlias = Annotated[Choice | Text | Sliders, Field(discriminator="kind")]


def is_storable_text(text: object, longest: int) -> bool:
    """JSON can carry NULs and half surrogates, which databases and CSV files cannot."""
    return (
        isinstance(text, str)
        and len(text) <= longest
        and not any(char == "\0" or "\ud800" <= char <= "\udfff" for char in text)
    )

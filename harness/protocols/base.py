"""What a protocol is: its keys in the study file, the task it sets, and how that is scored."""

from abc import abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from importlib.resources import as_file, files
from random import Random
from typing import Annotated, ClassVar, Literal, Self, TypeAlias

from pydantic import Field, model_validator

from harness.forms import Form, Response, Value
from harness.items import read_items
from harness.schema import Language, Name, Section, mistake
from harness.trials import Item, Mark, Trial

Words: TypeAlias = Mapping[Language, str]
Measure: TypeAlias = Literal["accuracy", "words", "rating", "comparison"]

REFERENCE: Words = {"es": "Referencia", "en": "Reference"}


class Check(Section):
    """A gold or trap trial: audio whose right answer is known."""

    audio: Name
    answer: Name
    reference: Name | None = None
    options: Annotated[tuple[Name, ...], Field(min_length=2)] | None = None


@dataclass(frozen=True)
class Draw:
    """What the schedule has settled for one trial."""

    item: Item
    systems: tuple[str, ...]
    """One of the protocol's treatments."""
    rivals: tuple[str, ...]
    """The texts of the item's set, its own among them."""
    turn: int
    """Counts up over a listener's trials of this treatment, for counterbalancing."""
    random: Random
    language: Language


@dataclass(frozen=True)
class Task:
    """What the listener hears, as (label, system) in order, and how they answer."""

    heard: Sequence[tuple[str, str]]
    form: Form
    expected: Value | None = None


class Protocol(Section):
    """One entry of `tests` in the study file. Each protocol is a subclass."""

    id: Name
    protocol: str
    items: Name | None = None
    per_domain: Annotated[int, Field(ge=1)] | None = None
    systems: Annotated[tuple[Name, ...], Field(min_length=1)] | None = None
    conditions: tuple[Name, ...] | None = None
    design: Literal["rotate", "full"] = "rotate"
    instructions: Name | None = None
    question: Name | None = None
    plays: Annotated[int, Field(ge=1)] | None = None
    training: Annotated[int, Field(ge=0, le=50)] = 1
    gold: tuple[Check, ...] = ()
    traps: tuple[Check, ...] = ()
    spoken_traps: Annotated[int, Field(ge=0, le=20)] = 0

    MEASURE: ClassVar[Measure]
    QUESTION: ClassVar[Words]
    INSTRUCTIONS: ClassVar[Words]
    BUILT_IN: ClassVar[str] = "sentences.tsv"
    INTELLIGIBILITY: ClassVar[bool] = False
    """Whether hearing an item gives it away, so that nobody may hear one twice."""
    ANSWER_S: ClassVar[float] = 2.0
    """A rough time to answer once the audio has ended, for the length of a sitting."""

    @model_validator(mode="after")
    def _items_are_heard_once(self) -> Self:
        if self.INTELLIGIBILITY and self.design == "full":
            raise mistake("in this test nobody may hear an item twice. Remove it.", key="design")
        return self

    def built_in_items(self, seed: int) -> list[Item]:
        """Spanish items, for a test that names none."""
        with as_file(files(__package__) / "items" / self.BUILT_IN) as path:
            return read_items(path)

    def fault(self, items: Sequence[Item]) -> str | None:
        """Why these items cannot make this test, if they cannot."""
        return None

    def script(self, item: Item) -> str:
        """What a system is asked to say."""
        return item.text

    def reference_system(self) -> str | None:
        return None

    def low_passes(self) -> Mapping[str, float]:
        """Systems to be made from the reference, each with its cut-off in Hz."""
        return {}

    def treatments(self, systems: Sequence[str]) -> list[tuple[str, ...]]:
        """The systems of each kind of trial. The schedule rotates these over the items."""
        return [(system,) for system in systems if system != self.reference_system()]

    @abstractmethod
    def task(self, draw: Draw) -> Task: ...

    @staticmethod
    @abstractmethod
    def score(trial: Trial, response: Response) -> list[Mark]: ...


def single(response: Response) -> Value:
    """The response to a choice or text form, which is never a list."""
    assert not isinstance(response, list)
    return response

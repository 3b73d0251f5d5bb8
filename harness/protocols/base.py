"""What a protocol is: its keys in the study file, the task it sets, and how that is scored."""

from abc import abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from importlib.resources import as_file, files
from random import Random
from typing import Annotated, ClassVar, Literal, Self, TypeAlias

from pydantic import Field, model_validator

from harness.core.form import Form, Response, Value
from harness.core.items import Item
from harness.core.measure import Measure
from harness.core.schema import Language, Name, Section, mistake
from harness.core.trial import Clip, Mark, Trial
from harness.sheets.items import read_items

Words: TypeAlias = Mapping[Language, str]

REFERENCE: Words = {"es": "Referencia", "en": "Reference"}


class Check(Section):
    """A gold or trap trial: audio whose right answer is known."""

    audio: Name
    answer: Name
    reference: Name | None = None
    options: Annotated[tuple[Name, ...], Field(min_length=2)] | None = None
    columns: Mapping[Name, str] = {}
    """What stands for each `{column}` in the test's question."""


@dataclass(frozen=True)
class Draw:
    """What the schedule has settled for one trial."""

    item: Item
    systems: tuple[str, ...]
    """One of the protocol's treatments."""
    words: tuple[str, ...]
    """The distinct texts of the item's set, its own among them."""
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
    """What its scores are. If its form has a scale, that takes the place of the one given here."""
    QUESTION: ClassVar[Words]
    INSTRUCTIONS: ClassVar[Words]
    TASK: ClassVar[str] = "judged each clip"
    """What listeners did, for the methods paragraph."""
    BUILT_IN: ClassVar[str] = "sentences.tsv"
    INTELLIGIBILITY: ClassVar[bool] = False
    """Whether hearing an item gives it away, so that nobody may hear one twice."""
    SWITCHING: ClassVar[bool] = False
    """Whether listeners switch among the systems while they play."""
    ANSWER_S: ClassVar[float] = 2.0
    """A rough time to answer once the audio has ended, for the length of a sitting."""

    @model_validator(mode="after")
    def _items_are_heard_once(self) -> Self:
        if self.INTELLIGIBILITY and self.design == "full":
            raise mistake("in this test nobody may hear an item twice. Remove it.", key="design")
        return self

    def built_in_items(self, seed: int, language: Language = "es") -> list[Item]:
        """The items of a test that names none. There may be none in this language."""
        with as_file(files(__package__) / "items" / language / self.BUILT_IN) as path:
            return read_items(path) if path.is_file() else []

    def fault(self, items: Sequence[Item]) -> str | None:
        """Why these items cannot make this test, if they cannot."""
        return None

    def check_fault(self, check: Check) -> str | None:
        """Why this gold or trap item cannot be part of this test, if it cannot."""
        return None

    def check_task(self, task: Task, language: Language) -> Task:
        """What a gold or trap trial keeps of one of the test's own."""
        return task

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

    @classmethod
    def measure(cls, form: Form) -> Measure:
        """What the scores are when the question is answered with this form."""
        return _on_scale_of(cls.MEASURE, form)


@lru_cache(maxsize=256)
def _on_scale_of(measure: Measure, form: Form) -> Measure:
    if not (points := form.points()):
        return measure
    low, high = min(points), max(points)
    return replace(measure, scale=(low, high), labels=(points[low], points[high]))


def mark_of(
    trial: Trial, response: Response, score: float, system: Clip, other: Clip | None = None
) -> Mark:
    """The one mark of a trial, for the system of a clip or for a pair."""
    question = trial.question
    return Mark(
        question.measure,
        system.system,
        question.form.value_in(response),
        score,
        other_system=other.system if other else "",
        expected=question.expected,
    )

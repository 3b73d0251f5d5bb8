"""The base class of all protocols, and the values that pass between it and the schedule.

A protocol is a kind of listening test. It declares its keys in the study file, turns a `Draw` (an
item with the systems chosen for it) into a `Task` (what is heard and asked), and scores the
response. A treatment is the tuple of systems that one trial is about: one system in a rating test,
a pair in a comparison, and those of a page in MUSHRA.
"""

from abc import abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from importlib.resources import as_file, files
from random import Random
from typing import Annotated, ClassVar, Literal, Self

from pydantic import Field, model_validator

from harness.core.form import Form, Response, Value
from harness.core.items import Item
from harness.core.measure import Direction, Measure
from harness.core.schema import Language, Name, StudySection, mistake
from harness.core.trial import Clip, Mark, Trial
from harness.protocols.ask import Ask
from harness.protocols.wording import LANGUAGES, Wording, built_in_wording
from harness.sheets.items import read_items


class Check(StudySection):
    """A study file's entry for an attention check (gold or trap): audio with a known answer."""

    audio: Name
    """The path of its audio file."""
    answer: Name
    """The right answer."""
    reference: Name | None = None
    """The audio file of the reference, in a trial that has one. By default it is `audio`."""
    options: Annotated[tuple[Name, ...], Field(min_length=2)] | None = None
    """The words to choose from, in a `rhyme` or `stress` test."""
    questions: tuple[Name, ...] | None = None
    """In `p835`, the questions whose answer is known. By default all are."""
    columns: Mapping[Name, str] = {}
    """The text that stands for each `{column}` in the test's question."""


@dataclass(frozen=True)
class Draw:
    """The item and the systems that the schedule chose for a trial, from which a task is made."""

    item: Item
    systems: tuple[str, ...]
    """One of the protocol's treatments."""
    words: tuple[str, ...]
    """The distinct texts of the item's set, its own among them."""
    turn: int
    """Counts up over a listener's trials of this treatment, for counterbalancing."""
    random: Random
    wording: Wording
    half: int = 0
    """0 or 1: which half of the listeners this one is in, whatever their row of the square."""


@dataclass(frozen=True)
class Task:
    """What the listener hears, as (label, system) in order, and how they answer."""

    heard: Sequence[tuple[str, str]]
    form: Form
    expected: Value | None = None
    """The right answer, if there is one."""
    accept: tuple[str, ...] = ()
    """The responses that score 1, if they are not the item's accepted spellings."""
    measure: Measure | None = None
    """What the scores are, if that is not the protocol's `MEASURE` on the form's scale."""
    id: str = ""
    """The question's id, where an item has several trials."""
    text: str = ""
    """The question's wording, if it is not the test's."""


@dataclass(frozen=True)
class Pacing:
    """How a test's trials are repeated, grouped and played."""

    repeats: int = 1
    blocks: str | None = None
    """`system`, or a column of the items, whose values are heard one after another."""
    autoplay: bool = False
    feedback: bool = False
    """Whether training trials show the right answer afterwards."""


_DEFAULT_PACING = Pacing()


@dataclass(frozen=True)
class Staircase:
    """The settings of an adaptive track, in which the signal-to-noise ratio follows the answers."""

    noise: str | None
    """The path of the masking noise, or None for speech-shaped noise."""
    start_db: float
    """The signal-to-noise ratio of the first trial."""


class Protocol(StudySection):
    """One entry of `tests` in the study file. Each protocol is a subclass."""

    id: Name
    """The test's name in tables."""
    protocol: str
    """The kind of test, such as `mos` or `rhyme`."""
    items: Name | None = None
    """The path of a table of items. Without one, the test has the built-in items or the files of
    its folders."""
    speech_language: Name | None = None
    """The language of this test's speech, if it is not the study's. It chooses the built-in items,
    and the rules for typed answers."""
    per_domain: Annotated[int, Field(ge=1)] | None = None
    """Use only this many items from the start of each domain. A set of words is never cut."""
    systems: Annotated[tuple[Name, ...], Field(min_length=1)] | None = None
    """The systems that this test compares. By default it has them all."""
    conditions: tuple[Name, ...] | None = None
    """The conditions that this test uses. By default it has them all."""
    design: Literal["rotate", "full", "adaptive", "between"] = "rotate"
    """Who hears what. With `rotate`, a listener hears each item from one system. With `full`, they
    hear it from every system. With `between`, they hear one system throughout. `adaptive` chooses
    pairs from the answers so far."""
    groups: Annotated[tuple[Name, ...], Field(min_length=1)] | None = None
    """The groups of listeners who take the test. By default all do."""
    instructions: Name | None = None
    """The text before the first trial, in place of the protocol's own."""
    question: Name | None = None
    """The question in each trial, in place of the protocol's own. In it, `{column}` stands for that
    column of the item."""
    plays: Annotated[int, Field(ge=1)] | None = None
    """How often a trial may be heard. By default there is no limit. Reloading the page does not
    reset the count."""
    training: Annotated[int, Field(ge=0, le=50)] = 1
    """The number of practice trials, which come first and are not scored."""
    gold: tuple[Check, ...] = ()
    """Attention checks whose right answer is obvious."""
    traps: tuple[Check, ...] = ()
    """Attention checks whose audio says which answer to give."""
    spoken_traps: Annotated[int, Field(ge=0, le=20)] = 0
    """The number of traps that the synthesizer makes. It needs `language: es`."""
    ask: Annotated[tuple[Ask, ...], Field(max_length=20)] = ()
    """Further questions about the same clip."""
    better: Direction | None = None
    """Which end of a rating scale is better: `higher`, `lower` or `neither`. By default it is
    `higher` on a standard scale, and `neither` on your own."""
    by: tuple[Name, ...] = ()
    """Columns of the items that each get a table of their own."""

    MEASURE: ClassVar[Measure]
    """What its scores are. If its form has a scale, that takes the place of the one given here."""
    SCALE_KEY: ClassVar[str] = ""
    """The key of its scale's labels in the wording, if a study may give its own scale instead."""
    REFERENCE_IS_CONTROL: ClassVar[bool] = False
    """Whether the reference is what systems are judged against, and no candidate for the best."""
    TASK: ClassVar[str] = "judged each clip"
    """What listeners did, for the methods paragraph."""
    BUILT_IN: ClassVar[str] = "sentences.tsv"
    """The file in `items/LANGUAGE/` that a test with no `items` uses."""
    INTELLIGIBILITY: ClassVar[bool] = False
    """Whether hearing an item gives it away, so that nobody may hear one twice."""
    SWITCHING: ClassVar[bool] = False
    """Whether listeners switch among the systems while they play."""
    ADAPTS: ClassVar[bool] = False
    """Whether its pairs can be chosen from the answers so far."""
    QUESTION_IDS: ClassVar[tuple[str, ...]] = ("",)
    """The id of the question in each of an item's trials. Most protocols have one, with no id."""
    ANSWER_S: ClassVar[float] = 2.0
    """A rough time to answer once the audio has ended, for the length of a sitting."""

    @model_validator(mode="after")
    def _items_are_heard_once(self) -> Self:
        """Refuse `design: full` in a test of intelligibility."""
        if self.INTELLIGIBILITY and self.design == "full":
            raise mistake("in this test nobody may hear an item twice. Remove it.", key="design")
        return self

    @model_validator(mode="after")
    def _can_be_between_listeners(self) -> Self:
        """Refuse `design: between` where one trial rates several systems side by side."""
        if self.design == "between" and self.SWITCHING:
            raise mistake("in this test a listener hears several systems. Remove it.", key="design")
        return self

    @model_validator(mode="after")
    def _can_adapt(self) -> Self:
        """Refuse `design: adaptive` in a protocol that cannot choose its pairs."""
        if self.design == "adaptive" and not self.ADAPTS:
            raise mistake("only preference, cmos and xab can be adaptive.", key="design")
        return self

    @model_validator(mode="after")
    def _better_is_for_ratings(self) -> Self:
        """Refuse `better` in a test whose scores are not ratings."""
        if self.better and self.MEASURE.kind != "rating":
            raise mistake("it is for tests in which listeners rate. Remove it.", key="better")
        return self

    @model_validator(mode="after")
    def _questions_can_be_asked(self) -> Self:
        """Refuse repeated or unknown question ids, and marked words that give answers away."""
        ids = [*self.QUESTION_IDS, *(ask.id for ask in self.ask)]
        for name in ids:
            if ids.count(name) > 1:
                raise mistake(f"the id '{name}' is used twice. Rename one.", key="ask")
        if self.INTELLIGIBILITY and any(ask.words for ask in self.ask):
            raise mistake("showing the words would give the answer away. Remove it.", key="ask")
        for check in (*self.gold, *self.traps):
            for name in check.questions or ():
                if name not in self.QUESTION_IDS:
                    raise mistake(f"a check names the question '{name}', which this test lacks.")
        return self

    def sized_for(self, systems: Sequence[str]) -> Self:
        """Return this test with any defaults filled in that depend on the number of systems."""
        return self

    def fitted_to(self, items: Sequence[Item]) -> Self:
        """Return this test with any defaults filled in that depend on its items."""
        return self

    def pacing(self) -> Pacing:
        """Return how the test's trials are repeated, grouped and played."""
        return _DEFAULT_PACING

    def staircase(self) -> Staircase | None:
        """Return the settings of the test's adaptive track in noise, if it has one."""
        return None

    def default_question(self, wording: Wording) -> str:
        """Return the question shown to listeners if the study file gives no `question`."""
        return wording.text(f"{self.protocol}.question")

    def default_instructions(self, wording: Wording) -> str:
        """Return the instructions shown if the study file gives no `instructions`."""
        return wording.text(f"{self.protocol}.instructions")

    def description(self) -> str:
        """Return what listeners did, as a clause of the methods paragraph."""
        return self.TASK

    def speaker_column(self) -> str | None:
        """Return the name of the items' column of speakers, or None.

        Only a test whose reference clip says a different sentence from the rated clip has one.
        """
        return None

    def built_in_items(self, seed: int, language: Language = "es") -> list[Item]:
        """Return the items for a test that names none. A language may have none."""
        with as_file(files(__package__) / "items" / language / self.BUILT_IN) as path:
            return read_items(path) if path.is_file() else []

    def fault(self, items: Sequence[Item]) -> str | None:
        """Return why these items do not suit this test, or None if they do."""
        return None

    def check_fault(self, check: Check) -> str | None:
        """Return why a gold or trap entry does not suit this test, or None if it does."""
        return None

    def check_task(self, task: Task, wording: Wording) -> Task:
        """Adapt an ordinary trial's clips and form for an attention check, which rates one clip.

        By default they are unchanged.
        """
        return task

    def script(self, item: Item) -> str:
        """Return the text that a system is asked to say for an item."""
        return item.text

    def reference_system(self) -> str | None:
        """Return the name of the system that others are compared with, if there is one."""
        return None

    def low_passes(self) -> Mapping[str, float]:
        """Return the anchors to make by filtering the reference, with their cut-offs in Hz."""
        return {}

    def anchor_systems(self) -> tuple[str, ...]:
        """Return the names of the study's own systems that serve as anchors."""
        return ()

    def systems_per_page(self) -> int | None:
        """Return the most systems that are rated side by side, if the test limits them."""
        return None

    def treatments(self, systems: Sequence[str]) -> list[tuple[str, ...]]:
        """Return the groups of systems that a trial can present, such as each pair.

        By default each system but the reference is a group of one. The schedule rotates the groups
        over the items.
        """
        return [(system,) for system in systems if system != self.reference_system()]

    @abstractmethod
    def task(self, draw: Draw) -> Task:
        """Return the clips to play and the form to answer, for a drawn item and its systems."""

    def tasks(self, draw: Draw) -> Sequence[Task]:
        """Return the tasks of all the trials of one item, in order. Most protocols have one."""
        return [self.task(draw)]

    @staticmethod
    @abstractmethod
    def score(trial: Trial, response: Response) -> list[Mark]:
        """Return the scores for a response, a `Mark` for each system or pair that it judges.

        Only the stored trial is used, and not the study file.
        """

    @classmethod
    def controls(cls, trial: Trial) -> tuple[str, ...]:
        """Return the reference and the anchors among a trial's systems."""
        return (trial.clips[0].system,) if cls.REFERENCE_IS_CONTROL else ()

    @classmethod
    def screening_rules(cls, controls: Sequence[str]) -> tuple[str, ...]:
        """Return the names of the screening rules that belong to this protocol's standard."""
        return ()

    def own_scale(self) -> Mapping[float, str] | None:
        """Return the labels by point of the study file's `scale`, or None if it gives none."""
        return None

    @classmethod
    def standard_scale(cls, wording: Wording) -> dict[float, str]:
        """Return the labels by point of the protocol's default scale, evenly spaced."""
        assert cls.MEASURE.scale
        low, high = cls.MEASURE.scale
        labels = wording.labels(cls.SCALE_KEY)
        step = (high - low) / (len(labels) - 1)
        return {low + index * step: label for index, label in enumerate(labels)}

    @classmethod
    def is_on_standard_scale(cls, measure: Measure) -> bool:
        """Return whether scores are on the protocol's standard scale, as far as can be told."""
        if not cls.SCALE_KEY:
            return True
        scales = [cls.standard_scale(built_in_wording(language)) for language in LANGUAGES]
        standards = [cls.MEASURE.on_scale(points) for points in scales]
        same_labels = not any(measure.labels) or measure.labels in [m.labels for m in standards]
        return same_labels and measure.scale == cls.MEASURE.scale

    def direction(self) -> Direction:
        """Return which scores are better: `higher`, `lower` or `neither`.

        A custom scale has `neither`, unless the study file sets `better`.
        """
        if self.better:
            return self.better
        return "neither" if self.own_scale() else self.MEASURE.better

    def direction_of(self, question: str, measure: Measure) -> Direction:
        """Return which end is better for the stored ratings of the question with this id.

        `measure` was stored with the ratings, perhaps under an earlier version of the study. If the
        study file still has that scale, its direction holds, and otherwise the stored one.
        """
        if question not in self.QUESTION_IDS:
            asks = [ask for ask in self.ask if ask.id == question and ask.has_scale_of(measure)]
            return asks[0].better if asks else measure.better
        if points := self.own_scale():
            has_same_scale = measure.on_scale(points) == measure
        else:
            has_same_scale = self.is_on_standard_scale(measure)
        return self.direction() if has_same_scale else measure.better

    def measure(self, task: Task) -> Measure:
        """Return the name, kind, scale and direction of the scores that a task yields."""
        measure = task.measure or _on_scale_of(self.MEASURE, task.form)
        return replace(measure, better=self.direction()) if measure.kind == "rating" else measure


@lru_cache(maxsize=256)
def _on_scale_of(measure: Measure, form: Form) -> Measure:
    """Return a measure with the scale of a form, if the form has one."""
    return measure.on_scale(form.points())


def mark_of(
    trial: Trial, response: Response, score: float, system: Clip, other: Clip | None = None
) -> Mark:
    """Build the `Mark` that records a response and its score for the system of one clip.

    `system` is that clip. In a comparison, `other` is the clip that it was compared with.
    """
    question = trial.question
    return Mark(
        measure=question.measure,
        system=system.system,
        response=question.form.value_in(response),
        score=score,
        other_system=other.system if other else "",
        expected=question.expected,
        question=question.id,
    )

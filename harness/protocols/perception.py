"""`identification` and `ax`: which category a sound is, and whether two sounds are the same."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Annotated, Literal, Self

from pydantic import Field, StringConstraints, model_validator

from harness.core.form import Response
from harness.core.items import Item
from harness.core.measure import DIFFERENT, PERCENT_RIGHT, SAME, Measure
from harness.core.schema import Language, Name, mistake
from harness.core.trial import Mark, Trial
from harness.forms.choice import Choice, Option
from harness.protocols.base import Draw, Pacing, Protocol, Task, mark_of
from harness.protocols.pairs import Paired, a_and_b
from synth.errors import suggest

_Key = Annotated[str, StringConstraints(pattern=r"^\S$", to_lower=True)]
_SAME_OR_NOT: dict[Language, tuple[str, str]] = {
    "es": ("Iguales", "Distintos"),
    "en": ("Same", "Different"),
}


class Experiment(Protocol):
    """What experiments on perception add to a test."""

    design: Literal["rotate", "full"] = "full"
    keys: tuple[_Key, ...] = ()
    repeats: Annotated[int, Field(ge=1, le=100)] = 1
    blocks: Name | None = None
    feedback: bool = False
    autoplay: bool = False
    speeded: bool = False

    ANSWER_S = 1.0

    @model_validator(mode="after")
    def _keys_differ(self) -> Self:
        if len(set(self.keys)) < len(self.keys):
            raise mistake("a key is given twice. Give each option its own.", key="keys")
        return self

    def pacing(self) -> Pacing:
        return Pacing(
            self.repeats, self.blocks and self.blocks.lower(), self.autoplay, self.feedback
        )

    def fault(self, items: Sequence[Item]) -> str | None:
        column = self.pacing().blocks
        return _lacking(column, items, "`blocks`") if column and column != "system" else None

    def _form(self, options: Sequence[Option]) -> Choice:
        """The options are never shuffled, so that each key keeps its meaning."""
        return Choice(tuple(options), keys=self.keys, speeded=self.speeded)


class Identification(Experiment):
    options: Annotated[tuple[Name, ...], Field(min_length=2)] | None = None
    along: Name | None = None
    toward: Name | None = None

    MEASURE = Measure("percent chosen", "category", (0, 1), unit="%")
    TASK = "said which category each sound was"
    QUESTION = {"es": "¿Qué ha oído?", "en": "What did you hear?"}
    INSTRUCTIONS = {
        "es": "Oirá sonidos, uno cada vez. Diga cuál ha oído. Si duda, elija el más cercano.",
        "en": "You will hear sounds, one at a time. Say which each was. If in doubt, choose the "
        "closer.",
    }

    @model_validator(mode="after")
    def _toward_is_an_option(self) -> Self:
        if self.toward and self.options and self.toward not in self.options:
            hint = suggest(self.toward, self.options)
            raise mistake(f"'{self.toward}' is no option. {hint}", key="toward")
        return self

    def fault(self, items: Sequence[Item]) -> str | None:
        if not self.options and (fault := _lacking("options", items, "a test with no `options`")):
            return fault
        if self.along and (fault := _lacking(self.along.lower(), items, "`along`")):
            return fault
        faults = (f"{item.where}: {fault}" for item in items if (fault := self._item_fault(item)))
        return next(faults, None) or super().fault(items)

    def _item_fault(self, item: Item) -> str | None:
        options = self._options(item)
        if len(set(options)) < max(2, len(options)):
            return "it needs two or more different `options`, as in b|p."
        if self.keys and len(self.keys) != len(options):
            return f"it has {len(options)} options for {len(self.keys)} `keys`. Give each one key."
        for name, value in ("toward", self._toward(item)), ("answer", item.columns.get("answer")):
            if value and value not in options:
                return f"its `{name}`, '{value}', is no option. {suggest(value, options)}"
        if self.along and math.isnan(item.number(self.along)):
            return f"its `{self.along}`, '{item.columns[self.along.lower()]}', must be a number."
        return None

    def _options(self, item: Item) -> Sequence[str]:
        own = item.columns.get("options", "").split("|")
        return [option.strip() for option in own if option.strip()] or self.options or ()

    def _toward(self, item: Item) -> str:
        return item.columns.get("toward") or self.toward or self._options(item)[-1]

    def task(self, draw: Draw) -> Task:
        item, heard = draw.item, [("", draw.systems[0])]
        form = self._form([Option(option, option) for option in self._options(item)])
        answer = item.columns.get("answer") or None
        if answer and not (self.along or self.toward):
            return Task(heard, form, answer, (answer,), PERCENT_RIGHT)
        fixed = "toward" not in item.columns and (self.toward or "options" not in item.columns)
        name = f"percent “{self._toward(item)}”" if fixed else self.MEASURE.name
        measure = replace(self.MEASURE, name=name, along=(self.along or "").lower())
        return Task(heard, form, answer, (self._toward(item),), measure)

    @staticmethod
    def score(trial: Trial, response: Response) -> list[Mark]:
        return [mark_of(trial, response, int(response in trial.question.accept), trial.clips[0])]


class Ax(Experiment, Paired):
    design: Literal["rotate", "full"] = "rotate"

    MEASURE = replace(PERCENT_RIGHT, name="percent told apart", paired=True, detection=True)
    TASK = "said whether two sounds were the same, as they were in half the trials (an AX test)"
    QUESTION = {"es": "¿Son iguales o distintos?", "en": "Are they the same or different?"}
    INSTRUCTIONS = {
        "es": "Oirá dos sonidos. Diga si son exactamente iguales o si nota alguna diferencia.",
        "en": "You will hear two sounds. Say whether they are exactly the same, or differ at all.",
    }

    @model_validator(mode="after")
    def _has_two_keys(self) -> Self:
        if len(self.keys) not in (0, 2):
            raise mistake("give two keys: for same, and for different.", key="keys")
        return self

    def task(self, draw: Draw) -> Task:
        # Any two turns in a row have one pair of each kind, and any four have all four orders.
        (_, first), (_, second) = a_and_b(replace(draw, turn=draw.turn // 2))
        same = draw.turn % 2
        form = self._form(list(map(Option, (SAME, DIFFERENT), _SAME_OR_NOT[draw.language])))
        return Task(
            [("A", first), ("X", first if same else second)], form, SAME if same else DIFFERENT
        )

    @staticmethod
    def score(trial: Trial, response: Response) -> list[Mark]:
        first = trial.clips[0]
        mark = mark_of(trial, response, int(response == trial.question.expected), first)
        return [replace(mark, other_system=next(s for s in trial.treatment if s != first.system))]


def _lacking(column: str, items: Sequence[Item], key: str) -> str | None:
    known = items[0].columns
    if column in known:
        return None
    return f"the items have no column '{column}', for {key}. {suggest(column, known)}"

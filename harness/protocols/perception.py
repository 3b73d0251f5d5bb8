"""`identification` and `ax`: which category a sound is, and whether two sounds are the same."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Annotated, Literal, Self

from pydantic import Field, StringConstraints, model_validator

from harness.core.form import Response
from harness.core.items import Item
from harness.core.measure import DIFFERENT, PERCENT_RIGHT, SAME, Measure
from harness.core.schema import Name, mistake
from harness.core.trial import Mark, Trial
from harness.forms.choice import Choice, Option
from harness.protocols.base import Draw, Pacing, Protocol, Task, mark_of
from harness.protocols.pairs import Paired, a_and_b
from synth.errors import suggest

_Key = Annotated[str, StringConstraints(pattern=r"^\S$", to_lower=True)]


class Experiment(Protocol):
    """The base of perception experiments, which add response keys, repeats and blocks."""

    design: Literal["rotate", "full", "between"] = "full"
    """`full`, `rotate` or `between`, as in any other test."""
    keys: tuple[_Key, ...] = ()
    """A key to press for each option, in place of the digits. In `ax` the first means “same”."""
    repeats: Annotated[int, Field(ge=1, le=100)] = 1
    """How often each listener gets each trial."""
    blocks: Name | None = None
    """`system`, or a column of the items. Trials with the same value of it come together."""
    feedback: bool = False
    """Whether the page says if a practice answer was right."""
    autoplay: bool = False
    """Whether each trial starts by itself, at least half a second after the last answer."""
    speeded: bool = False
    """Whether the listener may answer before the sound has ended."""

    ANSWER_S = 1.0

    @model_validator(mode="after")
    def _keys_differ(self) -> Self:
        """Refuse a response key that is listed twice."""
        if len(set(self.keys)) < len(self.keys):
            raise mistake("a key is given twice. Give each option its own.", key="keys")
        return self

    def pacing(self) -> Pacing:
        return Pacing(
            repeats=self.repeats,
            blocks=self.blocks.lower() if self.blocks else None,
            autoplay=self.autoplay,
            feedback=self.feedback,
        )

    def fault(self, items: Sequence[Item]) -> str | None:
        """Return an error message if the items lack the column that `blocks` names, or None."""
        column = self.pacing().blocks
        if column is None or column == "system":
            return None
        return _missing_column_fault(column, items, "`blocks`")

    def _form(self, options: Sequence[Option]) -> Choice:
        """Build the form for choosing one option, unshuffled so that each key keeps its meaning."""
        return Choice(tuple(options), keys=self.keys, speeded=self.speeded)


class Identification(Experiment):
    """A test in which the listener labels each sound, as along a continuum."""

    options: Annotated[tuple[Name, ...], Field(min_length=2)] | None = None
    """The responses, which are always shown in this order. An item's own column `options` replaces
    them."""
    along: Name | None = None
    """The numeric column of the items along which psychometric curves are fitted."""
    toward: Name | None = None
    """The response that scores 1, by default the last. An item's own column `toward` replaces
    it."""

    MEASURE = Measure("percent chosen", "category", (0, 1), unit="%")
    TASK = "said which category each sound was"

    @model_validator(mode="after")
    def _toward_is_an_option(self) -> Self:
        """Refuse a `toward` that is not among the test's `options`."""
        if self.toward and self.options and self.toward not in self.options:
            hint = suggest(self.toward, self.options)
            raise mistake(f"'{self.toward}' is no option. {hint}", key="toward")
        return self

    def fault(self, items: Sequence[Item]) -> str | None:
        """Return an error message if a needed column is missing or an item is invalid, or None."""
        if not self.options and (
            fault := _missing_column_fault("options", items, "a test with no `options`")
        ):
            return fault
        if self.along and (fault := _missing_column_fault(self.along.lower(), items, "`along`")):
            return fault
        for item in items:
            if fault := self._item_fault(item):
                return f"{item.where}: {fault}"
        return super().fault(items)

    def _item_fault(self, item: Item) -> str | None:
        """Return an error message about an item's options, answer or continuum step, or None."""
        options = self._options(item)
        if len(set(options)) < max(2, len(options)):
            return "it needs two or more different `options`, as in b|p."
        if self.keys and len(self.keys) != len(options):
            return f"it has {len(options)} options for {len(self.keys)} `keys`. Give each one key."
        for name, value in (
            ("toward", self._counted_option(item)),
            ("answer", item.columns.get("answer")),
        ):
            if value and value not in options:
                return f"its `{name}`, '{value}', is no option. {suggest(value, options)}"
        if self.along and math.isnan(item.number(self.along)):
            return f"its `{self.along}`, '{item.columns[self.along.lower()]}', must be a number."
        return None

    def _options(self, item: Item) -> Sequence[str]:
        """Return the options in the item's `options` column, or else the test's."""
        cells = item.columns.get("options", "").split("|")
        item_options = [cell.strip() for cell in cells if cell.strip()]
        return item_options or self.options or ()

    def _counted_option(self, item: Item) -> str:
        """Return the option that scores 1: the item's `toward`, the test's, or the last."""
        return item.columns.get("toward") or self.toward or self._options(item)[-1]

    def task(self, draw: Draw) -> Task:
        """Return the task of choosing a label for one clip.

        The item's `answer` scores 1 if it has one and neither `along` nor `toward` is set.
        Otherwise the `toward` option does, which by default is the last.
        """
        item = draw.item
        heard = [("", draw.systems[0])]
        form = self._form([Option(option, option) for option in self._options(item)])
        answer = item.columns.get("answer") or None
        if answer and not (self.along or self.toward):
            return Task(
                heard=heard, form=form, expected=answer, accept=(answer,), measure=PERCENT_RIGHT
            )
        counted = self._counted_option(item)
        varies_by_item = "toward" in item.columns or ("options" in item.columns and not self.toward)
        name = self.MEASURE.name if varies_by_item else f"percent “{counted}”"
        measure = replace(self.MEASURE, name=name, along=(self.along or "").lower())
        return Task(heard=heard, form=form, expected=answer, accept=(counted,), measure=measure)

    @staticmethod
    def score(trial: Trial, response: Response) -> list[Mark]:
        return [mark_of(trial, response, int(response in trial.question.accept), trial.clips[0])]


class Ax(Experiment, Paired):
    """A same-different test of two systems. Half of its trials play one system twice."""

    design: Literal["rotate", "full", "between"] = "rotate"
    """`rotate`, `full` or `between`, as in any other test."""

    MEASURE = replace(PERCENT_RIGHT, name="percent told apart", paired=True, detection=True)
    TASK = "said whether two sounds were the same, as they were in half the trials (an AX test)"

    @model_validator(mode="after")
    def _has_two_keys(self) -> Self:
        """Refuse response `keys` unless there are two, for same and different, or none."""
        if len(self.keys) not in (0, 2):
            raise mistake("give two keys: for same, and for different.", key="keys")
        return self

    def task(self, draw: Draw) -> Task:
        # Any two turns in a row have one pair of each kind, and any four have all four orders.
        (_, first), (_, second) = a_and_b(replace(draw, turn=draw.turn // 2))
        is_same = draw.turn % 2 == 1
        same_label = draw.wording.text("ax.same")
        different_label = draw.wording.text("ax.different")
        return Task(
            heard=[("A", first), ("X", first if is_same else second)],
            form=self._form([Option(SAME, same_label), Option(DIFFERENT, different_label)]),
            expected=SAME if is_same else DIFFERENT,
        )

    @staticmethod
    def score(trial: Trial, response: Response) -> list[Mark]:
        first = trial.clips[0]
        mark = mark_of(trial, response, int(response == trial.question.expected), first)
        # A trial that plays one system twice still belongs to its pair.
        other = next(system for system in trial.treatment if system != first.system)
        return [replace(mark, other_system=other)]


def _missing_column_fault(column: str, items: Sequence[Item], key: str) -> str | None:
    """Return a message if the items lack a column that `key` needs, and otherwise None."""
    known = items[0].columns
    if column in known:
        return None
    return f"the items have no column '{column}', for {key}. {suggest(column, known)}"

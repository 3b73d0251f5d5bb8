"""Further questions about the clip of a trial: scales, options, marked words and comments."""

from collections.abc import Iterable, Iterator
from typing import Self

from pydantic import model_validator

from harness.core.form import Form, Response
from harness.core.items import Item
from harness.core.measure import Direction, Measure
from harness.core.schema import Name, StudySection, mistake
from harness.core.trial import Answer, Mark, Question
from harness.forms.choice import Choice, Option, Options, Scale
from harness.forms.several import Several
from harness.forms.text import Text

_CHOSEN = Measure("percent chosen", "category", (0, 1), unit="%", better="lower")
_MARKED = Measure("percent marked", "word", (0, 1), unit="%", better="lower")
_COMMENT = Measure("comment", "comment")


class Ask(StudySection):
    """One entry of a test's `ask` list: a further question about the same clip.

    With no `scale`, `options` or `words`, the answer is typed.
    """

    id: Name
    """The question's name in tables."""
    text: Name
    """The question, as the listener reads it."""
    scale: Scale | None = None
    """The points of a rating scale, as a test's own `scale` gives them."""
    better: Direction = "neither"
    """Which end of that scale is better: `higher`, `lower` or `neither`."""
    options: Options | None = None
    """The answers to choose from, as a list or as a mapping from value to label."""
    multiple: bool = False
    """Whether any number of the options may be ticked."""
    words: bool = False
    """Whether the listener marks words of the item's text."""
    optional: bool = False
    """Whether the listener may skip it."""

    @model_validator(mode="after")
    def _has_one_form(self) -> Self:
        """Refuse more than one of `scale`, `options` and `words`."""
        forms = [key for key in ("scale", "options", "words") if getattr(self, key)]
        if len(forms) > 1:
            raise mistake(f"the question has `{forms[0]}` too. Remove one.", key=forms[1])
        if self.multiple and not self.options:
            raise mistake("list the `options` that can be ticked.", key="multiple")
        return self

    def has_scale_of(self, measure: Measure) -> bool:
        """Return whether a measure has the ends and the end labels of this question's scale."""
        return self.scale is not None and measure.on_scale(self.scale) == measure

    def question(self, item: Item, words: str) -> Question:
        """Build the question for one item. `words` is the text whose words can be marked."""
        form: Form
        if self.scale:
            form = Choice.on_scale(self.scale)
            measure = Measure("mean rating", "rating", better=self.better).on_scale(self.scale)
        elif self.options:
            options = tuple(Option(value, label) for value, label in self.options.items())
            form = Several(options) if self.multiple else Choice(options)
            measure = _CHOSEN
        elif self.words:
            numbered_words = enumerate(words.split(), 1)
            form = Several(tuple(Option(number, word) for number, word in numbered_words))
            measure = _MARKED
        else:
            form = Text(required=not self.optional)
            measure = _COMMENT
        return Question(
            text=item.fill(self.text),
            form=form,
            measure=measure,
            id=self.id,
            optional=self.optional,
        )


def further_marks(answer: Answer, systems: Iterable[str]) -> Iterator[Mark]:
    """Yield the scores for a trial's further questions, which a test adds with `ask`.

    In a trial of several systems, a question is about them all, under the name "a vs b".
    """
    system = " vs ".join(sorted(systems))
    for question in answer.trial.questions[1:]:
        response = answer.further.get(question.id)
        if response is None:
            continue
        measure = question.measure
        if measure and measure.is_share:
            yield from _option_marks(question, measure, response, system)
            continue
        value = question.form.value_in(response)
        is_rating = measure is not None and measure.kind == "rating"
        yield Mark(
            measure=measure,
            system=system,
            response=value,
            score=float(value) if is_rating else None,
            question=question.id,
        )


def _option_marks(
    question: Question, measure: Measure, response: Response, system: str
) -> Iterator[Mark]:
    """Yield a score for each option or word of a question: 1 if it was ticked, and otherwise 0."""
    for slot, (value, label, ticked) in enumerate(question.form.ticks(response), 1):
        yield Mark(
            measure=measure,
            system=system,
            response=value if ticked else "",
            score=int(ticked),
            slot=slot,
            question=question.id,
            option=label if measure.kind == "word" else str(value),
        )

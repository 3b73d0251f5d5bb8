"""Gold and trap trials: they look like their test's own, and their right answer is known."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from random import Random
from typing import TYPE_CHECKING

from harness.analysis.transcripts import compare_transcript
from harness.forms import Choice, Form, Option, Response, Sliders, Text, Value
from harness.protocols.base import REFERENCE, Check, Draw, Task
from harness.schema import Language
from harness.trials import Item, Role, Trial

if TYPE_CHECKING:
    from harness.study.model import ListeningTest

_SLIDER_TOLERANCE = 20
"""One of the five bands of the MUSHRA scale, as one point is on a five-point scale."""
_WORDS_NEEDED = 0.75
_SPOKEN_TRAP = "Esta es una prueba de atención. Elija el número {number}."
_NUMBERS = Choice(options=tuple(Option(value=n, label=str(n)) for n in range(1, 6)), scale=True)


@dataclass(frozen=True)
class CheckTrial:
    role: Role
    item: Item
    """Its text is what the synthesizer says, or else its paths are the audio of `task`."""
    task: Task
    own_question: bool = False
    """Whether the test's question does not fit its form."""


def check_trials(test: ListeningTest, language: Language) -> Iterator[CheckTrial]:
    lists: dict[Role, tuple[Check, ...]] = {"gold": test.protocol.gold, "trap": test.protocol.traps}
    for role, checks in lists.items():
        for number, check in enumerate(checks, 1):
            paths = {role: check.audio, f"{role}-reference": check.reference or check.audio}
            item = Item(f"{role}-{number}", paths=paths)
            yield CheckTrial(role, item, _recorded(test, check, role, language))
    if test.protocol.spoken_traps:
        yield from _spoken_traps(test, language)


def check_fault(test: ListeningTest, check: Check, language: Language) -> str | None:
    task = _recorded(test, check, "gold", language)
    if isinstance(task.form, Choice) and test.protocol.INTELLIGIBILITY and not check.options:
        return "in this test, also list the `options` to choose from."
    if task.expected is not None:
        return None
    if isinstance(task.form, Choice):
        return f"it must be one of: {', '.join(map(str, task.form.values))}."
    return "it must be a number from 0 to 100."


def passes(trial: Trial, response: Response) -> bool:
    """Whether a gold, trap or headphone trial was answered well enough."""
    form, expected = trial.form, trial.expected
    assert expected is not None
    if isinstance(response, list):
        return abs(response[0] - float(expected)) <= _SLIDER_TOLERANCE
    if isinstance(form, Text):
        typed = compare_transcript(str(expected), str(response), language=trial.language)
        return typed.words_right >= _WORDS_NEEDED * typed.words
    if trial.role == "gold" and isinstance(form, Choice) and form.scale:
        return abs(form.values.index(response) - form.values.index(expected)) <= 1
    return response == expected


def _model_task(test: ListeningTest, language: Language) -> Task:
    item, (_, systems) = test.items[0], test.treatments[0]
    return test.protocol.task(Draw(item, systems, test.word_sets[item.set], 0, Random(0), language))


def _recorded(test: ListeningTest, check: Check, role: str, language: Language) -> Task:
    """The reference, and A in a pair, play the check's `reference`; the rest play its `audio`."""
    model = _model_task(test, language)
    heard = [
        (label, f"{role}-reference" if label in (REFERENCE[language], "A") else role)
        for label, _ in model.heard
    ]
    form = Choice.among(check.options) if check.options else model.form
    if isinstance(form, Sliders):
        heard, form = heard[:2], form.model_copy(update={"count": 1})
    return Task(heard, form, _expected(form, check.answer))


def _expected(form: Form, answer: str) -> Value | None:
    if isinstance(form, Text):
        return answer
    try:
        number = float(answer)
    except ValueError:
        number = None
    if isinstance(form, Sliders):
        return number if number is not None and form.min <= number <= form.max else None
    matches = (o.value for o in form.options if o.value in (answer, number) or o.label == answer)
    return next(matches, None)


def _spoken_traps(test: ListeningTest, language: Language) -> Iterator[CheckTrial]:
    own = _model_task(test, language).form
    form = own if isinstance(own, Choice) and own.scale and _sayable(own) else _NUMBERS
    # Low numbers first: few would give them to the clear voice of a trap without listening.
    numbers = _sayable(form)
    for count in range(test.protocol.spoken_traps):
        number = numbers[count % len(numbers)]
        item = Item(f"spoken-trap-{count + 1}", _SPOKEN_TRAP.format(number=number))
        yield CheckTrial("trap", item, Task([("", "trap")], form, number), form is _NUMBERS)


def _sayable(form: Choice) -> list[int]:
    return [value for value in form.values if isinstance(value, int) and value >= 0]

"""Gold and trap trials: they look like their test's own, and their right answer is known."""

from collections.abc import Iterator
from dataclasses import dataclass

from harness.core.items import Item
from harness.core.schema import Language
from harness.core.trial import Role
from harness.forms.choice import Choice
from harness.protocols.base import REFERENCE, Check, Protocol, Task

_SPOKEN_TRAP = "Esta es una prueba de atención. Elija el número {number}."
_NUMBERS = Choice.on_scale(dict.fromkeys(range(1, 6), ""))


@dataclass(frozen=True)
class CheckTrial:
    role: Role
    item: Item
    """The synthesizer says its text. If it has none, its paths are the audio of `task`."""
    task: Task
    own_question: bool = False
    """Whether the test's question does not fit its form."""


def check_trials(protocol: Protocol, example: Task, language: Language) -> Iterator[CheckTrial]:
    """A test's checks, modelled on one of its own tasks."""
    lists: dict[Role, tuple[Check, ...]] = {"gold": protocol.gold, "trap": protocol.traps}
    for role, checks in lists.items():
        for number, check in enumerate(checks, 1):
            paths = {role: check.audio, f"{role}-reference": check.reference or check.audio}
            columns = {name.lower(): cell for name, cell in check.columns.items()}
            item = Item(f"{role}-{number}", paths=paths, columns=columns)
            yield CheckTrial(role, item, recorded_task(protocol, example, check, role, language))
    yield from _spoken_traps(protocol, example)


def recorded_task(
    protocol: Protocol, example: Task, check: Check, role: str, language: Language
) -> Task:
    """The reference, and A in a pair, play the check's `reference`; the rest play its `audio`."""
    heard = [
        (label, f"{role}-reference" if label in (REFERENCE[language], "A") else role)
        for label, _ in example.heard
    ]
    task = protocol.check_task(Task(heard, example.form), language)
    if check.options:
        task = Task(heard, Choice.among(check.options))
    return Task(task.heard, task.form, task.form.expected_value(check.answer))


def _spoken_traps(protocol: Protocol, example: Task) -> Iterator[CheckTrial]:
    """They name low numbers first, since few listeners would give a clear voice those by chance."""
    sayable = [int(n) for n in example.form.points() if n == int(n) and n >= 0]
    fits = bool(sayable) and not protocol.SWITCHING
    form, numbers = (example.form, sayable) if fits else (_NUMBERS, [1, 2, 3, 4, 5])
    for place in range(protocol.spoken_traps):
        number = numbers[place % len(numbers)]
        item = Item(f"spoken-trap-{place + 1}", _SPOKEN_TRAP.format(number=number))
        yield CheckTrial("trap", item, Task([("", "trap")], form, number), not fits)

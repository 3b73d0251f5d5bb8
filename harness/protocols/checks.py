"""Gold and trap trials: they look like their test's own, and their right answer is known."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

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
    """The synthesizer says its text. If it has none, its paths are the audio of `tasks`."""
    tasks: Sequence[Task]
    own_question: bool = False
    """Whether the test's question does not fit its form."""


def check_trials(
    protocol: Protocol, examples: Sequence[Task], language: Language
) -> Iterator[CheckTrial]:
    """A test's checks, modelled on the tasks of one of its own items."""
    lists: dict[Role, tuple[Check, ...]] = {"gold": protocol.gold, "trap": protocol.traps}
    for role, checks in lists.items():
        for number, check in enumerate(checks, 1):
            paths = {role: check.audio, f"{role}-reference": check.reference or check.audio}
            columns = {name.lower(): cell for name, cell in check.columns.items()}
            item = Item(f"{role}-{number}", paths=paths, columns=columns)
            tasks = [recorded_task(protocol, one, check, role, language) for one in examples]
            yield CheckTrial(role, item, tasks)
    yield from _spoken_traps(protocol, examples)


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
    judged = check.questions is None or example.id in check.questions
    expected = task.form.expected_value(check.answer) if judged else None
    return Task(task.heard, task.form, expected, id=example.id, text=example.text)


def _spoken_traps(protocol: Protocol, examples: Sequence[Task]) -> Iterator[CheckTrial]:
    """They name low numbers first, since few listeners would give a clear voice those by chance."""
    sayable = [int(n) for n in examples[0].form.points() if n == int(n) and n >= 0]
    fits = bool(sayable) and not protocol.SWITCHING
    models, numbers = (examples, sayable) if fits else ([Task([], _NUMBERS)], [1, 2, 3, 4, 5])
    for place in range(protocol.spoken_traps):
        number = numbers[place % len(numbers)]
        item = Item(f"spoken-trap-{place + 1}", _SPOKEN_TRAP.format(number=number))
        tasks = [replace(one, heard=[("", "trap")], expected=number) for one in models]
        yield CheckTrial("trap", item, tasks, not fits)

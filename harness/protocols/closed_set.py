"""`rhyme` and `stress`: pick the word heard from among the words of its set."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import Annotated

from pydantic import Field, field_validator

from harness.core.form import Response
from harness.core.items import Item
from harness.core.measure import PERCENT_RIGHT
from harness.core.schema import mistake
from harness.core.trial import Mark, Trial
from harness.forms.choice import Choice
from harness.protocols.base import Check, Draw, Protocol, Task, mark_of


class ClosedSet(Protocol):
    """The base of tests in which the listener picks the word heard from a closed set."""

    carrier: str = "{word}"
    """The sentence in which each word is said, such as `Diga {word} otra vez`."""
    plays: Annotated[int, Field(ge=1)] | None = 2
    """How often a word may be heard."""

    INTELLIGIBILITY = True
    ANSWER_S = 1.5

    @field_validator("carrier")
    @classmethod
    def _has_a_place_for_the_word(cls, carrier: str) -> str:
        """Refuse a carrier sentence that lacks the placeholder `{word}`."""
        if "{word}" not in carrier:
            raise mistake('it needs a place for the word, as in "Diga {word} otra vez".')
        return carrier

    def fault(self, items: Sequence[Item]) -> str | None:
        """Return an error message, or None if each item is a distinct word in a set of several."""
        distinct_words = {(item.set, item.text) for item in items}
        set_sizes = Counter(set_name for set_name, _ in distinct_words)
        copies = Counter(_identity(item) for item in items)
        for item in items:
            if not item.set or not item.text:
                return f"item '{item.id}' needs a `text` and the `set` of words it belongs to."
            if set_sizes[item.set] < 2:
                return f"set '{item.set}' has one word. Add the words it could be taken for."
            if copies[_identity(item)] > 1:
                return (
                    f"set '{item.set}' has '{item.text}' twice. Remove one or, if several talkers "
                    "say it, add a column that names them."
                )
        return None

    def check_fault(self, check: Check) -> str | None:
        return None if check.options else "in this test, also list the `options` to choose from."

    def script(self, item: Item) -> str:
        """Put the item's word into the carrier sentence."""
        return self.carrier.replace("{word}", item.text)

    def task(self, draw: Draw) -> Task:
        options = draw.random.sample(draw.words, len(draw.words))
        return Task(
            heard=[("", draw.systems[0])], form=Choice.among(options), expected=draw.item.text
        )

    @staticmethod
    def score(trial: Trial, response: Response) -> list[Mark]:
        return [mark_of(trial, response, int(response == trial.question.expected), trial.clips[0])]


def _identity(item: Item) -> tuple[str, ...]:
    """Return an item's set, text, other columns and audio paths, as a key to find duplicates."""
    return item.set, item.text, *item.factors.values(), *item.paths.values()


class Rhyme(ClosedSet):
    """A rhyme test: the words of a set differ in one phone."""

    MEASURE = replace(PERCENT_RIGHT, contrast="phoneme")
    TASK = "chose the word they heard among words that differ in one sound (a rhyme test)"
    BUILT_IN = "rhyme.tsv"


class Stress(ClosedSet):
    """A test of lexical stress: the words of a set differ only in the stressed syllable."""

    MEASURE = replace(PERCENT_RIGHT, contrast="stress position")
    TASK = "chose the word they heard among words that differ only in stress"
    BUILT_IN = "stress.tsv"

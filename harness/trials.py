"""Items, the trials made from them, and the marks that answers earn."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal, TypeAlias

from pydantic import BaseModel

from harness.forms import Form, Sliders, Value

Role: TypeAlias = Literal["test", "training", "gold", "trap", "headphones", "question"]

SLIDER_HEARING_S = 1.0
"""How long a stimulus with a slider must play. Listeners switch among them rather than wait."""


@dataclass(frozen=True)
class Item:
    """A word, sentence or excerpt that every system of a test renders."""

    id: str
    text: str = ""
    domain: str = ""
    set: str = ""
    accept: tuple[str, ...] = ()
    """Other spellings that count as right in a transcription."""
    training: bool = False
    paths: Mapping[str, str] = field(default_factory=dict, hash=False)
    """Audio files by system, where they are not laid out in folders."""


class Clip(BaseModel, frozen=True):
    """One sound of a trial. Only its label reaches the listener."""

    label: str
    system: str
    digest: str
    seconds: float


class Trial(BaseModel, frozen=True):
    """One page of a listener's schedule, with all that is needed to serve and score it.

    It is stored as JSON, so an answer can be scored whatever has become of the study file.
    """

    test: str
    protocol: str
    role: Role
    item: str
    domain: str = ""
    set: str = ""
    condition: str = ""
    clips: tuple[Clip, ...] = ()
    form: Form
    question: str
    instructions: str = ""
    """Shown on a page of their own before the trial."""
    pause: bool = False
    """Whether a break is offered before the trial."""
    plays: int | None = None
    expected: Value | None = None
    accept: tuple[str, ...] = ()
    language: str = ""

    @property
    def seconds(self) -> float:
        """How long the listener must listen before the page takes an answer."""
        if isinstance(self.form, Sliders):
            rated = self.clips[-self.form.count :]
            return sum(min(clip.seconds, SLIDER_HEARING_S) for clip in rated)
        return sum(clip.seconds for clip in self.clips)


@dataclass(frozen=True)
class Mark:
    """What an answer says of one system: the columns of a tidy row that the protocol decides."""

    system: str
    response: Value
    score: float | None
    score_max: int | None = None
    other_system: str = ""
    expected: Value | None = None
    slot: int | None = None
    word_edits: int | None = None
    phones: int | None = None
    phone_edits: int | None = None

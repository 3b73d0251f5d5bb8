"""A trial, the marks that its answer earns, and the procedure that decides the next trial."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple, TypeAlias

from harness.core.form import Form, InvalidResponseError, Response, Value
from harness.core.measure import Measure

Role: TypeAlias = Literal["test", "training", "gold", "trap", "headphones", "question"]
Stored: TypeAlias = Response | dict[str, Any]
"""An answer as the store keeps it."""


@dataclass(frozen=True)
class Clip:
    """One sound of a trial. Only its label reaches the listener."""

    label: str
    system: str
    digest: str
    seconds: float
    noise: str = ""
    """The digest of a noise that is mixed in as the clip is served, at `snr_db`."""
    snr_db: float | None = None


@dataclass(frozen=True)
class Question:
    text: str
    form: Form
    measure: Measure | None = None
    """None if the answer says nothing of a system, as in a check or a questionnaire."""
    expected: Value | None = None
    accept: tuple[str, ...] = ()
    """Other responses that score as the expected one does, such as other spellings."""
    id: str = ""
    """Empty for a test's only question."""
    optional: bool = False


@dataclass(frozen=True)
class Trial:
    """One page of a listener's schedule, with all that is needed to serve and score it.

    It is stored whole, so an answer can be scored whatever has become of the study file.
    """

    test: str
    protocol: str
    role: Role
    item: str
    questions: tuple[Question, ...]
    clips: tuple[Clip, ...] = ()
    domain: str = ""
    set: str = ""
    condition: str = ""
    factors: Mapping[str, str] = field(default_factory=dict, hash=False)
    """The item's other columns."""
    instructions: str = ""
    """Shown on a page of their own before the trial."""
    pause: bool = False
    """Whether a break is offered before the trial."""
    plays: int | None = None
    language: str = ""
    treatment: tuple[str, ...] = ()
    """The systems that the trial is about, even if it plays only one of them."""
    autoplay: bool = False
    feedback: bool = False
    """Whether the listener is shown the right answer afterwards."""
    adaptive: bool = False
    """Whether its pair is chosen from everyone's answers so far."""

    @property
    def question(self) -> Question:
        """The test's own question, which comes first."""
        return self.questions[0]

    @property
    def seconds(self) -> float:
        """How long the listener must listen before the page takes an answer."""
        return self.question.form.listening_s([clip.seconds for clip in self.clips])

    def accept(self, response: object, answers: object = None) -> Stored:
        """What is stored for the response, with the `answers` to any further questions, by id."""
        accepted = self.question.form.accept(response)
        if not self.questions[1:]:
            return accepted
        given = {} if answers is None else answers
        if not isinstance(given, dict) or given.keys() - {one.id for one in self.questions[1:]}:
            raise InvalidResponseError("`answers` must map the id of each question to its answer.")
        further = {}
        for one in self.questions[1:]:
            try:
                if not (one.optional and given.get(one.id) in (None, "")):
                    further[one.id] = one.form.accept(given.get(one.id))
            except InvalidResponseError as error:
                raise InvalidResponseError(f"Question '{one.id}': {error}") from None
        return {"response": accepted, "answers": further}


class Answer(NamedTuple):
    trial: Trial
    response: Response
    further: Mapping[str, Response] = {}
    """The responses to the further questions, by id."""

    @classmethod
    def of(cls, trial: Trial, stored: Stored) -> "Answer":
        if isinstance(stored, dict):
            return cls(trial, stored["response"], stored["answers"])
        return cls(trial, stored)


@dataclass(frozen=True)
class Mark:
    """One value of one measure, for a system or a pair. Its fields are columns of a tidy row."""

    measure: Measure | None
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
    question: str = ""
    option: str = ""
    snr_db: float | None = None


class Procedure(ABC):
    """Decides one listener's trials. It keeps no state, so any server can go on with it."""

    @abstractmethod
    def __len__(self) -> int:
        """How many trials there are, unless it ends the session early."""

    @abstractmethod
    def next_trials(self, answers: Sequence[Answer]) -> Sequence[Trial]:
        """The trials that follow these answers, up to the first that depends on a later answer.

        If there are none, the session is over.
        """

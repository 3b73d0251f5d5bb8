"""What the page may send. Whatever gets past here can be said."""

from dataclasses import replace
from typing import Any, TypeVar

from pydantic import BaseModel, Field, ValidationError

from synth.errors import EscuchaError, suggest
from synth.methods import Options
from synth.settings import Settings, configure
from synth.target import Phone, Target
from webtest.guards import json_body
from webtest.simulator.drafts import LONGEST_S, MOST_PHONES, Draft, Origin, within_limits

ORDERS = (2, 64)
MOST_POINTS = 200

Body = TypeVar("Body", bound=BaseModel)


class Text(BaseModel):
    text: str


class PhoneEdit(BaseModel):
    duration_ms: float
    f0: list[tuple[float, float]] = Field(max_length=MOST_POINTS)
    gain_db: float

    def applied_to(self, phone: Phone) -> Phone:
        f0 = tuple(sorted(self.f0, key=lambda point: point[0]))
        edited = replace(phone, duration_ms=self.duration_ms, f0=f0, gain_db=self.gain_db)
        edited.check()
        return edited


class Edit(BaseModel):
    origin: Origin
    phones: list[PhoneEdit] = Field(max_length=MOST_PHONES)

    def applied_to(self, draft: Draft) -> Target:
        if len(self.phones) != len(draft.target.phones):
            raise EscuchaError("These phones are not those of the text. Press Say again.")
        return within_limits(
            Target(tuple(map(PhoneEdit.applied_to, self.phones, draft.target.phones)))
        )


class Saving(Edit):
    symbols: str | None = Field(default=None, max_length=40)


class Saying(Edit):
    method: str = Field(max_length=40)
    options: dict[str, Any] = {}

    def method_options(self) -> Options:
        # Only the method's own: a setting such as `voice` would name a folder on the server.
        own = {name: v for name, v in self.options.items() if name not in Settings.model_fields}
        _, options = configure({**own, "method": self.method})
        for name in self.options.keys() - own.keys():
            known = type(options).model_fields
            raise EscuchaError(f"{self.method} has no option '{name}'. {suggest(name, known)}")
        return options


class Inspection(Saying):
    time_s: float = Field(ge=0, le=10 * LONGEST_S)
    """In the sound, which under `splice` may outlast its Target."""
    order: int = Field(ge=ORDERS[0], le=ORDERS[1])


def sent(model: type[Body]) -> Body:
    """The body of the current request."""
    try:
        return model.model_validate(json_body())
    except ValidationError as error:
        problem = error.errors()[0]
        raise EscuchaError(f"{'.'.join(map(str, problem['loc']))}: {problem['msg']}.") from error

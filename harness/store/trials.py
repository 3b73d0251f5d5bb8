"""Trials as the store keeps them: JSON, of this format or an earlier one."""

from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import sqlalchemy as sa
from pydantic import TypeAdapter
from pydantic_core import from_json, to_json

from harness.core.form import Form
from harness.core.measure import Measure
from harness.core.trial import Clip, Question, Trial
from harness.forms import AnyForm
from harness.protocols import PROTOCOLS
from harness.store import tables

_FORM: TypeAdapter[Form] = TypeAdapter(AnyForm)
_MEASURE = TypeAdapter(Measure)
_REPLACE = tables.trials.update().filter_by(
    listener=sa.bindparam("who"), position=sa.bindparam("at")
)


def add_trials(
    connection: sa.Connection, listener: int, first: int, trials: Sequence[Trial]
) -> None:
    """Store a listener's trials, from the position `first` on."""
    rows = [
        {"listener": listener, "position": position, "trial": to_json(trial).decode()}
        for position, trial in enumerate(trials, first)
    ]
    connection.execute(tables.trials.insert(), rows)


def replace_trial(connection: sa.Connection, listener: int, position: int, trial: Trial) -> None:
    connection.execute(
        _REPLACE, {"who": listener, "at": position, "trial": to_json(trial).decode()}
    )


# Listeners share most of their trials, and each is read several times as it is served.
@lru_cache(maxsize=4096)
def read_trial(text: str) -> Trial:
    stored = from_json(text)
    if "questions" in stored:
        stored["questions"] = tuple(map(_question, stored["questions"]))
    else:
        stored["questions"] = (_question_of_format_1(stored),)
    stored["clips"] = tuple(Clip(**clip) for clip in stored["clips"])
    return Trial(**stored | {"treatment": tuple(stored.get("treatment", ()))})


def _question(stored: dict[str, Any]) -> Question:
    form, measure = _FORM.validate_python(stored["form"]), stored["measure"]
    measure = measure and _MEASURE.validate_python(measure)
    stored |= {"form": form, "measure": measure, "accept": tuple(stored["accept"])}
    return Question(**stored)


def _question_of_format_1(trial: dict[str, Any]) -> Question:
    """Take the question's fields out of the trial. Its protocol and form give its measure."""
    form, scored = _FORM.validate_python(trial.pop("form")), trial["role"] in ("test", "training")
    measure = PROTOCOLS[trial["protocol"]].measure(form) if scored else None
    expected, accept = trial.pop("expected"), tuple(trial.pop("accept"))
    return Question(trial.pop("question"), form, measure, expected, accept)

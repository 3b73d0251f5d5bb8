"""Write the reference of the study file's keys from their definitions, for `make docs`."""

import ast
import inspect
from collections import defaultdict
from itertools import pairwise
from pathlib import Path

from pydantic.fields import FieldInfo

from harness.core.metadata import ScreeningRules
from harness.core.schema import StudySection
from harness.protocols import PROTOCOLS
from harness.protocols.ask import Ask
from harness.protocols.base import Check, Protocol
from harness.study.measures import MeasureEntry
from harness.study.schema import (
    AudioSettings,
    Condition,
    QuestionnaireItem,
    Recruitment,
    Stop,
    StudyFile,
)

PAGE = Path(__file__).parent / "reference" / "keys.md"

_INTRODUCTION = """\
# Keys of the study file

This page lists the keys of [a study file](study-file.md), with their defaults. An unknown key is an
error. The keys of [systems](study-file.md#systems) and of [processing steps](processing.md#steps)
depend on their kinds, and are described with them.

<!-- `make docs` generates this page from the fields' docstrings. Edit those. -->"""

_TEST_SECTIONS: list[tuple[str, type[StudySection], str]] = [
    ("The study", StudyFile, "[The study file](study-file.md) and [Designs](designs.md)"),
    ("Every test", Protocol, "[Protocols](protocols.md)"),
]
_OTHER_SECTIONS: list[tuple[str, type[StudySection], str]] = [
    ("`ask`", Ask, "[Further questions](questions.md)"),
    ("`gold` and `traps`", Check, "[Screening](screening.md#gold-and-trap-items)"),
    ("`questions`", QuestionnaireItem, "[The study file](study-file.md#questions)"),
    ("`audio`", AudioSettings, "[Stimuli](stimuli.md)"),
    ("`conditions`", Condition, "[Processing](processing.md#conditions)"),
    ("`measures`", MeasureEntry, "[Objective measures](measures.md)"),
    ("`screening`", ScreeningRules, "[Screening](screening.md)"),
    ("`stop`", Stop, "[Stopping](stopping.md)"),
    ("`recruitment`", Recruitment, "[Recruiting](../guides/recruiting.md)"),
]
"""Each section's heading, its model, and the pages that explain it."""


def reference() -> str:
    """Return the whole page, in Markdown."""
    parts = [_INTRODUCTION]
    parts += [_section(*section) for section in _TEST_SECTIONS]
    parts.append(_keys_of_protocols())
    parts += [_section(*section) for section in _OTHER_SECTIONS]
    return "\n\n".join(parts) + "\n"


def _section(heading: str, model: type[StudySection], pages: str) -> str:
    """Tabulate the keys of one mapping in the study file."""
    lines = [f"## {heading}", "", f"See {pages}.", "", "| Key | Default | Meaning |"]
    lines.append("| --- | --- | --- |")
    for key, field in model.model_fields.items():
        lines.append(f"| `{key}` | {_default(field)} | {_meaning(model, key)} |")
    return "\n".join(lines)


def _keys_of_protocols() -> str:
    """Tabulate the keys that only some protocols have, or that they define in their own way."""
    protocols_by_key = defaultdict(list)
    for name, model in PROTOCOLS.items():
        for key, field in model.model_fields.items():
            meaning = _meaning(model, key)
            if key not in Protocol.model_fields or meaning != _meaning(Protocol, key):
                protocols_by_key[key, _default(field), meaning].append(f"`{name}`")
    lines = ["## Some protocols", "", "| Key | Protocols | Default | Meaning |"]
    lines.append("| --- | --- | --- | --- |")
    for (key, default, meaning), protocols in sorted(protocols_by_key.items()):
        lines.append(f"| `{key}` | {', '.join(protocols)} | {default} | {meaning} |")
    return "\n".join(lines)


def _default(field: FieldInfo) -> str:
    """Write a key's default as a study file would. It is blank if there is no simple one."""
    default = field.default
    if field.is_required():
        return "required"
    if isinstance(default, bool):
        return f"`{str(default).lower()}`"
    if isinstance(default, str | int | float):
        return f"`{default}`"
    if isinstance(default, tuple) and default:
        return f"`[{', '.join(map(str, default))}]`"
    return ""


def _meaning(model: type[StudySection], key: str) -> str:
    """Return the docstring under a field, from the class that defines the field last."""
    owner = next(base for base in model.__mro__ if key in inspect.get_annotations(base))
    [definition] = ast.parse(inspect.getsource(owner)).body
    for statement, following in pairwise(definition.body):
        is_field = isinstance(statement, ast.AnnAssign) and statement.target.id == key
        if is_field and isinstance(following, ast.Expr):
            return " ".join(ast.literal_eval(following.value).split())
    raise ValueError(f"{owner.__name__}.{key} needs a docstring, for the manual.")


if __name__ == "__main__":
    PAGE.write_text(reference(), encoding="utf-8")

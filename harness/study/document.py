"""A YAML file as plain values that remember their lines, so that every error can name one."""

import warnings
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeAlias, TypeVar

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails
from ruamel.yaml import YAML
from ruamel.yaml.error import MarkedYAMLError, ReusedAnchorWarning, YAMLError
from ruamel.yaml.nodes import MappingNode, Node, ScalarNode, SequenceNode

from synth.errors import EscuchaError, suggest

Place: TypeAlias = tuple[str | int, ...]
"""The keys and list indices that lead to a value."""

LARGEST_FILE_MB = 1
DEEPEST_NESTING = 20
MOST_VALUES = 100_000
_TOO_DEEP = f"nested deeper than the limit of {DEEPEST_NESTING} levels."

Model = TypeVar("Model", bound=BaseModel)


class YamlSyntaxError(EscuchaError):
    def __init__(self, path: Path, line: int, problem: str) -> None:
        super().__init__(
            f"{path}, line {line}: not valid YAML ({problem}). Indent with spaces, and put "
            "quotes around text that holds ': ' or starts with a symbol."
        )
        self.line = line


@dataclass
class Document:
    """Every scalar stays text, for the schema to convert: a system named `007` keeps its name."""

    path: Path
    data: Any = None
    lines: dict[Place, int] = field(default_factory=dict)

    def error(self, place: Place, message: str) -> EscuchaError:
        known = [place[:end] for end in range(len(place) + 1) if place[:end] in self.lines]
        line = f", line {self.lines[known[-1]]}" if known else ""
        key = next((f"`{part}`: " for part in reversed(place) if isinstance(part, str)), "")
        return EscuchaError(f"{self.path}{line}: {key}{message}")

    def validate(self, model: type[Model], given: Any, place: Place = ()) -> Model:
        try:
            return model.model_validate(given)
        except ValidationError as invalid:
            first = invalid.errors()[0]
            key = first.get("ctx", {}).get("key")
            inner = [part for part in (*first["loc"], key) if part not in (None, "[key]")]
            raise self.error((*place, *inner), _plain_words(first)) from None


def parse_document(path: Path, text: str) -> Document:
    document = Document(path)
    try:
        with warnings.catch_warnings(action="ignore", category=ReusedAnchorWarning):
            # Text copied from a web page is indented with no-break spaces.
            root = YAML(typ="base", pure=True).compose(text.replace("\N{NO-BREAK SPACE}", " "))
    except MarkedYAMLError as error:
        mark = error.problem_mark or error.context_mark
        raise YamlSyntaxError(path, mark.line + 1, error.problem) from None
    except YAMLError as error:
        raise EscuchaError(f"{path} is not a YAML text file: {error}".splitlines()[0]) from None
    except RecursionError:
        raise EscuchaError(f"{path} is {_TOO_DEEP}") from None
    document.data = root and _value(document, root, ())
    return document


def _value(document: Document, node: Node, place: Place) -> Any:
    """An alias is the same node again, so the limits count each use of it."""
    if len(place) > DEEPEST_NESTING:
        raise document.error(place, _TOO_DEEP)
    if len(document.lines) > MOST_VALUES:
        raise document.error(place, f"with its aliases, the file has over {MOST_VALUES} values.")
    if isinstance(node, ScalarNode):
        return None if not node.style and node.value in ("", "~", "null") else node.value
    values: dict[Any, Any] = {}
    for index, entry in enumerate(node.value):
        start, inner = entry if isinstance(node, MappingNode) else (entry, entry)
        if isinstance(node, MappingNode) and not isinstance(start, ScalarNode):
            raise document.error(place, "a key must be plain text. Put quotes around it.")
        key = start.value if isinstance(node, MappingNode) else index
        document.lines[*place, key] = start.start_mark.line + 1
        if key in values:
            raise document.error((*place, key), "the key is given twice. Remove one.")
        values[key] = _value(document, inner, (*place, key))
    if isinstance(node, SequenceNode):
        return list(values.values())
    return {**values.pop("<<"), **values} if isinstance(values.get("<<"), dict) else values


_WORDS: Mapping[str, str] = {
    "missing": "this key is required. Add it.",
    "model_type": "expected keys with values here.",
    "dict_type": "expected keys with values here.",
    "tuple_type": "expected a list, as in [one, two].",
    "list_type": "expected a list, as in [one, two].",
    "string_type": "expected text. Put quotes around text that holds braces, brackets or ': '.",
    "string_too_short": "it must not be empty.",
}


def _plain_words(error: ErrorDetails) -> str:
    given, context = error["input"], error.get("ctx", {})
    if error["type"] == "mistake":
        return error["msg"]
    if error["type"] == "too_short":
        return f"it needs at least {context['min_length']}, and has {context['actual_length']}."
    if error["type"] == "literal_error" and isinstance(given, str):
        allowed = context["expected"].split("'")[1::2]
        return f"'{given}' is not allowed. {suggest(given, allowed)}"
    said = error["msg"].removeprefix("Value error, ").split(", unable to")[0].rstrip(".")
    said = said.replace("Input should", "it should").replace("a valid ", "a ")
    return _WORDS.get(error["type"]) or said + (f", not '{given}'." if type(given) is str else ".")

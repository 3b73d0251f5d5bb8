"""A YAML file as plain values that remember their lines, so that every error can name one."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeAlias, TypeVar

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails
from ruamel.yaml import YAML, events
from ruamel.yaml.error import MarkedYAMLError, YAMLError

from synth.errors import EscuchaError, suggest

Place: TypeAlias = tuple[str | int, ...]
"""The keys and list indices that lead to a value."""

LARGEST_FILE_MB = 1
DEEPEST_NESTING = 20
MOST_VALUES = 100_000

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
        # Text copied from a web page is indented with no-break spaces.
        stream = YAML(typ="base", pure=True).parse(text.replace("\N{NO-BREAK SPACE}", " "))
        builder = _Builder(document, stream)
        for event in stream:
            if isinstance(event, events.NodeEvent):
                if document.data is not None:
                    raise builder.error(event, "a second document begins here. Remove the `---`.")
                document.data = builder.value(event, ())
    except MarkedYAMLError as error:
        mark = error.problem_mark or error.context_mark
        raise YamlSyntaxError(path, mark.line + 1, error.problem) from None
    except YAMLError as error:
        raise EscuchaError(f"{path} is not a YAML text file: {error}".splitlines()[0]) from None
    return document


class _Builder:
    """Makes values from the parser's events, within limits that aliases cannot get round."""

    def __init__(self, document: Document, stream: Iterator[Any]) -> None:
        self.document = document
        self.stream = stream
        self.anchors: dict[str, tuple[Any, int]] = {}
        self.count = 0

    def error(self, event: Any, message: str) -> EscuchaError:
        return EscuchaError(f"{self.document.path}, line {event.start_mark.line + 1}: {message}")

    def value(self, event: Any, place: Place) -> Any:
        if len(place) > DEEPEST_NESTING:
            raise self.error(event, f"nested deeper than the limit of {DEEPEST_NESTING} levels.")
        before = self.count
        if isinstance(event, events.AliasEvent):
            if event.anchor not in self.anchors:
                raise self.error(event, f"no anchor &{event.anchor} stands above this alias.")
            value, size = self.anchors[event.anchor]
            self.count += size
        else:
            self.count += 1
            value = self._node(event, place)
            if event.anchor:
                self.anchors[event.anchor] = value, self.count - before
        if self.count > MOST_VALUES:
            raise self.error(event, f"with its aliases, the file has over {MOST_VALUES} values.")
        return value

    def _node(self, event: Any, place: Place) -> Any:
        if isinstance(event, events.MappingStartEvent):
            return self._mapping(place)
        if isinstance(event, events.SequenceStartEvent):
            values: list[Any] = []
            for entry in self._entries():
                self.document.lines[*place, len(values)] = entry.start_mark.line + 1
                values.append(self.value(entry, (*place, len(values))))
            return values
        return None if not event.style and event.value in ("", "~", "null") else event.value

    def _mapping(self, place: Place) -> dict[str, Any]:
        values: dict[str, Any] = {}
        for entry in self._entries():
            if not isinstance(entry, events.ScalarEvent):
                raise self.error(entry, "a key must be plain text. Put quotes around it.")
            if entry.value in values:
                raise self.error(entry, f"the key `{entry.value}` is given twice. Remove one.")
            self.document.lines[*place, entry.value] = entry.start_mark.line + 1
            values[entry.value] = self.value(next(self.stream), (*place, entry.value))
        if isinstance(values.get("<<"), dict):
            return {**values.pop("<<"), **values}
        return values

    def _entries(self) -> Iterator[Any]:
        while not isinstance(event := next(self.stream), events.CollectionEndEvent):
            yield event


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

"""Reading a webMUSHRA configuration, as leniently as webMUSHRA does."""

import json
import re
from collections.abc import Iterator
from html.parser import HTMLParser
from pathlib import Path
from typing import Any, TypeAlias

from harness.study.document import LARGEST_FILE_MB, YamlSyntaxError, parse_document
from synth.errors import EscuchaError
from synth.files import read_text

Page: TypeAlias = dict[str, Any]

_UNQUOTED = re.compile(r"(\s*(?:- )?\w+: +)([^'\"\s].*: .*?)\s*")
_MOST_REPAIRS = 50
_BLOCK_TAGS = ("p", "br", "li", "div", "hr", "tr", "h1", "h2", "h3", "h4")


def read_config(path: Path) -> dict[str, Any]:
    """webMUSHRA's own examples have unquoted text that holds ': ', so such lines get quotes."""
    lines = read_text(path, limit_mb=LARGEST_FILE_MB).split("\n")
    for repairs in range(_MOST_REPAIRS + 1):
        try:
            config = parse_document(path, "\n".join(lines)).data
            break
        except YamlSyntaxError as error:
            match = _UNQUOTED.fullmatch(lines[min(error.line, len(lines)) - 1])
            if not match or repairs == _MOST_REPAIRS:
                raise
            lines[error.line - 1] = match[1] + json.dumps(match[2], ensure_ascii=False)
    if not isinstance(config, dict) or not isinstance(config.get("pages"), list):
        raise EscuchaError(f"{path} has no list of `pages`. Give a webMUSHRA configuration.")
    return config


def flattened(pages: list[Any]) -> Iterator[Page | str]:
    """The pages in order, with the word `random` where a shuffled group begins."""
    for entry in pages:
        if isinstance(entry, list):
            yield from flattened(entry)
        elif entry:
            yield entry


def mappings(given: object) -> list[Page]:
    return [entry for entry in given if isinstance(entry, dict)] if isinstance(given, list) else []


def plain_text(html: object) -> str:
    """The words of a page's HTML, a paragraph to each block."""
    parser = _Paragraphs()
    parser.feed(html if isinstance(html, str) else "")
    parser.close()
    return "\n\n".join(filter(None, (" ".join(one.split()) for one in parser.paragraphs)))


class _Paragraphs(HTMLParser):
    def __init__(self) -> None:
        super().__init__()
        self.paragraphs = [""]

    def handle_starttag(self, tag: str, attrs: object) -> None:
        self.handle_endtag(tag)

    def handle_endtag(self, tag: str) -> None:
        if tag in _BLOCK_TAGS:
            self.paragraphs.append("")

    def handle_data(self, data: str) -> None:
        if self.cdata_elem is None:  # Not a script or a style sheet.
            self.paragraphs[-1] += data

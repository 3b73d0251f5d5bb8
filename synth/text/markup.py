"""Telling plain text, HTML and SSML apart."""

import re
from typing import Literal, TypeAlias, get_args

from synth.errors import EscuchaError, suggest
from synth.phones import Dialect
from synth.text.document import Document
from synth.text.tables import word_class

Markup: TypeAlias = Literal["auto", "plain", "html", "ssml"]

_TAG_NAME = re.compile(r"<[/!]?([A-Za-z][\w-]*)(?:\s[^<>]{0,2000})?/?>")
_ENTITY = re.compile(r"&(?:[A-Za-z]{2,8}\d{0,2}|#\d{1,7}|#[xX][0-9a-fA-F]{1,6});")


def read_document(text: str, markup: str, dialect: Dialect) -> Document:
    if markup not in get_args(Markup):
        raise EscuchaError(f"There is no markup '{markup}'. {suggest(markup, get_args(Markup))}")
    markup = detect_markup(text) if markup == "auto" else markup
    if markup == "ssml":
        # Plain text does not wait for a parser to load.
        from synth.text.ssml import read_ssml

        return read_ssml(text, dialect)
    if markup == "html":
        from synth.text.web_pages import visible_text

        text = visible_text(text)
    document = Document()
    document.add_text(text)
    return document


def detect_markup(text: str) -> Markup:
    """Markup is told by the tags it is known to have, so that `a < b` stays text."""
    names = {name.lower() for name in _TAG_NAME.findall(text)}
    if "html" not in names and (names & word_class("ssml-tag") or re.search(r"<sub\s+alias", text)):
        return "ssml"
    known = word_class("html-block") | word_class("html-inline")
    return "html" if names & known or _ENTITY.search(text) else "plain"


def is_one_document(text: str) -> bool:
    """Whether markup spans the lines of a text, so that they cannot be read one by one."""
    first = text.lstrip().partition("\n")[0].strip()
    whole_line = first.endswith("</speak>") or re.fullmatch(r"<(\w+)[ >].*</\1>", first)
    return first.startswith("<") and not whole_line and detect_markup(text) != "plain"

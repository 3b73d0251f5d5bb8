"""The text that a browser shows of an HTML page."""

import re

from lxml.etree import HTMLParser

from synth.text.tables import word_class

_SPACE = re.compile(r"\s+")


def visible_text(page: str) -> str:
    """Blocks become paragraphs, and the cells of a table's row are joined by commas."""
    # The standard library's parser takes quadratic time on unclosed tags and comments.
    parser = HTMLParser(target=(text := _Text()), encoding="utf-8", huge_tree=True)
    parser.feed(f"<body>{page}".encode(errors="replace"))
    parser.close()
    return "".join(text.pieces)


class _Text:
    """Collects text from the events of lxml's parser."""

    def __init__(self) -> None:
        self.pieces: list[str] = []
        self._hidden_depth = 0

    def start(self, tag: str, attributes: object) -> None:
        if self._hidden_depth or tag in word_class("html-hidden"):
            self._hidden_depth += 1
        elif tag in word_class("html-block"):
            self.pieces.append("\n\n")
        elif tag == "br":
            self.pieces.append("\n")

    def end(self, tag: str) -> None:
        if self._hidden_depth:
            self._hidden_depth -= 1
        elif tag in word_class("html-block"):
            self.pieces.append("\n\n")
        elif tag in ("td", "th"):
            self.pieces.append(", ")

    def data(self, text: str) -> None:
        if not self._hidden_depth:
            self.pieces.append(_SPACE.sub(" ", text))

    def close(self) -> None:
        """lxml calls this at the end of the page."""

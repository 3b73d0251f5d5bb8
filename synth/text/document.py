"""Clean text with what its markup asked for, and the tokens that it is cut into."""

from bisect import bisect_right
from dataclasses import dataclass, field

from synth.text.cleaning import clean
from synth.text.sentence import PLAIN, Style

PLACEHOLDER = "\ufffc"
"""Stands in the text for an `Insert`. Cleaning removes any that a user typed."""
BREAK = "|"


@dataclass(slots=True)
class Token:
    """A word in lower case, or a mark: `. , ; : ? ! ¿ ¡ … —`, `¶` for a paragraph, or `BREAK`."""

    text: str
    capital: bool = False
    cited: bool = False
    """Whether it is the name of a letter, or a word in quotes: a noun, whatever it looks like."""
    pronunciation: str = ""
    """A respelling, or IPA between slashes, that overrides the rules."""
    pause_ms: float | None = None
    style: Style = PLAIN
    start: int = 0
    end: int = 0
    is_word: bool = True


def mark(text: str, pause_ms: float | None = None) -> Token:
    return Token(text, pause_ms=pause_ms, is_word=False)


@dataclass(frozen=True, slots=True)
class Insert:
    """Tokens that markup has already settled."""

    written: str
    tokens: list[Token]


@dataclass
class Document:
    inserts: dict[int, Insert] = field(default_factory=dict)
    skipped: list[str] = field(default_factory=list)
    _pieces: list[str] = field(default_factory=list)
    _starts: list[int] = field(default_factory=list)
    _styles: list[Style] = field(default_factory=list)
    _length: int = 0

    @property
    def text(self) -> str:
        if len(self._pieces) != 1:
            self._pieces = ["".join(self._pieces)]
        return self._pieces[0]

    def add_text(self, text: str, style: Style = PLAIN) -> None:
        self._append(self.cleaned(text), style)

    def add_insert(self, insert: Insert, style: Style = PLAIN) -> None:
        self.inserts[self._length] = insert
        self._append(PLACEHOLDER, style)

    def cleaned(self, text: str) -> str:
        """Clean a text, and note what it loses."""
        text, skipped = clean(text)
        self.skipped += skipped
        return text

    @property
    def is_styled(self) -> bool:
        return any(style != PLAIN for style in self._styles)

    def style_at(self, position: int) -> Style:
        return self._styles[bisect_right(self._starts, position) - 1]

    def written(self, start: int, end: int) -> str:
        """A stretch of the text, for people to read."""
        text = self.text[start:end]
        if PLACEHOLDER in text:
            text = "".join(
                self.inserts[at].written if character == PLACEHOLDER else character
                for at, character in enumerate(text, start)
            )
        return " ".join(text.split())

    def _append(self, text: str, style: Style) -> None:
        self._pieces.append(text)
        self._starts.append(self._length)
        self._styles.append(style)
        self._length += len(text)

"""From clean text to the words and punctuation marks that are said."""

import re
from collections import deque
from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache

from synth.phones import Dialect
from synth.text.document import PLACEHOLDER, Document, Token, mark
from synth.text.expansion.numbers import roman_value
from synth.text.expansion.readers import expand_at, triggers
from synth.text.expansion.site import LETTER, LOWER, UPPER, Site, spelt
from synth.text.pronunciations import Pronunciations
from synth.text.sentence import PLAIN
from synth.text.tables import mapping, word_class

LONGEST_WORD = 30
_SHORT_LINE = 45
_WORD = rf"{LETTER}{{1,{LONGEST_WORD}}}(?:'{LETTER}{{1,12}})?"
# Most words are plain: nothing about their letters or what touches them calls for a reader.
_PLAIN = (
    rf"(?:[{UPPER}]?[{LOWER}]{{2,{LONGEST_WORD - 1}}}|[ay](?= [{LOWER}]{{2}}))"
    r"(?=[ \n,;?!)]|[.:](?!\S)|$)"
)
_NEXT = re.compile(
    rf" ?(?:(?P<plain>{_PLAIN})|(?P<word>{_WORD})|(?P<mark>[,;?!¿¡)]|\.(?= ))"
    r"|(?P<lines>\n\s*)|(?P<sign>\.+|.))"
)
_JOINED = re.compile(r"\w-\w")
_BULLET = re.compile(r"[-*—•] |\d{1,2}[.)] ")
_VOWEL = re.compile("[aeiouyáéíóúü]")
_DRAWN_OUT = re.compile(r"(.)\1{2,}")
_MARKS = {".": ".", ",": ",", ";": ";", ":": ":", "?": "?", "!": "!", "¿": "¿", "¡": "¡"}
_MARKS |= dict.fromkeys("()[]{}—•", "—")


class _Scanner:
    def __init__(self, document: Document, dialect: Dialect, own: Pronunciations) -> None:
        self.document, self.dialect, self.own = document, dialect, own
        self.text = document.text
        self.recent = deque([mark("")] * 3, maxlen=3)

    def tokens(self) -> Iterator[Token]:
        position, plain_style = 0, not self.document.is_styled
        while match := _NEXT.match(self.text, position):
            start = match.start(match.lastindex or 0)
            found, position = self._read(match, start)
            for token in found:
                token.start, token.end = start, position
                token.style = PLAIN if plain_style else self.document.style_at(start)
                self.recent.appendleft(token)
                yield token

    def _read(self, match: re.Match[str], start: int) -> tuple[list[Token], int]:
        if self.own.words and (own := self.own.at(self.text, start)):
            return own
        kind = match.lastgroup
        if kind == "plain" and (word := self._ordinary(match[kind])):
            return [Token(word, match[kind][0] != word[0])], match.end()
        if kind == "mark":
            return [mark(_MARKS[match[kind]])], match.end()
        if kind == "lines":
            return self._line_end(match), match.end()
        if expanded := expand_at(self.text, start, self._site()):
            return said_tokens(expanded[0], capital=self.text[start].isupper()), expanded[1]
        if kind in ("plain", "word"):
            return self._word(start, match.end()), match.end()
        return self._sign(match[kind or 0], start), match.end()

    def _ordinary(self, written: str) -> str:
        """A plain word as it is said, or nothing if a reader must see it after all."""
        word, before = _plain_word(written), self.recent[0].text
        if before in word_class("numbered") and roman_value(word.upper()):
            return ""
        return "" if before == "la" and len(word) == 1 else word

    def _site(self) -> Site:
        before = tuple([token.text if token.is_word else "" for token in self.recent])
        return Site(self.dialect, before, self.recent[0].capital)

    def _word(self, start: int, end: int) -> list[Token]:
        word = self.text[start:end].lower().replace("'", "")
        if not _VOWEL.search(word):
            return said_tokens(spelt(word))
        quoted = self.text[start - 1 : start] == '"' == self.text[end : end + 1]
        cited = quoted and word in word_class("unstressed")
        return [Token(_DRAWN_OUT.sub(r"\1", word), self.text[start].isupper(), cited)]

    def _sign(self, sign: str, start: int) -> list[Token]:
        if sign == PLACEHOLDER:
            return [replace(token) for token in self.document.inserts[start].tokens]
        if sign[0] == ".":
            return [mark("." if sign == "." else "…")]
        if sign == "-":
            joins = start > 0 and _JOINED.match(self.text, start - 1)
            return [] if joins else [mark("—")]
        return (
            [mark(_MARKS[sign])]
            if sign in _MARKS
            else said_tokens(mapping("symbols").get(sign, ""))
        )

    def _line_end(self, match: re.Match[str]) -> list[Token]:
        """A line break ends a heading or an item of a list, but not a line that merely wrapped."""
        if match[0].count("\n") > 1:
            return [mark("¶")]
        start, end, last = match.start(), match.end(), self.recent[0]
        if not last.is_word or last.text in word_class("unstressed"):
            return []
        short = start < _SHORT_LINE or "\n" in self.text[start - _SHORT_LINE : start]
        heading = short and self.text[end : end + 1].isupper()
        return [mark(".")] if heading or _BULLET.match(self.text, end) else []


def tokenise(document: Document, dialect: Dialect, own: Pronunciations) -> Iterator[Token]:
    return _Scanner(document, dialect, own).tokens()


def said_tokens(words: str, *, capital: bool = False) -> list[Token]:
    """The tokens for what a reader gave."""
    return [
        Token(word.lower(), capital, word.isupper()) if word.isalpha() else mark(word)
        for word in words.split()
    ]


@lru_cache(maxsize=1 << 16)
def _plain_word(written: str) -> str:
    word = written.lower()
    return (
        word
        if word not in triggers() and _VOWEL.search(word) and not _DRAWN_OUT.search(word)
        else ""
    )

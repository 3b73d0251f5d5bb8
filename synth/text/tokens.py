"""From clean text to the words and punctuation marks that are said."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace

from synth.phones import Dialect
from synth.text.document import PLACEHOLDER, Document, Token
from synth.text.expansion.numbers import roman_value
from synth.text.expansion.readers import expand_at, triggers
from synth.text.expansion.site import LETTER, LOWER, UPPER, Site, spelt
from synth.text.pronunciations import Pronunciations
from synth.text.tables import mapping, word_class

LONGEST_WORD = 30
_SHORT_LINE = 45
_WORD = rf"{LETTER}{{1,{LONGEST_WORD}}}(?:'{LETTER}{{1,12}})?"
# Most words are plain: nothing about their letters or what touches them calls for a reader.
_PLAIN = (
    rf"(?:[{UPPER}]?[{LOWER}]{{2,{LONGEST_WORD - 1}}}|[ay](?= [{LOWER}]{{2}}))"
    r"(?=[ \n,;?!\")]|[.:](?!\S)|$)"
)
_NEXT = re.compile(
    rf" ?(?:(?P<plain>{_PLAIN})|(?P<word>{_WORD})|(?P<lines>\n\s*)|(?P<dots>\.{{2,}})|.)"
)
_BULLET = re.compile(r"[-*—•] |\d{1,2}[.)] ")
_VOWEL = re.compile("[aeiouyáéíóúü]")
_DRAWN_OUT = re.compile(r"(.)\1{2,}")
_MARKS = {".": ".", ",": ",", ";": ";", ":": ":", "?": "?", "!": "!", "¿": "¿", "¡": "¡"}
_MARKS |= dict.fromkeys("()[]{}—•", "—")


@dataclass
class _Scanner:
    document: Document
    dialect: Dialect
    own: Pronunciations

    def __post_init__(self) -> None:
        self.text = self.document.text
        self.recent = [Token("")] * 3

    def tokens(self) -> Iterator[Token]:
        position = 0
        while match := _NEXT.match(self.text, position):
            start = match.start() + (len(match[0]) > 1 and match[0][0] == " ")
            found, position = self._read(match, start)
            style = self.document.style_at(start)
            for token in found:
                token.start, token.end, token.style = start, position, style
                self.recent = [token, self.recent[0], self.recent[1]]
                yield token

    def _read(self, match: re.Match[str], start: int) -> tuple[list[Token], int]:
        if self.own and (own := self.own.at(self.text, start)):
            return own
        written = match["plain"] or match["word"]
        word = written.lower().replace("'", "") if written else ""
        ordinary = match["plain"] and word not in triggers()
        if ordinary and self.recent[0].text in word_class("numbered"):
            ordinary = not roman_value(word.upper())
        elif len(word) == 1 and self.recent[0].text == "la":
            ordinary = False
        if (
            not ordinary
            and not match["lines"]
            and (expanded := expand_at(self.text, start, self._site()))
        ):
            return said_tokens(expanded[0], capital=self.text[start].isupper()), expanded[1]
        if not word:
            return self._not_word(match, start), match.end()
        if not _VOWEL.search(word):
            return said_tokens(spelt(word)), match.end()
        quoted = self.text[start - 1 : start] == '"' == self.text[match.end() : match.end() + 1]
        cited = quoted and word in word_class("unstressed")
        return [Token(_DRAWN_OUT.sub(r"\1", word), written[0].isupper(), cited)], match.end()

    def _site(self) -> Site:
        before = tuple(token.text if token.is_word else "" for token in self.recent)
        return Site(self.dialect, before, self.recent[0].capital)

    def _not_word(self, match: re.Match[str], start: int) -> list[Token]:
        character = self.text[start]
        if character == PLACEHOLDER:
            return [replace(token) for token in self.document.inserts[start].tokens]
        if match["lines"]:
            return self._line_end(match)
        if match["dots"]:
            return [Token("…")]
        if (
            character == "-"
            and not self.text[max(start - 1, 0) : start + 2].replace("-", "", 1).isalnum()
        ):
            return [Token("—")]
        if character in _MARKS:
            return [Token(_MARKS[character])]
        return said_tokens(mapping("symbols").get(character, ""))

    def _line_end(self, match: re.Match[str]) -> list[Token]:
        """A line break ends a heading or an item of a list, but not a line that merely wrapped."""
        if match[0].count("\n") > 1:
            return [Token("¶")]
        start, last = match.start(), self.recent[0]
        short = start < _SHORT_LINE or "\n" in self.text[start - _SHORT_LINE : start]
        heading = short and self.text[match.end() : match.end() + 1].isupper()
        if (
            last.is_word
            and last.text not in word_class("unstressed")
            and (heading or _BULLET.match(self.text, match.end()))
        ):
            return [Token(".")]
        return []


def tokenise(document: Document, dialect: Dialect, own: Pronunciations) -> Iterator[Token]:
    return _Scanner(document, dialect, own).tokens()


def said_tokens(words: str, *, capital: bool = False) -> list[Token]:
    """The tokens for what a reader gave."""
    return [Token(word.lower(), capital, cited=word.isupper()) for word in words.split()]

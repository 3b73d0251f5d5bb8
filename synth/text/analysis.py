"""The stages of text analysis, in order."""

import re
import unicodedata
from collections.abc import Iterator, Mapping
from dataclasses import replace

from synth.errors import EscuchaError
from synth.phones import Dialect
from synth.text.connected import connect
from synth.text.numbers import LONGEST_NUMBER, cardinal, digits
from synth.text.sentence import IntonationGroup, Kind, Sentence, Word
from synth.text.spelling import read_spelling
from synth.text.tables import mapping, word_class


def analyse(
    text: str,
    *,
    dialect: Dialect = "es-419",
    pronunciations: Mapping[str, str] | None = None,
    markup: str = "auto",
) -> tuple[Sentence, ...]:
    """The sentences of a text, ready to be said."""
    return tuple(
        iter_sentences(text, dialect=dialect, pronunciations=pronunciations, markup=markup)
    )


def iter_sentences(
    text: str,
    *,
    dialect: Dialect = "es-419",
    pronunciations: Mapping[str, str] | None = None,
    markup: str = "auto",
) -> Iterator[Sentence]:
    """The same, one at a time."""
    said = False
    for source in re.findall(r"[^.?!]+[.?!]*", unicodedata.normalize("NFC", text)):
        phrases = [
            _words(part, dialect, pronunciations or {}) for part in re.split("[,;:()]", source)
        ]
        if phrases := [phrase for phrase in phrases if phrase]:
            kind = _kind(source, phrases[0])
            groups = [IntonationGroup(words, "continuation", "minor") for words in phrases[:-1]]
            yield Sentence(
                source.strip(), kind, (*groups, IntonationGroup(phrases[-1], kind, "sentence"))
            )
            said = True
    if not said:
        raise EscuchaError("There is nothing to say. Give a text with Spanish words or numbers.")


def _kind(source: str, words: tuple[Word, ...]) -> Kind:
    if "?" in source:
        asks = any(word.spelling in word_class("question") for word in words[:2])
        return "wh-question" if asks else "yes-no-question"
    return "exclamation" if "!" in source else "statement"


def _words(phrase: str, dialect: Dialect, pronunciations: Mapping[str, str]) -> tuple[Word, ...]:
    spellings: list[str] = []
    for token in re.findall("[0-9]+|[a-záéíóúüñ]+", phrase.lower()):
        if token.isdigit():
            token = cardinal(int(token)) if len(token) <= LONGEST_NUMBER else digits(token)
        elif token != "y" and not re.search("[aeiouáéíóú]", token):
            token = " ".join(mapping("alphabet").get(letter, "u") for letter in token)
        spellings += pronunciations.get(token, token).split()
    words = []
    for index, spelling in enumerate(spellings, 1):
        syllables = read_spelling(spelling, dialect)
        if spelling in word_class("unstressed") and index < len(spellings):
            syllables = tuple(replace(syllable, stressed=False) for syllable in syllables)
        words.append(Word(spelling, "X", syllables))
    return connect(words)

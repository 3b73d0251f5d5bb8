"""From the tokens of a sentence to its phrases of tagged, transcribed and stressed words."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cache, lru_cache

from synth.phones import Dialect
from synth.text.document import BREAK, Token
from synth.text.lexicon import pronounce
from synth.text.sentence import PLAIN, Word
from synth.text.tables import word_class
from synth.text.tagging import tag

_CONTENT = ("NOUN", "PROPN", "ADJ", "VERB", "AUX")


@dataclass(slots=True)
class Phrase:
    """The words between two punctuation marks."""

    words: list[Word] = field(default_factory=list)
    marks: str = ""
    """All the marks that follow it."""
    pause_ms: float | None = None


def phrases(tokens: Sequence[Token], dialect: Dialect) -> list[Phrase]:
    """The phrases of a sentence that starts with a word."""
    found = [Phrase()]
    spoken = [token for token in tokens if token.text != BREAK]
    tags, weak = tag(spoken), _weak_words()
    index = 0
    phrase = found[0]
    for token in tokens:
        if token.is_word:
            if phrase.marks and not _leans_forward(phrase):
                found.append(phrase := Phrase())
            stressed = token.text not in weak or _is_stressed(spoken, tags, index)
            word = _word(token.text, tags[index], dialect, token.pronunciation, stressed)
            phrase.words.append(word if token.style is PLAIN else word._replace(style=token.style))
            phrase.marks = ""
        else:
            phrase.marks += token.text
            if token.pause_ms is not None:
                phrase.pause_ms = (phrase.pause_ms or 0) + token.pause_ms
        index += token.text != BREAK
    return found


@lru_cache(maxsize=1 << 16)
def _word(spelling: str, pos: str, dialect: Dialect, own: str, stressed: bool) -> Word:
    syllables = pronounce(spelling, dialect, own)
    return Word(
        spelling,
        pos,
        syllables if stressed else tuple(s._replace(stressed=False) for s in syllables),
    )


@cache
def _weak_words() -> frozenset[str]:
    return word_class("unstressed") | word_class("form-of-address")


def with_a_stress(words: Sequence[Word], dialect: Dialect) -> Sequence[Word]:
    """Words said by themselves need a stress, and the last one takes it."""
    if any(word.stress is not None for word in reversed(words)):
        return words
    last = words[-1]
    place = Word("", "", pronounce(last.spelling, dialect)).stress or 0
    syllables = tuple(
        syllable._replace(stressed=index == min(place, len(last.syllables) - 1))
        for index, syllable in enumerate(last.syllables)
    )
    return [*words[:-1], last._replace(syllables=syllables)]


def _leans_forward(phrase: Phrase) -> bool:
    """`y, sin embargo`: one unstressed syllable makes no phrase, comma or not."""
    first = phrase.words[0]
    alone = len(phrase.words) == 1 == len(first.syllables) and first.stress is None
    return alone and BREAK not in phrase.marks and phrase.marks[0] in ",¿¡—"


def _is_stressed(tokens: Sequence[Token], tags: Sequence[str], index: int) -> bool:
    token = tokens[index]
    last = index + 1 == len(tokens)
    if token.text in word_class("form-of-address"):
        return last or tags[index + 1] != "PROPN"
    ends_sentence = last or tokens[index + 1].text in (".", "?", "!")
    if token.cited or token.style.emphasis > 0 or ends_sentence or tags[index] in _CONTENT:
        return True
    # An article makes a stressed pronoun of `cual` and the possessives: el cual, la nuestra.
    may_be = index > 0 and token.text in word_class("stressed-after-article")
    return may_be and tokens[index - 1].text in word_class("article")

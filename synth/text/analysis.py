"""The stages of text analysis, in order."""

import logging
from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import chain, pairwise
from typing import get_args

from synth.errors import EscuchaError, suggest
from synth.phones import Dialect
from synth.text.cleaning import name_skipped
from synth.text.document import Document, Token
from synth.text.markup import read_document
from synth.text.pronunciations import Pronunciations
from synth.text.sentence import Sentence
from synth.text.sentences import split_sentences
from synth.text.tokens import tokenise
from synth.text.tunes import intonation_groups
from synth.text.words import phrases

logger = logging.getLogger(__name__)


class NothingToSayError(EscuchaError):
    """The text has no word that can be read."""

    def __init__(self, skipped: str = "") -> None:
        super().__init__(skipped)
        self.skipped = skipped

    def __str__(self) -> str:
        return f"There is nothing to say. {self.skipped}Give Spanish words or numbers."


def analyse(
    text: str,
    *,
    dialect: Dialect = "es-419",
    pronunciations: Mapping[str, str] | None = None,
    markup: str = "auto",
) -> tuple[Sentence, ...]:
    """The sentences of plain text, HTML or SSML, ready to be said.

    `pronunciations` maps a word to a respelling (`guasap`) or to IPA between slashes.
    """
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
    """The same as `analyse`, but a sentence at a time."""
    if dialect not in get_args(Dialect):
        raise EscuchaError(
            f"There is no dialect '{dialect}'. {suggest(dialect, get_args(Dialect))}"
        )
    own = Pronunciations(pronunciations or {})
    document = read_document(text, markup, dialect)
    sentences = split_sentences(tokenise(document, dialect, own))
    first = next(sentences, None)
    skipped = (
        f"Skipped what cannot be read: {name_skipped(document.skipped)}. "
        if document.skipped
        else ""
    )
    if first is None:
        raise NothingToSayError(skipped)
    if skipped:
        logger.warning(skipped.strip())
    for tokens, following in pairwise(chain([first], sentences, [[]])):
        yield _sentence(tokens, document, dialect, last=not following)


def _sentence(tokens: list[Token], document: Document, dialect: Dialect, *, last: bool) -> Sentence:
    first_word = next(index for index, token in enumerate(tokens) if token.is_word)
    lead_ms = sum(token.pause_ms or 0.0 for token in tokens[:first_word])
    kind, groups = intonation_groups(phrases(tokens[first_word:], dialect), dialect)
    if last:
        groups[-1] = replace(groups[-1], pause="end")
    return Sentence(document.written(tokens[0].start, tokens[-1].end), kind, tuple(groups), lead_ms)

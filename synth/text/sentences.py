"""Cutting a stream of tokens into sentences."""

from collections.abc import Iterable, Iterator

from synth.text.document import Token

LONGEST_SENTENCE = 150
"""Tokens. A longer one ends at its next mark, or at twice this, so that memory stays bounded."""
_OPENERS = ("¿", "¡")


def split_sentences(tokens: Iterable[Token]) -> Iterator[list[Token]]:
    """Each has a word. The marks between two sentences go with the first, except `¿` and `¡`."""
    sentence: list[Token] = []
    marks: list[Token] = []
    for token in tokens:
        if not token.is_word:
            marks.append(token)
            continue
        if (
            sentence
            and (marks or len(sentence) > LONGEST_SENTENCE)
            and _ends(sentence, marks, token)
        ):
            opening = next(
                (at for at, mark in enumerate(marks) if mark.text in _OPENERS), len(marks)
            )
            yield sentence + marks[:opening]
            sentence, marks = [], marks[opening:]
        sentence += [*marks, token]
        marks = []
    if sentence:
        yield sentence + marks


def _ends(sentence: list[Token], marks: list[Token], following: Token) -> bool:
    between = "".join(mark.text for mark in marks)
    if "¶" in between or len(sentence) > LONGEST_SENTENCE * (1 if marks else 2):
        return True
    closing = between.rstrip("¿¡—|")[-1:]
    # After these, a small letter goes on with the sentence: —¿Vienes? —preguntó.
    return closing == "." or (
        closing in ("?", "!", "…")
        and (following.capital or (closing != "…" and between[-1] in _OPENERS))
    )

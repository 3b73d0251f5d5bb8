"""Comparing what a listener typed with the sentence that was spoken."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from difflib import SequenceMatcher, get_close_matches
from typing import get_args

import jiwer

from harness.core.languages import is_spanish
from synth.text.expansion.numbers import Form as Agreement
from synth.text.expansion.numbers import cardinal, digits

# Spanish spelling to one letter per phoneme, with seseo and yeísmo, applied in order.
# Written accents go too: listeners leave them out, and that is no fault of hearing.
_SPANISH_SOUNDS = [
    (re.compile(spelling), sound)
    for spelling, sound in {
        "á": "a", "é": "e", "í": "i", "ó": "o", "ú": "u",
        "ch": "ʧ", "x": "ks", "c(?=[ei])|z": "s", "qu(?=[ei])|[cq]": "k",
        "g(?=[ei])": "j", "gu(?=[ei])": "g", "ü": "u", "v": "b",
        "y(?![aeiou])": "i", "ll|^hi(?=[aeo])": "y", "^r|rr|(?<=[lns])r": "R", "h": "",
    }.items()
]  # fmt: skip

_NUMBER = re.compile(
    r"(?<!\w)([1-9]\d{0,2}(?:[.\u00a0\u202f]\d{3}){1,4}|\d{1,15})(?:,(\d{1,6}))?(?!\w)( ?%)?"
)

Words = tuple[str, ...]


@dataclass(frozen=True)
class Comparison:
    words_right: int
    """Words of the sentence that were typed, in any order."""
    words: int
    word_edits: int
    """The fewest words to insert, delete or replace."""
    phones: int | None
    """Phonemes in the sentence. Only Spanish spelling tells them."""
    phone_edits: int | None


def compare_transcript(
    reference: str, typed: str, *, language: str = "", accept: Iterable[str] = ()
) -> Comparison:
    """Count errors, forgiving case, punctuation, accepted spellings, and Spanish homophones
    and digits.

    An entry of `accept` is `word=spelling`, or a spelling of the word most like it, or the whole
    sentence spelt another way.
    """
    spanish = is_spanish(language)
    if spanish:
        reference, typed = _spelt_out(reference, typed), _spelt_out(typed, reference)
    spoken, heard = _words(reference, spanish), _words(typed, spanish)
    for entry in accept:
        for proper, variant in _variants(spoken, entry, spanish):
            heard = _respelt(heard, spoken, proper, variant)
    phones = "".join(spoken)
    return Comparison(
        words_right=(Counter(spoken) & Counter(heard)).total(),
        words=len(spoken),
        word_edits=_edits(spoken, heard),
        phones=len(phones) if spanish else None,
        phone_edits=_edits(phones, "".join(heard)) if spanish else None,
    )


def _spelt_out(text: str, other: str) -> str:
    """A Spanish text with its numbers in words, each in the gender that the other text has."""

    def in_words(number: re.Match[str]) -> str:
        whole, heard = int(re.sub(r"\D", "", number[1])), set(_words(other, spanish=True))
        forms = [cardinal(whole, form) for form in get_args(Agreement)]
        best = min(forms, key=lambda form: len(set(_words(form, spanish=True)) - heard))
        if decimals := number[2]:
            best += " coma " + (digits(decimals) if decimals[0] == "0" else cardinal(int(decimals)))
        return f"{best} por ciento" if number[3] else best

    return _NUMBER.sub(in_words, text)


def _words(text: str, spanish: bool) -> Words:
    text = unicodedata.normalize("NFKC", text).casefold().replace("’", "'")
    # Marks count as letters: without them, words in Indic scripts would fall apart.
    kept = (c if c == "'" or unicodedata.category(c)[0] in "LMN" else " " for c in text)
    words = (word.strip("'") for word in "".join(kept).split())
    return tuple(filter(None, map(_spanish_sounds, words) if spanish else words))


def _spanish_sounds(word: str) -> str:
    for spelling, sound in _SPANISH_SOUNDS:
        word = spelling.sub(sound, word)
    return word


def _variants(spoken: Words, entry: str, spanish: bool) -> Iterator[tuple[Words, Words]]:
    """The stretches of the sentence that an entry spells otherwise, each with that spelling."""
    proper, stated, spelling = entry.rpartition("=")
    if spanish:
        proper, spelling = _spelt_out(proper, ""), _spelt_out(spelling, "")
    variant = _words(spelling, spanish)
    if stated:
        yield _words(proper, spanish), variant
    elif len(variant) > len(spoken) / 2:
        for change, i, j, k, m in SequenceMatcher(None, spoken, variant).get_opcodes():
            if change == "replace" and j - i == m - k:
                yield from zip(zip(spoken[i:j]), zip(variant[k:m]), strict=True)
            elif change == "replace":
                yield spoken[i:j], variant[k:m]
    else:
        yield tuple(get_close_matches("".join(variant), spoken, n=1, cutoff=0)), variant


def _respelt(heard: Words, spoken: Words, proper: Words, variant: Words) -> Words:
    pattern = rf"(?<!\S){re.escape(' '.join(variant))}(?!\S)"
    if not variant or re.search(pattern, " ".join(spoken)):
        return heard
    return tuple(re.sub(pattern, " ".join(proper), " ".join(heard)).split())


def _edits(spoken: Sequence[str], heard: Sequence[str]) -> int:
    if not spoken or not heard:
        return len(spoken) + len(heard)
    alignment = jiwer.process_words(" ".join(spoken), " ".join(heard))
    return alignment.substitutions + alignment.deletions + alignment.insertions

"""Grammatical sentences that make no sense, so that no word can be guessed."""

import re
import tomllib
from collections.abc import Iterator
from importlib.resources import files
from itertools import cycle, islice
from random import Random
from typing import get_args

from harness.core.schema import Language
from synth.morphology import load_language, noun_agreement

_GRAMMARS = {
    code: tomllib.loads((files(__package__) / "items" / code / "nonsense.toml").read_text("utf-8"))
    for code in get_args(Language)
}
FRAMES: tuple[str, ...] = tuple(_GRAMMARS["es"]["frames"])
"""Their names, which are the same in every language."""
MOST_PER_FRAME = 1000

_SLOT = re.compile(r"[A-Z][a-z]+")
_PRESENT = "Vmip3s"
_VERBS = {
    "Transitive": ("Transitive", _PRESENT),
    "Intransitive": ("Intransitive", _PRESENT),
    "Imperative": ("Transitive", "Vmm-2s"),
}
_ARTICLES = {"El": ("el", "Td-"), "Un": ("un", "Ti-")}

Decks = dict[str, Iterator[str]]


def nonsense_sentences(count: int, seed: int, language: Language = "es") -> list[tuple[str, str]]:
    """Pairs of frame and sentence, the frames taking turns."""
    random, grammar = Random(seed), _GRAMMARS[language]
    decks = {name: _deck(words.split(), random) for name, words in grammar["words"].items()}
    fill = _inflected if language == "es" else _as_listed
    return [
        (name, _capitalised(fill(grammar["frames"][name], decks)))
        for name in islice(cycle(FRAMES), count)
    ]


def _deck(words: list[str], random: Random) -> Iterator[str]:
    """No word comes again until all have been used: a listener would be ready for it."""
    while True:
        yield from random.sample(words, len(words))


def _capitalised(sentence: str) -> str:
    return re.sub(r"\w", lambda first: first[0].upper(), sentence, count=1)


def _as_listed(frame: str, decks: Decks) -> str:
    return _SLOT.sub(lambda slot: next(decks[slot[0]]), frame)


def _inflected(frame: str, decks: Decks) -> str:
    spanish = load_language("spa")
    nouns = [next(decks["Noun"]) for _ in range(frame.count("Noun"))]

    def word(slot: re.Match[str]) -> str:
        name, before = slot[0], frame.count("Noun", 0, slot.start())
        if name in _ARTICLES:
            lemma, tag = _ARTICLES[name]
            return spanish.inflect(lemma, tag + _agreement(nouns[before]))
        if name == "Adjective":
            return spanish.inflect(next(decks[name]), "Afp" + _agreement(nouns[before - 1]))
        if name in _VERBS:
            deck, tag = _VERBS[name]
            return spanish.inflect(next(decks[deck]), tag)
        return nouns[before] if name == "Noun" else next(decks[name])

    return _SLOT.sub(word, frame)


def _agreement(noun: str) -> str:
    return "".join(noun_agreement(noun) or "ms")

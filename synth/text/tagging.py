"""Parts of speech: the cheapest path through each word's readings."""

import math
from collections.abc import Sequence
from functools import cache, lru_cache
from typing import TypeAlias

from synth.text.document import Token
from synth.text.readings import AGREEING, Readings, is_closed, readings
from synth.text.tables import rows, word_class

_Path: TypeAlias = "tuple[float, str, _Path | None]"
"""Its cost, its last state, and the path before that."""

_EDGE: Readings = (("EDGE", 0.0),)
_NAME: Readings = (("PROPN", 0.0),)
_CITED: Readings = (("NOUN --", 0.0),)
_DISAGREEMENT = 3.0
_NO_VERB = 3.0
_UNIVERSAL = {
    "CLITIC": "PRON",
    "REL": "PRON",
    "INF": "VERB",
    "PART": "VERB",
    "HABER": "AUX",
    "MODAL": "AUX",
}


def tag(tokens: Sequence[Token]) -> list[str]:
    """A Universal Dependencies tag for each token of a sentence; `EDGE` for punctuation."""
    options = _options(tokens)
    tags = _cheapest(options)
    if tokens[-1].text in (".", "?", "!") and "VERB" not in tags and "AUX" not in tags:
        # A sentence wants a verb, which tips `como` and `bajo`: Como mucho pan.
        for index, token in enumerate(tokens):
            if token.text in word_class("unstressed"):
                options[index] = tuple((s, c - _NO_VERB * (s == "VERB")) for s, c in options[index])
        tags = _cheapest(options)
    return tags


def _cheapest(words: Sequence[Readings]) -> list[str]:
    costs = _transitions()
    paths: list[_Path] = [(0.0, "EDGE", None)]
    for options in (*words, _EDGE):
        extended: list[_Path] = []
        for state, own_cost in options:
            into, least, best = costs[state], math.inf, paths[0]
            for path in paths:
                if (cost := path[0] + into[path[1]]) < least:
                    least, best = cost, path
            extended.append((least + own_cost, state, best))
        paths = extended
    return _tags(paths[0])[1:-1]


def _tags(path: "_Path | None") -> list[str]:
    tags = []
    while path:
        tags.append(_universal(path[1]))
        path = path[2]
    return tags[::-1]


@cache
def _universal(state: str) -> str:
    return _UNIVERSAL.get(state) or state.split()[0]


def _options(tokens: Sequence[Token]) -> list[Readings]:
    # Capitals say nothing where every word has one.
    telling = not all(token.capital for token in tokens if len(token.text) > 3)
    options: list[Readings] = []
    opens = True
    for token in tokens:
        if not token.is_word:
            options.append(_EDGE)
        elif token.capital and telling:
            options.append(_NAME if token.cited else _capitalised(token.text, opens))
        else:
            options.append(_CITED if token.cited else readings(token.text))
        opens = not token.is_word and token.text not in ",;"
    return options


@lru_cache(maxsize=1 << 14)
def _capitalised(word: str, opens_sentence: bool) -> Readings:
    if opens_sentence:
        return readings(word) if is_closed(word) else (*readings(word), ("PROPN", 1.0))
    return readings(word) if word in word_class("unstressed") else _NAME


@cache
def _transitions() -> dict[str, dict[str, float]]:
    """For each state, the cost of coming into it from each other."""
    header, *table = (row[0].split() for row in rows("transitions"))
    costs = {row[0]: dict(zip(header, map(float, row[1:]), strict=True)) for row in table}
    features = [f" {gender}{number}" for gender in "mf-" for number in "sp-"]
    states = [(name, f) for name in header for f in (features if name in AGREEING else [""])]
    return {
        after + its: {
            before + own: costs[before][after] + _disagreement(before, own, after, its)
            for before, own in states
        }
        for after, its in states
    }


def _disagreement(before: str, features: str, after: str, others: str) -> float:
    if after == "DET" or before == after == "NOUN":
        return 0.0
    pairs = zip(features, others, strict=False)
    return _DISAGREEMENT * sum(one != other and "-" not in (one, other) for one, other in pairs)

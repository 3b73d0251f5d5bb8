"""Parts of speech: the cheapest path through each word's readings."""

import math
from collections.abc import Sequence
from functools import cache, lru_cache
from typing import TypeAlias

from synth.text.document import Token
from synth.text.readings import NAME, Readings, State, is_closed, readings
from synth.text.tables import rows, word_class

_Path: TypeAlias = "tuple[float, State, _Path | None]"
"""Its cost, its last state, and the path before that."""

_EDGE = State("EDGE")
_CITED = State("NOUN")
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
        small = word_class("unstressed")
        tags = _cheapest(
            [
                _favouring_verb(each) if token.text in small else each
                for token, each in zip(tokens, options, strict=True)
            ]
        )
    return tags


def _favouring_verb(options: Readings) -> Readings:
    return tuple((state, cost - _NO_VERB * (state.category == "VERB")) for state, cost in options)


def _cheapest(words: Sequence[Readings]) -> list[str]:
    paths: list[_Path] = [(0.0, _EDGE, None)]
    for options in (*words, ((_EDGE, 0.0),)):
        paths = [_extended(paths, state, cost) for state, cost in options]
    categories = []
    path = paths[0][2]
    while path and path[2]:
        categories.append(_UNIVERSAL.get(path[1].category, path[1].category))
        path = path[2]
    return categories[::-1]


def _extended(paths: list[_Path], state: State, own_cost: float) -> _Path:
    least, best = math.inf, paths[0]
    for path in paths:
        if (cost := path[0] + _transition(path[1], state)) < least:
            least, best = cost, path
    return least + own_cost, state, best


def _options(tokens: Sequence[Token]) -> list[Readings]:
    # Capitals say nothing where every word has one.
    telling = not all(token.capital for token in tokens if len(token.text) > 3)
    options: list[Readings] = []
    opens = True
    for token in tokens:
        if not token.is_word:
            options.append(((_EDGE, 0.0),))
            opens = opens or token.text not in ",;"
            continue
        if token.cited:
            options.append(((NAME if token.capital and telling else _CITED, 0.0),))
        elif token.capital and telling:
            options.append(_capitalised(token.text, opens))
        else:
            options.append(readings(token.text))
        opens = False
    return options


@lru_cache(maxsize=1 << 14)
def _capitalised(word: str, opens_sentence: bool) -> Readings:
    if is_closed(word) and (opens_sentence or word in word_class("unstressed")):
        return readings(word)
    return (*readings(word), (NAME, 1.0)) if opens_sentence else ((NAME, 0.0),)


@cache
def _transition(before: State, after: State) -> float:
    cost = _transitions()[before.category][after.category]
    if after.category != "DET" and (before.category, after.category) != ("NOUN", "NOUN"):
        for one, other in ((before.gender, after.gender), (before.number, after.number)):
            cost += _DISAGREEMENT * bool(one and other and one != other)
    return cost


@cache
def _transitions() -> dict[str, dict[str, float]]:
    header, *table = (row[0].split() for row in rows("transitions"))
    return {row[0]: dict(zip(header, map(float, row[1:]), strict=True)) for row in table}

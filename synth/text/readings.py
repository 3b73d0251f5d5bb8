"""The parts of speech that a word may have, and how unlikely each is out of context."""

import re
from functools import cache, lru_cache
from typing import NamedTuple, TypeAlias

from synth.morphology import Analysis, load_language
from synth.text.tables import mapping, rows

_GUESSED = 3.0
"""What a guess from the ending costs, where the morphology lists some reading of the word."""
_NOMINAL_AGREEMENT = ("DET", "NOUN", "ADJ")


class State(NamedTuple):
    """A category of `transitions.tsv`, with its gender and number where it agrees."""

    category: str
    gender: str | None = None
    number: str | None = None


Readings: TypeAlias = tuple[tuple[State, float], ...]
NAME = State("PROPN")


@lru_cache(maxsize=1 << 16)
def readings(word: str) -> Readings:
    """Each state of a lower-case word with its cost, the cheapest at 0."""
    analyses = load_language("spa").analyse(word)
    if stated := mapping("ambiguous-words").get(word):
        return _stated(stated, analyses)
    listed = [analysis for analysis in analyses if analysis.certain]
    if any(analysis.tag[0] not in "NAV" or analysis.pos == "AUX" for analysis in listed):
        analyses = tuple(listed)
    costs: dict[State, float] = {}
    for analysis in analyses:
        state, cost = _state(analysis.tag, analysis.gender, analysis.number, analysis.lemma)
        if not analysis.certain:
            cost += _GUESSED * bool(listed)
        costs[state] = min(cost, costs.get(state, cost))
    return _by_ending(word, costs, listed=bool(listed))


def is_closed(word: str) -> bool:
    """Whether the likeliest reading is one that a capital letter does not turn into a name."""
    return min(readings(word), key=lambda reading: reading[1])[0].category not in _OPEN


_OPEN = ("NOUN", "ADJ", "VERB", "INF", "PART", "PROPN")


def _by_ending(word: str, costs: dict[State, float], *, listed: bool) -> Readings:
    """Favour the category that a derivational or verbal ending points to."""
    match = None if listed else _endings().search(word)
    if match:
        category = str(match.lastgroup)
        if not any(state.category == category for state in costs):
            costs[State(category)] = 0
        costs = {
            state: 0 if state.category == category else cost + 3 for state, cost in costs.items()
        }
    costs = costs or {State("NOUN"): 0}
    least = min(costs.values())
    return tuple((state, cost - least) for state, cost in costs.items() if cost - least < 7)


def _stated(stated: str, analyses: tuple[Analysis, ...]) -> Readings:
    found = []
    for entry in stated.split():
        category, _, cost = entry.partition(":")
        like = next((a for a in analyses if a.pos == category in _NOMINAL_AGREEMENT), None)
        state = State(category, like.gender, like.number) if like else State(category)
        found.append((state, float(cost or 0)))
    return tuple(found)


def _state(tag: str, gender: str | None, number: str | None, lemma: str) -> tuple[State, float]:
    category, cost = _category(tag)
    if category in ("AUX", "VERB", "INF", "PART"):
        category = mapping("auxiliaries").get(lemma, category)
    agrees = category in _NOMINAL_AGREEMENT
    return (
        State(category, gender if gender != "n" else None, number) if agrees else State(category)
    ), cost


@cache
def _category(tag: str) -> tuple[str, float]:
    for pattern, category, cost in _categories():
        if re.match(pattern, tag):
            return category, float(cost)
    return "NOUN", 0.0


@cache
def _categories() -> list[list[str]]:
    return rows("categories")


@cache
def _endings() -> re.Pattern[str]:
    endings: dict[str, list[str]] = {}
    for category, written in rows("endings"):
        endings.setdefault(category, []).extend(written.split())
    groups = (f"(?P<{category}>{'|'.join(each)})" for category, each in endings.items())
    return re.compile(f"(?<=..)(?:{'|'.join(groups)})$")

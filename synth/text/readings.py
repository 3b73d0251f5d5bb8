"""The parts of speech that a word may have, and how unlikely each is out of context."""

import re
from collections.abc import Iterable
from functools import cache, lru_cache
from typing import TypeAlias

from synth.morphology import Analysis, load_language
from synth.text.tables import mapping, rows

AGREEING = ("DET", "NOUN", "ADJ")
_OPEN = ("NOUN", "ADJ", "VERB", "INF", "PART", "PROPN")
_GUESSED = 3.0
"""What a guess costs beside a reading that is listed, or that a telling ending points to."""
_HOPELESS = 6.0
_ENDING = 3
_SHORT_ENDINGS = ("", "a", "e", "o", "s", "as", "es", "os", "an", "en", "ia", "ar", "er", "ir")
_LONGEST_ENDING = 6
_NONSENSE_STEM = "brumb"
_UNACCENTED = str.maketrans("áéíóú", "aeiou")

Readings: TypeAlias = tuple[tuple[str, float], ...]
"""States with their costs. A state is a category of `transitions.tsv`, and for those that agree
also gender and number: `NOUN fs`, `ADJ -p`."""


@lru_cache(maxsize=1 << 16)
def readings(word: str) -> Readings:
    """The readings of a lower-case word, the likeliest first and at no cost."""
    analyses = load_language("spa").analyse(word) if _may_be_listed(word) else ()
    if stated := mapping("ambiguous-words").get(word):
        return _stated(stated, analyses)
    listed = [analysis for analysis in analyses if analysis.certain]
    if not listed:
        telling = _endings().search(word)
        if not telling:
            return _guessed(word[-_ENDING:], None)
        return _guessed(telling[0][-_LONGEST_ENDING:], telling.lastgroup)
    closed = any(analysis.tag[0] not in "NAV" or analysis.pos == "AUX" for analysis in listed)
    return _ranked(
        (state, cost + _GUESSED * (not analysis.certain))
        for analysis in (listed if closed else analyses)
        for state, cost in [_state(analysis)]
    )


def is_closed(word: str) -> bool:
    """Whether the likeliest reading is one that a capital letter does not turn into a name."""
    return readings(word)[0][0].split()[0] not in _OPEN


def _may_be_listed(word: str) -> bool:
    """Analysing a word takes longer than all else, so most go by their ending alone."""
    if len(word) <= 4 or word in load_language("spa").words or word in mapping("ambiguous-words"):
        return True
    plain = word.translate(_UNACCENTED)
    regular, irregular = _listed_stems()
    if any(
        plain[:cut] in irregular
        for cut in range(max(len(word) - _LONGEST_ENDING, 1), len(word) + 1)
    ):
        return True
    # A longer ending shows that a word is a verb, whether or not it is listed.
    return any(plain.removesuffix(end) in regular for end in _SHORT_ENDINGS if plain.endswith(end))


@cache
def _listed_stems() -> tuple[set[str], set[str]]:
    """The stems of the listed lemmas: those of open paradigms, and those of irregular verbs."""
    regular: set[str] = set()
    irregular: set[str] = set()
    for paradigm in load_language("spa").paradigms.values():
        stems = {rule.apply(lemma) for lemma in paradigm.lemmas for rule in paradigm.rules}
        plain = {stem.translate(_UNACCENTED) for stem in stems if stem}
        # An ending may change a stem's last letter: luz, luces.
        plain |= {stem[:-1] + "c" for stem in plain if stem.endswith("z")}
        if paradigm.pos == "V" and not paradigm.shape:
            irregular |= {stem for stem in plain if len(stem) > 2}
        regular |= plain
    return regular, irregular


@cache
def _guessed(ending: str, told: str | None) -> Readings:
    """What the morphology makes of an ending, favouring the category that a suffix tells."""
    options = [
        _state(analysis) for analysis in load_language("spa").analyse(_NONSENSE_STEM + ending)
    ]
    if told and told != "ANY":
        favoured = [state for state, _ in options if state.split()[0] == told]
        options = [(state, cost + _GUESSED) for state, cost in options]
        options += [(state, 0.0) for state in favoured or [_with_features(told, None)]]
    return _ranked(options or [("NOUN --", 0.0)])


def _ranked(options: Iterable[tuple[str, float]]) -> Readings:
    costs: dict[str, float] = {}
    for state, cost in sorted(options, key=lambda option: option[1]):
        costs.setdefault(state, cost)
    least = min(costs.values())
    return tuple((state, cost - least) for state, cost in costs.items() if cost - least < _HOPELESS)


def _stated(stated: str, analyses: tuple[Analysis, ...]) -> Readings:
    entries = [entry.partition(":") for entry in stated.split()]
    return tuple(
        (
            _with_features(category, next((a for a in analyses if a.pos == category), None)),
            float(cost or 0),
        )
        for category, _, cost in entries
    )


def _state(analysis: Analysis) -> tuple[str, float]:
    state, cost = _tag_state(analysis.tag)
    if analysis.tag[0] == "V":
        state = mapping("auxiliaries").get(analysis.lemma, state)
    return state, cost


@cache
def _tag_state(tag: str) -> tuple[str, float]:
    fitting = (row[1:] for row in _categories() if re.match(row[0], tag))
    category, cost = next(fitting, ["NOUN", "0"])
    return _with_features(category, Analysis("", tag, "", False)), float(cost)


def _with_features(category: str, analysis: Analysis | None) -> str:
    if category not in AGREEING:
        return category
    gender, number = (analysis.gender, analysis.number) if analysis else (None, None)
    return f"{category} {gender if gender in ('m', 'f') else '-'}{number or '-'}"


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

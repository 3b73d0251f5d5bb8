"""Sets of frequent Spanish words that differ in one phone, or only in stress, in every dialect."""

import logging
import re
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator
from typing import NamedTuple, TypeAlias

from harness.sheets import csv_text
from synth.errors import EscuchaError
from synth.morphology import load_language
from synth.progress import track
from synth.text import analyse

logger = logging.getLogger(__name__)

Sets: TypeAlias = dict[str, list[tuple[str, ...]]]

STRESS = "stress position"
_PHONES = {
    "plosives": "p t k b d g",
    "fricatives": "f s x",
    "nasals": "m n J",
    "liquids": "l r rr",
    "vowels": "a e i o u",
}
_DOMAIN = {phone: domain for domain, phones in _PHONES.items() for phone in phones.split()}
# Allophones, and the phones that seseo and yeísmo merge.
_PHONEME = {"B": "b", "D": "d", "G": "g", "z": "s", "N": "n", "T": "s", "L": "jj"}
_STRESSED_EITHER_WAY = frozenset(
    {"vídeo", "vídeos", "período", "períodos", "fútbol", "ícono", "íconos", "chófer", "cóctel"}
)
_MARKED = dict(zip("aeioun", "áéíóúñ", strict=True))
_TILDE_ODDS = 10
_VOCABULARY = 12_000
_MOST_OPTIONS = 4


class _Word(NamedTuple):
    spelling: str
    syllables: tuple[tuple[str, ...], ...]
    """Its phonemes, as few as any dialect tells apart."""
    stress: int
    distinguished: tuple[int, ...]
    """The places of the phones that only some dialects tell from s or y."""


def word_sets(counts: Counter[str], protocol: str, items: int) -> Sets:
    """For each domain of the protocol, its most frequent sets, with about `items` words in all."""
    groups: dict[tuple[str, Hashable], dict[Hashable, str]] = defaultdict(dict)
    for word in _words(counts):
        for domain, frame, contrast in _contrasts(word):
            groups[domain, frame].setdefault(contrast, word.spelling)
    domains = {"rhyme": [*_PHONES], "stress": [STRESS], "both": [*_PHONES, STRESS]}[protocol]
    rivals: dict[str, list[list[str]]] = {domain: [] for domain in domains}
    for (domain, _), members in groups.items():
        if domain in rivals and len(members) > 1:
            words = [word for word in members.values() if _is_content_word(word, counts)]
            rivals[domain] += [words] if len(words) > 1 else []
    used: set[str] = set()
    # The scarcest domain chooses first, since a word is heard in only one set.
    scarcest = sorted(domains, key=lambda domain: len(rivals[domain]))
    sets = {domain: _choose(rivals[domain], counts, items, used) for domain in scarcest}
    if not used:
        raise EscuchaError("No two words of the corpus make a minimal pair. Give more text.")
    if few := [domain for domain in domains if sum(map(len, sets[domain])) < items]:
        logger.warning("Fewer than %d words for: %s. Give more text.", items, ", ".join(few))
    return {domain: sets[domain] for domain in domains}


def items_csv(sets: Sets) -> str:
    rows = []
    for domain, found in sets.items():
        for number, words in enumerate(found, 1):
            name = f"{domain.split()[0]}-{number}"
            rows += [(f"{name}-{at}", word, name, domain) for at, word in enumerate(words, 1)]
    return csv_text(("id", "text", "set", "domain"), rows)


def _words(counts: Counter[str]) -> Iterator[_Word]:
    """The commonest words that are read as they are spelt, commonest first."""
    for spelling, _ in track(counts.most_common(_VOCABULARY), "Transcribing"):
        if not 4 <= len(spelling) <= 10 or spelling in _STRESSED_EITHER_WAY:
            continue
        words = [word for each in analyse(spelling, dialect="es-ES") for word in each.words]
        if len(words) == 1 and (word := words[0]).spelling == spelling and word.stress is not None:
            syllables = (tuple(_PHONEME.get(p, p) for p in each.phones) for each in word.syllables)
            places = (at for at, phone in enumerate(word.phones) if phone in ("T", "L"))
            yield _Word(spelling, tuple(syllables), word.stress, tuple(places))


def _is_content_word(form: str, counts: Counter[str]) -> bool:
    """A noun, adjective or verb that inflects in the corpus, as names and slips seldom do."""
    spanish = load_language("spa")
    analyses = spanish.analyse(form)
    if listed := {each.pos for each in analyses if each.certain}:
        return listed <= {"NOUN", "ADJ", "VERB"}
    least = counts[form] / 20
    doubtful = _may_lack_a_mark(form, counts)

    def vouches(other: str) -> bool:
        # Whoever writes `unico` also writes `unicos`, so one slip must not vouch for another.
        return counts[other] >= least and not (doubtful and _may_lack_a_mark(other, counts))

    return any(
        other != each.lemma and vouches(other)
        for each in analyses
        if vouches(each.lemma)
        for other, _ in spanish.paradigm(each.paradigm).forms(each.lemma)
    )


def _may_lack_a_mark(form: str, counts: Counter[str]) -> bool:
    """Whether the corpus has it more often with an accent, or far more often with a tilde."""
    return any(
        counts[form[:at] + _MARKED[letter] + form[at + 1 :]]
        > counts[form] * (_TILDE_ODDS if letter == "n" else 1)
        for at, letter in enumerate(form)
        if letter in _MARKED
    )


def _contrasts(word: _Word) -> Iterator[tuple[str, Hashable, Hashable]]:
    """Each domain in which the word can contrast, what its rivals share, and what it alone has."""
    yield STRESS, (word.syllables, word.distinguished), word.stress
    phones = [phone for syllable in word.syllables for phone in syllable]
    lengths = tuple(map(len, word.syllables))
    at = 0
    for syllable in word.syllables:
        for place, phone in enumerate(syllable):
            # At the end of a syllable, many dialects drop or merge consonants.
            coda = any(_DOMAIN.get(before) == "vowels" for before in syllable[:place])
            if phone in _DOMAIN and not coda:
                others = tuple(each for each in word.distinguished if each != at)
                frame = (*phones[:at], None, *phones[at + 1 :]), lengths, word.stress, others
                yield _DOMAIN[phone], frame, phone
            at += 1


def _choose(
    groups: list[list[str]], counts: Counter[str], items: int, used: set[str]
) -> list[tuple[str, ...]]:
    """The groups with the commonest second word, without members far rarer than it."""
    chosen: list[tuple[str, ...]] = []
    # Forms of one word (niño, niña) would fill the domain of vowels with a single contrast.
    groups = sorted(groups, key=lambda words: (_inflections(words), -counts[words[1]]))
    for group in groups:
        words = [w for w in group if w not in used and counts[w] * 5 >= counts[group[1]]]
        if len(words) > 1 and sum(map(len, chosen)) < items:
            chosen.append(tuple(words[:_MOST_OPTIONS]))
            used.update(chosen[-1])
    return chosen


def _inflections(words: list[str]) -> bool:
    """Whether the words differ only in an unaccented last vowel."""
    return len({re.sub("[aeo]([sn]?)$", r"\1", word) for word in words}) == 1

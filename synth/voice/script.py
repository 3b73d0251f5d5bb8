"""Choosing what a speaker should read: few sentences that hold everything a voice needs."""

import heapq
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import pairwise
from typing import TypeAlias, get_args

from synth.errors import EscuchaError
from synth.phones import PHONES, SILENCE, Dialect
from synth.prosody import contexts
from synth.text import Sentence, iter_sentences
from synth.text.sentence import Kind
from synth.voice.coverage import diphone_name, spanish_diphones

Need: TypeAlias = tuple[str, str]
"""What kind of thing is needed, and which one."""

_LONGEST_WORDS = 40  # More cannot be read well in one take.
_VOWELS = [symbol for symbol, phone in PHONES.items() if phone.manner == "vowel"]


@dataclass(frozen=True)
class Script:
    sentences: list[str]
    offered: int
    """How many sentences there were to choose from."""
    covered: dict[str, int]
    missing: dict[str, list[str]]

    def listing(self) -> str:
        """Lines of `name|text`, which `voice build` reads once the recordings lie beside them."""
        return "".join(f"s{number:04}|{text}\n" for number, text in enumerate(self.sentences, 1))

    def report(self) -> str:
        lines = [f"{len(self.sentences)} of {self.offered} sentences."]
        for kind, missing in self.missing.items():
            lacking = f"{len(missing)} missing: {', '.join(missing)}" if missing else "none missing"
            lines.append(f"{kind.capitalize()}: {self.covered[kind]} covered, {lacking}.")
        return "\n".join(lines)


def choose_script(texts: Iterable[str], *, dialect: Dialect, limit: int | None = None) -> Script:
    """Cover what the texts hold. The best cover is NP-hard, so this is a pruned greedy one."""
    shared: dict[Need, Need] = {}  # One object for each need, or a novel would fill the memory.
    offers = {
        " ".join(sentence.text.replace("|", " ").split()): tuple(
            shared.setdefault(need, need) for need in _needs_met(sentence)
        )
        for text in texts
        for sentence in iter_sentences(text, dialect=dialect)
        if len(sentence.words) <= _LONGEST_WORDS
    }
    if not offers:
        raise EscuchaError(f"No sentence has {_LONGEST_WORDS} words or fewer. Add full stops.")
    chosen = _without_spares(_greedy(offers, limit), offers)
    met = {need for text in chosen for need in offers[text]}
    wanted = {
        "diphones": spanish_diphones(dialect),
        "stress contexts": [
            _stress_name(vowel, stressed, last)
            for vowel in _VOWELS
            for stressed in (True, False)
            for last in (True, False)
        ],
        "sentence types": get_args(Kind),
    }
    covered = Counter(kind for kind, _ in met)
    missing = {kind: [n for n in names if (kind, n) not in met] for kind, names in wanted.items()}
    return Script(chosen, len(offers), {kind: covered[kind] for kind in wanted}, missing)


def _needs_met(sentence: Sentence) -> set[Need]:
    spoken = [SILENCE]
    for group in sentence.groups:
        spoken += group.phones if group.pause == "none" else (*group.phones, SILENCE)
    stresses = {
        _stress_name(phone, at.stressed, at.in_last_syllable)
        for phone, at in zip(sentence.phones, contexts(sentence), strict=True)
        if phone in _VOWELS
    }
    return {
        ("sentence types", sentence.kind),
        *(("diphones", diphone_name(*pair)) for pair in pairwise(spoken)),
        *(("stress contexts", name) for name in stresses),
    }


def _stress_name(vowel: str, stressed: bool, last: bool) -> str:
    return f"{'' if stressed else 'un'}stressed {vowel}{' at the end' if last else ''}"


def _greedy(offers: dict[str, tuple[Need, ...]], limit: int | None) -> list[str]:
    """Rare needs count for more, as the common ones will come along with them anyway."""
    counts = Counter(need for needs in offers.values() for need in needs)
    worth = {need: 1.0 if limit else count**-0.5 for need, count in counts.items()}

    def entry(text: str) -> tuple[float, int, str]:
        return -round(sum(worth.get(need, 0) for need in offers[text]), 9), len(text), text

    # A sentence's worth only falls, so one that is still on top after a recount is the best.
    heap = sorted(map(entry, offers))
    chosen: list[str] = []
    while worth and len(chosen) != limit:
        fresh = entry(heapq.heappop(heap)[2])
        if heap and fresh > heap[0]:
            heapq.heappush(heap, fresh)
            continue
        chosen.append(fresh[2])
        for need in offers[fresh[2]]:
            worth.pop(need, None)
    return chosen


def _without_spares(chosen: list[str], offers: dict[str, tuple[Need, ...]]) -> list[str]:
    """Later choices can make an early one needless."""
    counts = Counter(need for text in chosen for need in offers[text])
    kept = []
    for text in chosen:
        if all(counts[need] > 1 for need in offers[text]):
            counts.subtract(offers[text])
        else:
            kept.append(text)
    return kept

"""What was heard for what in closed sets, by phone or by stress position."""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import takewhile

import pandas as pd

from harness.analysis.answers import in_order
from harness.analysis.cells import parts
from harness.analysis.results import Confusion
from harness.core.languages import is_spanish
from harness.core.measure import Measure
from harness.core.tidy import ALL
from synth.errors import EscuchaError

_STRESSES = ["earlier", "antepenultimate", "penultimate", "final"]
_PHONEMES = {"B": "b", "D": "d", "G": "g", "z": "s", "N": "n"}
"""A confusion is between phonemes, so their allophones count as one."""
_MOST_LABELS = 40


def confusions(rows: pd.DataFrame, measure: Measure) -> Iterator[Confusion]:
    """A matrix for each system in each domain, where the rows say what was said and chosen."""
    by_stress = measure.contrast == "stress position"
    rows = rows[(rows["expected"] != "") & (rows["response"] != "")]
    for domain, of_domain in list(parts(rows, "domain")) or [(ALL, rows)] * bool(len(rows)):
        labelled = pd.concat(_labelled(words, by_stress) for _, words in of_domain.groupby("set"))
        seen = {*labelled["expected"], *labelled["response"]}
        labels = [s for s in _STRESSES if s in seen] + in_order(seen - {*_STRESSES})
        if len(labels) <= _MOST_LABELS:
            for system, cell in parts(labelled, "system"):
                counts = pd.crosstab(cell["expected"], cell["response"])
                square = counts.reindex(index=labels, columns=labels, fill_value=0)
                yield Confusion(system, domain, labels, square.to_numpy().tolist())


def _labelled(rows: pd.DataFrame, by_stress: bool) -> pd.DataFrame:
    """The answers to one set, with each word replaced by what marks it out from the others."""
    words = sorted({*rows["expected"], *rows["response"]})
    language = rows["language"].iloc[0]
    spanish = is_spanish(language)
    if by_stress and (spanish or not language):
        labels = [_stress(word) for word in words]
    elif rows["set"].iloc[0]:
        labels = _contrasts([_phonemes(w) if spanish else w.lower() for w in words])
    else:
        labels = words
    label_of = dict(zip(words, labels, strict=True))
    labelled = rows[["system", "expected", "response"]].assign(
        expected=rows["expected"].map(label_of), response=rows["response"].map(label_of)
    )
    # With one word seen, nothing says which of its phones was on trial.
    return labelled if len(words) > 1 or by_stress else labelled[:0]


def _contrasts(words: Sequence[Sequence[str]]) -> list[str]:
    """What is left of each word without the start and the end that all of them share."""
    shortest = min(map(len, words))
    start = max(min(_shared(words), shortest - 1), 0)
    end = max(min(_shared([word[::-1] for word in words]), shortest - start - 1), 0)
    return ["".join(word[start : len(word) - end]) for word in words]


def _shared(words: Sequence[Sequence[str]]) -> int:
    return len(list(takewhile(lambda same: len(set(same)) == 1, zip(*words, strict=False))))


def _stress(word: str) -> str:
    from_end = _spoken(word)[1]
    return word if from_end is None else _STRESSES[max(len(_STRESSES) - from_end, 0)]


def _phonemes(word: str) -> Sequence[str]:
    return _spoken(word)[0] or word


@lru_cache(maxsize=4096)
def _spoken(word: str) -> tuple[tuple[str, ...], int | None]:
    """A Spanish word's phonemes in IPA, and its stressed syllable counted from the end."""
    from synth.phones import PHONES
    from synth.text import analyse

    try:
        spoken = analyse(word, markup="plain")[0].words[-1]
    except (EscuchaError, IndexError):
        return (), None
    phonemes = tuple(PHONES[_PHONEMES.get(phone, phone)].ipa for phone in spoken.phones)
    return phonemes, None if spoken.stress is None else len(spoken.syllables) - spoken.stress

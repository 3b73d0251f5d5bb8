"""Precision and recall against a reference lexicon, with ё read as е."""

import gzip
import hashlib
from collections.abc import Iterator, Sequence
from pathlib import Path

from benchmarks.lexicon.runs import DATA
from synth.morphology.lexicon import Entry

SAMPLE = 300


def _rows(path: Path) -> Iterator[list[str]]:
    with gzip.open(path, "rt", encoding="utf-8") as file:
        next(file)
        yield from (line.rstrip("\n").replace("ё", "е").split("\t") for line in file)


class Reference:
    def __init__(self, code: str) -> None:
        corpus = {form for form, _ in _rows(DATA / code / "counts.tsv.gz")}
        self.attested: dict[tuple[str, str], set[str]] = {}
        for lemma, pos, forms in _rows(DATA / code / "gold.tsv.gz"):
            self.attested.setdefault((lemma, pos), set()).update(corpus.intersection(forms.split()))

    def has(self, entry: Entry) -> bool:
        return (entry.lemma, entry.pos) in self.attested

    def precision(self, entries: Sequence[Entry]) -> float:
        return 100 * sum(map(self.has, entries)) / len(entries)

    def recall(self, entries: Sequence[Entry], pos: str = "NAV", fewest_forms: int = 3) -> float:
        """The share found of the lemmas that have enough forms in the corpus."""
        base = {
            k for k, forms in self.attested.items() if k[1] in pos and len(forms) >= fewest_forms
        }
        return 100 * len(base & {(entry.lemma, entry.pos) for entry in entries}) / len(base)


def drawn(entries: Sequence[Entry]) -> list[Entry]:
    """A random sample. It goes by hash, so a change to the method leaves most of it labelled."""

    def lot(entry: Entry) -> bytes:
        return hashlib.sha256(f"{entry.pos} {entry.lemma}".encode()).digest()

    return sorted(entries, key=lot)[:SAMPLE]

"""Runs of `lexicon acquire`, each kept in a folder so that it is made only once."""

import gzip
import json
from dataclasses import asdict
from itertools import islice
from pathlib import Path

from benchmarks.page import SHARED
from benchmarks.processes import ESCUCHA, Cost, cost_of
from harness.lexicon.files import read_lexicon
from synth.morphology import load_language
from synth.morphology.lexicon import Entry

DATA = SHARED / "data" / "morphology"
VOCABULARY = 250_000


def acquire(folder: Path, name: str, code: str, *arguments: str | Path) -> Cost:
    record = folder / f"{name}.json"
    if not record.exists():
        output = folder / f"{name}.tsv"
        cost = cost_of(ESCUCHA, "lexicon", "acquire", "-l", code, "-o", output, *arguments)
        record.write_text(json.dumps(asdict(cost)))
    return Cost(**json.loads(record.read_text()))


def lexicon(folder: Path, code: str, method: str) -> list[Entry]:
    name = f"{code}-counts-{method}"
    acquire(folder, name, code, "--counts", DATA / code / "counts.tsv.gz", "--method", method)
    return read_lexicon(folder / f"{name}.tsv", load_language(code))


def cost_of_vocabulary(folder: Path, code: str) -> Cost:
    """Of learning from the commonest forms."""
    with gzip.open(DATA / code / "counts.tsv.gz") as file:
        (counts := folder / f"{code}.counts").write_bytes(b"".join(islice(file, VOCABULARY + 1)))
    return acquire(folder, f"{code}-timed", code, "--counts", counts)


def cost_of_text(folder: Path, copies: int) -> Cost:
    """Of learning from one text said many times, which has the same vocabulary at any length."""
    sample = (DATA / "spa" / "sample.txt").read_bytes()
    (text := folder / f"{copies}.txt.gz").write_bytes(gzip.compress(sample) * copies)
    return acquire(folder, f"text-{copies}", "spa", text)

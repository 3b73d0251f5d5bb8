"""Building a voice from a corpus. The folder appears whole or not at all."""

import hashlib
import os
from collections.abc import Iterator, Sequence
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits

from synth import prosody
from synth.phones import Dialect
from synth.progress import track
from synth.voice.contrast import phone_gains
from synth.voice.corpus import Corpus
from synth.voice.coverage import check_phones
from synth.voice.cutting import Cut, cut
from synth.voice.folders import TEXTGRIDS, check_replaceable, whole_folder
from synth.voice.labelling import Labelled, label
from synth.voice.manifest import FORMAT, LOWEST_RATE, MANIFEST_FILE, Inventory, Manifest
from synth.voice.recordings import labelled_speech
from synth.voice.store import PROSODY_FILE
from synth.voice.textgrids import write_textgrid
from synth.voice.writing import write_arrays

_F0_STEP_S = 0.005
_MOST_THREADS = 8
_BATCH = 32
# Above this, a voice grows and slows with little to show for it.
_HIGHEST_DEFAULT_RATE = 24000
_REDUCED_RATE = 22050


def build_voice(
    corpus: Corpus,
    folder: Path,
    *,
    dialect: Dialect = "es-419",
    inventory: Inventory = "full",
    rate: int | None = None,
) -> Manifest:
    """Label, mark and store a corpus. An older voice in the folder is replaced."""
    check_replaceable(folder, corpus)
    with whole_folder(folder) as partial, _threads() as pool:
        labelled, dropped = label(corpus.clips, dialect, pool)
        dropped = dict(sorted([*corpus.dropped, *dropped.items()]))
        check_phones(
            [each.labels for each in labelled], dropped, dialect, whole_words=inventory == "word"
        )
        rate = rate or _default_rate(labelled)
        words = sorted({w.spelling for each in labelled for s in each.sentences for w in s.words})
        clips, cuts = [each.clip for each in labelled], _cuts(labelled, rate, words, pool)
        sources = write_arrays(partial, clips, track(cuts, "Marking the pitch", total=len(clips)))
        manifest = Manifest(
            format=FORMAT,
            name=corpus.name,
            identity="",
            credit=corpus.credit,
            dialect=dialect,
            inventory=inventory,
            rate=rate,
            f0_step_s=_F0_STEP_S,
            recordings=sources,
            dropped=dropped,
            vocabulary=tuple(words),
        )
        learnt = prosody.learn(labelled_speech(partial, manifest))
        (partial / PROSODY_FILE).write_text(learnt.to_json(), encoding="utf-8")
        manifest = manifest.model_copy(update={"identity": _identity(partial, inventory)})
        for each in labelled:
            path = partial / TEXTGRIDS / f"{each.clip.name}.TextGrid"
            write_textgrid(path, each.labels, each.sentences)
        (partial / MANIFEST_FILE).write_text(manifest.model_dump_json(indent=1), encoding="utf-8")
    return manifest


def _default_rate(labelled: Sequence[Labelled]) -> int:
    rate = int(np.percentile([each.rate for each in labelled], 50, method="lower"))
    return max(rate, LOWEST_RATE) if rate <= _HIGHEST_DEFAULT_RATE else _REDUCED_RATE


def _cuts(labelled: list[Labelled], rate: int, words: list[str], pool: Executor) -> Iterator[Cut]:
    """A few at a time, so that the speech of a large corpus is never all in memory."""
    vocabulary = {word: number for number, word in enumerate(words)}
    gains_db = phone_gains(labelled)
    for first in range(0, len(labelled), _BATCH):
        batch = labelled[first : first + _BATCH]
        yield from pool.map(lambda each: cut(each, rate, vocabulary, gains_db), batch)


def _identity(folder: Path, inventory: Inventory) -> str:
    digest = hashlib.sha256(inventory.encode())
    for path in sorted(folder.iterdir()):
        with path.open("rb") as file:
            digest.update(hashlib.file_digest(file, "sha256").digest())
    return digest.hexdigest()[:32]


@contextmanager
def _threads() -> Iterator[Executor]:
    pool = ThreadPoolExecutor(min(os.cpu_count() or 1, _MOST_THREADS))
    try:
        # Each thread has a recording of its own, and more threads inside BLAS would only contend.
        with threadpool_limits(1):
            yield pool
    finally:
        pool.shutdown(cancel_futures=True)

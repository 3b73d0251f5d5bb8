"""The memory of `escucha measure` on a large study."""

import os
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from benchmarks.measures.studies import CODECS, against, write_study
from benchmarks.page import table
from benchmarks.processes import ESCUCHA, cost_of
from synth.audio import Audio, read_audio

RATE = 16000
DISTINCT = int(os.environ.get("ESCUCHA_DISTINCT", 10))


def _noisy_study(folder: Path, systems: int, items: int, seconds: int) -> Path:
    paths = sorted((CODECS / "audio" / "ref").iterdir())
    speech = np.concatenate([read_audio(path).resampled(RATE).samples for path in paths])
    random, names = np.random.default_rng(1), [f"s{n}" for n in range(systems + 1)]
    for item, start in enumerate(random.choice(len(speech), min(items, DISTINCT), replace=False)):
        clean = speech.take(np.arange(start, start + seconds * RATE), mode="wrap")
        for level, name in enumerate(names):
            noisy = clean + random.normal(0, 0.005 * level * clean.std(), len(clean))
            Audio(noisy, RATE).save(first := folder / name / f"{item}.wav")
            for repeat in range(item + DISTINCT, items, DISTINCT):
                first.with_stem(str(repeat)).hardlink_to(first)
    return write_study(
        folder,
        title="Large",
        systems={name: {"folder": name} for name in names},
        measures=against(names[0], "mcd", "f0", "estoi"),
    )


def sections() -> list[str]:
    sizes = {
        "20 systems by 500 clips of 1 s": (20, 500, 1),
        "2 systems by one clip of 60 s, the limit": (2, 1, 60),
    }
    rows = []
    for name, size in sizes.items():
        with TemporaryDirectory() as scratch:
            study = _noisy_study(Path(scratch), *size)
            cost = cost_of(ESCUCHA, "measure", study, "--json", "--jobs", "2")
        rows.append([name, f"{cost.peak_mb:.0f}"])
    return [
        "`escucha measure --jobs 2`, from rendering to contrasts, with `mcd`, `f0` and `estoi` on "
        "stretches of speech in a little noise. Only the clips being worked on are in memory, so "
        "their number and their length are tried apart.",
        table(["Study", "Peak MB"], rows),
        f"Each system's 500 clips repeat {DISTINCT} sounds, which the cache computes once. So the "
        "lists, tables and statistics have their full size, but the run says nothing of time. "
        "`ESCUCHA_DISTINCT=500` makes every clip differ.",
    ]

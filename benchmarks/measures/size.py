"""The time and memory of `escucha measure` on a large study."""

from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from benchmarks.measures.studies import CODECS, against, write_study
from benchmarks.page import table
from benchmarks.processes import ESCUCHA, cost_of
from synth.audio import Audio, read_audio

RATE = 16000


def _noisy_study(folder: Path, systems: int, items: int, seconds: int, *measures: str) -> Path:
    paths = sorted((CODECS / "audio" / "ref").iterdir())
    speech = np.concatenate([read_audio(path).resampled(RATE).samples for path in paths])
    random = np.random.default_rng(1)
    for item, start in enumerate(random.choice(len(speech), items, replace=False)):
        clean = speech.take(np.arange(start, start + seconds * RATE), mode="wrap")
        for system in range(systems + 1):
            noisy = clean + random.normal(0, 0.005 * system * clean.std(), len(clean))
            Audio(noisy, RATE).save(folder / f"s{system}" / f"{item}.wav")
    return write_study(
        folder,
        title="Large",
        systems={f"s{n}": {"folder": f"s{n}"} for n in range(systems + 1)},
        measures=against("s0", *measures),
    )


def sections() -> list[str]:
    costs = {}
    with TemporaryDirectory() as scratch:
        long = _noisy_study(Path(scratch, "long"), 2, 1, 60, "mcd", "f0", "estoi")
        large = _noisy_study(Path(scratch, "large"), 20, 500, 1, "mcd", "estoi")
        for name, study in (
            ("20 systems by 500 clips of 1 s: rendering, `mcd` and `estoi`", large),
            ("The same again, from the cache", large),
            ("Two clips of 60 s, the limit: rendering, `mcd`, `f0` and `estoi`", long),
        ):
            costs[name] = cost_of(ESCUCHA, "measure", study, "--json", "--jobs", "2")
    return [
        "`escucha measure --jobs 2`, on stretches of speech with a little noise and their clean "
        "reference. Only the clips being worked on are in memory, so their length and their "
        "number are tried apart. The machine was shared, so only processor time is given.",
        table(
            ["Study", "Processor s", "Peak MB"],
            [[run, f"{c.processor_s:.0f}", f"{c.peak_mb:.0f}"] for run, c in costs.items()],
        ),
    ]

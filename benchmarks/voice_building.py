"""The time and memory of building a voice: `python -m benchmarks.voice_building`."""

import shutil
import tempfile
from pathlib import Path

import soundfile

from benchmarks.page import SHARED, table, write_section
from benchmarks.processes import ESCUCHA, cost_of

CORPUS = SHARED / "data" / "recordings" / "daniel-dona"
_METHOD = """\
`escucha voice build --dialect es-ES` on the recordings of Daniel Doña, and on ten copies of them,
with the inner loops already compiled. The aligner trains on at most 25 minutes, so a larger corpus
costs less for each minute."""


def main() -> None:
    minutes = sum(soundfile.info(path).duration for path in CORPUS.rglob("*.flac")) / 60
    rows = []
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        empty = {name: str(folder / name) for name in ("ESCUCHA_CACHE", "NUMBA_CACHE_DIR")}
        first = cost_of(ESCUCHA, "say", "Hola, mundo.", "-o", folder / "hola.wav", **empty)
        for copies in (1, 10):
            corpus = _repeated(copies, folder / f"corpus-{copies}")
            command = [
                "voice",
                "build",
                str(corpus),
                "-o",
                str(folder / "voice"),
                "--dialect=es-ES",
            ]
            cost = cost_of(ESCUCHA, *command, **empty)
            total = copies * minutes
            times = (total, cost.wall_s, cost.wall_s / total, cost.processor_s / total)
            rows.append([*(f"{value:.2f}" for value in times), f"{cost.peak_mb:.0f}"])
    header = ["Minutes of speech", "Seconds", "Seconds a minute", "Processor s a minute", "Peak MB"]
    write_section(
        "recordings",
        "Building a voice",
        "python -m benchmarks.voice_building",
        table(header, rows),
        _METHOD,
        "The very first `say`, which fetches and builds the default voice and compiles every loop, "
        f"took {first.wall_s:.0f} s ({first.processor_s:.0f} s of processor time).",
    )


def _repeated(copies: int, folder: Path) -> Path:
    lines = (CORPUS / "record_log.txt").read_text(encoding="utf-8").splitlines()
    for copy in range(copies):
        shutil.copytree(CORPUS / "wav", folder / str(copy) / "wav")
    listing = "".join(f"{copy}/{line}\n" for copy in range(copies) for line in lines)
    (folder / "list.txt").write_text(listing, encoding="utf-8")
    return folder


if __name__ == "__main__":
    main()

"""The speed of text to audio, beside espeak-ng: `python -m benchmarks.speaking_speed`."""

import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

import soundfile

from benchmarks.page import SHARED, table, write_section
from benchmarks.processes import ESCUCHA, cost_of
from synth import prosody, speak
from synth.methods import METHODS
from synth.pipeline import Settings, select_units
from synth.prosody.settling import settle
from synth.text import analyse
from synth.voice.library import load_voice

T = TypeVar("T")
_METHODS = ("td-psola", "residual-lpc")
_REPEATS = 5
_METHOD = f"""\
The 80 sentences of `everyday.tsv` as one text, in processor time on one core, best of {_REPEATS},
start-up aside. Repeats find the words' transcriptions cached, as a long text mostly does. espeak-ng
(`es-419`, its default rate, to a file) is timed on ten copies of the text, less its start-up."""


def main() -> None:
    rows = (SHARED / "data/sentences/everyday.tsv").read_text(encoding="utf-8").splitlines()[1:]
    text = " ".join(row.split("\t")[2] for row in rows)
    seconds = speak(text).seconds
    speeds = {m: seconds / _timed(lambda m=m: speak(text, method=m))[0] for m in _METHODS}  # type: ignore[misc]
    with tempfile.TemporaryDirectory() as scratch:
        speeds["espeak-ng"] = _espeak_speed(text, Path(scratch))
        commands = _whole_commands(text, round(3600 / seconds + 0.5), Path(scratch))
    totals = [[name, f"{x:.0f}", f"{x / speeds['espeak-ng']:.2f}"] for name, x in speeds.items()]
    stages = [[name, f"{1e6 * spent / seconds:.0f}"] for name, spent in _stages(text).items()]
    write_section(
        "synthesizer",
        "Speed of text to audio",
        "python -m benchmarks.speaking_speed",
        table(["System", "Times real time", "Against espeak-ng"], totals),
        table(["Stage", "Microseconds for a second of speech"], stages),
        _METHOD,
        table(["Whole command", "Seconds", "Processor seconds", "Peak MB"], commands),
    )


def _timed(work: Callable[[], T]) -> tuple[float, T]:
    times = []
    for _ in range(_REPEATS):
        started = time.process_time()
        result = work()
        times.append(time.process_time() - started)
    return min(times), result


def _stages(text: str) -> dict[str, float]:
    settings, spent = Settings(), {}
    model = load_voice(settings.voice).prosody
    spent["text"], sentences = _timed(lambda: analyse(text))
    spent["prosody"], plans = _timed(lambda: [prosody.plan(each, model) for each in sentences])
    spent["selection"], units = _timed(lambda: [select_units(each, settings) for each in plans])
    spent["keeping the units' prosody"], settled = _timed(
        lambda: list(map(settle, plans, units, sentences, [model] * len(plans)))
    )
    targets, units = map(list, zip(*settled, strict=True))
    for method in _METHODS:
        spent[method], _ = _timed(lambda m=method: list(map(METHODS[m].render, units, targets)))  # type: ignore[misc]
    return spent


def _espeak_speed(text: str, folder: Path) -> float:
    def best(content: str) -> float:
        (folder / "text.txt").write_text(content, encoding="utf-8")
        command = ["-v", "es-419", "-f", str(folder / "text.txt"), "-w", str(folder / "e.wav")]
        return min(cost_of("espeak-ng", *command).processor_s for _ in range(_REPEATS))

    start_up, whole = best("a"), best(" ".join([text] * 10))
    return float(soundfile.info(folder / "e.wav").duration / (whole - start_up))


def _whole_commands(text: str, copies: int, folder: Path) -> list[list[str]]:
    source, sound = folder / "hour.txt", folder / "out.wav"
    source.write_text("\n\n".join([text] * copies), encoding="utf-8")
    short = [cost_of(ESCUCHA, "say", text.split(".")[0], "-o", sound) for _ in range(_REPEATS)]
    long = cost_of(ESCUCHA, "say", "--file", source, "-o", sound)
    costs = {
        f"`say` of one sentence, warm, best of {_REPEATS}": min(short, key=lambda c: c.wall_s),
        f"`say --file`, {soundfile.info(sound).duration / 60:.0f} minutes of speech": long,
    }
    return [
        [n, f"{c.wall_s:.2f}", f"{c.processor_s:.2f}", f"{c.peak_mb:.0f}"] for n, c in costs.items()
    ]


if __name__ == "__main__":
    main()

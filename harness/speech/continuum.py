"""What `continuum` reads and writes."""

from collections.abc import Collection, Iterator, Sequence
from pathlib import Path

import numpy as np

from harness.sheets import csv_text
from harness.study.outputs import check_outputs
from harness.systems.continuum import input_kind
from synth.audio import read_audio
from synth.continuum import LONGEST_S, Continuum, Recording, stepping_method
from synth.errors import EscuchaError
from synth.files import write_whole
from synth.methods import Options
from synth.pho import read_pho_file
from synth.phones import PHONES
from synth.settings import Settings
from synth.target import Target
from synth.voice.textgrids import read_labels

_PHONE_COLUMNS = ("step", "phone", "start_ms", "duration_ms", "f0_hz", "gain_db")


def write_continuum(
    ends: Sequence[str],
    folder: Path,
    *,
    steps: int,
    cues: Collection[str],
    settings: Settings,
    options: Options,
    symbols: str | None,
) -> Path:
    """Write a WAV file for each step, `phones.csv` and `items.csv`, which is returned."""
    kind, other = map(input_kind, ends)
    if kind != other:
        raise EscuchaError(f"FROM is a {kind} and TO is a {other}. Give two of one kind.")
    method, paths = stepping_method(settings.method), [Path(end) for end in ends if kind != "text"]
    grids = [_textgrid(path) for path in paths if kind == "recording"]
    ids = [f"step{step:0{len(str(steps))}}" for step in range(1, steps + 1)]
    wavs = [folder / f"{name}.wav" for name in ids]
    items, phones = folder / "items.csv", folder / "phones.csv"
    check_outputs([*wavs, items, phones], [*paths, *grids])
    if kind == "text":
        continuum = Continuum.of_texts(ends, settings, options)
    elif kind == "recording":
        recordings = list(map(_recording, paths, grids))
        continuum = Continuum.of_recordings(recordings, ends, method, options)
    else:
        written = [read_pho_file(path, symbols) for path in paths]
        continuum = Continuum.of_targets(written, ends, settings, options)
    targets = continuum.targets(steps, cues)
    for sound, wav in zip(continuum.render(targets), wavs, strict=True):
        sound.save(wav)
    write_whole(phones, csv_text(_PHONE_COLUMNS, _phone_rows(targets)))
    write_whole(items, csv_text(("id", "step"), ((name, n) for n, name in enumerate(ids, 1))))
    return items


def _textgrid(audio: Path) -> Path:
    if not audio.is_file():
        raise EscuchaError(f"There is no recording at {audio}. Check the path.")
    for path in sorted(audio.parent.iterdir()):
        if path.stem == audio.stem and path.suffix.lower() == ".textgrid":
            return path
    raise EscuchaError(
        f"{audio} has no labels. Save a TextGrid with a tier named 'phones' as "
        f"{audio.with_suffix('.TextGrid')}."
    )


def _recording(path: Path, textgrid: Path) -> Recording:
    audio = read_audio(path, longest_s=LONGEST_S)
    return Recording(audio, read_labels(textgrid, audio.seconds))


def _phone_rows(targets: Sequence[Target]) -> Iterator[list[object]]:
    """F0 is that at the middle of a voiced phone."""
    for step, target in enumerate(targets, 1):
        (times_ms, f0_hz), start_ms = target.contour(), 0.0
        for phone in target.phones:
            middle_ms, voiced = start_ms + phone.duration_ms / 2, PHONES[phone.symbol].voiced
            hz = float(np.interp(middle_ms, times_ms, f0_hz)) if f0_hz and voiced else np.nan
            numbers = (start_ms, phone.duration_ms, hz, phone.gain_db)
            yield [step, phone.symbol, *(round(number, 2) for number in numbers)]
            start_ms += phone.duration_ms

"""What `say` does with each kind of input and output."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import chain, islice
from pathlib import Path

import soundfile

from harness.speech.scripts import read_table
from harness.study.outputs import check_outputs
from synth.audio import Audio
from synth.errors import EscuchaError
from synth.files import whole_file, write_whole
from synth.methods import Options
from synth.pho import check_symbols, read_pho_file, write_pho
from synth.pipeline import Settings, Utterance, utter_target, utter_text
from synth.progress import track
from synth.target import Target
from synth.voice.library import ensure_voice

_FORMATS = {".wav": "WAV", ".flac": "FLAC"}
_SENTENCES_WITHOUT_BAR = 50


def named_values(pairs: Iterable[str]) -> dict[str, str]:
    values = {}
    for pair in pairs:
        name, equals, value = pair.partition("=")
        if not equals:
            raise EscuchaError(f"--option takes NAME=VALUE, as in order=12, not '{pair}'.")
        values[name.strip().replace("-", "_")] = value.strip()
    return values


@dataclass(frozen=True)
class Speaker:
    settings: Settings
    options: Options
    symbols: str | None
    plot: Path | None

    def __post_init__(self) -> None:
        check_symbols(self.symbols)

    def say_text(self, text: str, output: Path) -> None:
        self._write(_with_bar_if_long(utter_text(text, self.settings)), output, self.symbols)

    def say_pho(self, path: Path, output: Path) -> None:
        target = read_pho_file(path, self.symbols)
        self._write(utter_target(target, self.settings), output, self.symbols)

    def say_batch(self, table: Path, folder: Path) -> None:
        rows = read_table(table)
        check_outputs((folder / f"{name}.wav" for _, name, _ in rows), [table])
        ensure_voice(self.settings.voice)
        for line, name, text in track(rows, "Speaking"):
            try:
                self._write(utter_text(text, self.settings), folder / f"{name}.wav", None)
            except EscuchaError as error:
                raise EscuchaError(f"{table}, line {line}: {error}") from error

    def _write(self, utterances: Iterable[Utterance], output: Path, symbols: str | None) -> None:
        suffix = output.suffix.lower()
        if suffix not in (*_FORMATS, ".pho"):
            raise EscuchaError(f"Cannot write {output}. End its name in .wav, .flac or .pho.")
        if self.plot:
            from synth.plot import drawable, plot_speech  # matplotlib is slow to import.

            utterances = drawable(utterances)
            plot_speech(self.plot, utterances, self.settings.method, self.options)
        if suffix == ".pho":
            write_whole(output, write_pho(Target.joined(u.target for u in utterances), symbols))
        else:
            _stream(self._render(utterances), output, _FORMATS[suffix])

    def _render(self, utterances: Iterable[Utterance]) -> Iterator[Audio]:
        return (each.render(self.settings.method, self.options) for each in utterances)


def _stream(parts: Iterator[Audio], path: Path, file_format: str) -> None:
    """Write each part as it comes, so that a long text takes no more memory than a short one."""
    first = next(parts)
    with (
        whole_file(path) as file,
        soundfile.SoundFile(file, "w", first.rate, 1, "PCM_16", format=file_format) as sound,
    ):
        for part in chain([first], parts):
            sound.write(part.pcm())


def _with_bar_if_long(utterances: Iterator[Utterance]) -> Iterator[Utterance]:
    yield from islice(utterances, _SENTENCES_WITHOUT_BAR)
    if following := next(utterances, None):
        yield from track(chain([following], utterances), "Speaking")

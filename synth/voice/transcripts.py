"""Reading a folder of recordings whose text is in a list, or in a file beside each."""

import csv
import os
import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import partial
from itertools import dropwhile
from pathlib import Path, PurePosixPath

from synth.audio import AUDIO_SUFFIXES, audio_among, read_audio
from synth.errors import EscuchaError
from synth.files import decode_text, read_text
from synth.voice.corpus import LONGEST_RECORDING_S, Clip, Corpus
from synth.voice.manifest import MANIFEST_FILE

_FESTIVAL = re.compile(r'\(\s*([^"]*[^"\s])\s+"(.*)"\s*\)')
_QUOTED = re.compile(r'"((?:[^"]|"")*+)"')
_DELIMITERS = "|\t:;,"
_LIST_LIMIT_MB = 50
_CONTROL = re.compile(r"[\x00-\x08]")
_WORD = re.compile(r"[^\W\d_]{2,}")


def read_corpus(folder: Path) -> Corpus:
    """The recordings at any depth, with their texts and any TextGrids among them."""
    files = _by_kind(folder)
    if not files["sound"]:
        raise EscuchaError(f"{folder} holds no audio file. Check the path.")
    top = Path(os.path.commonpath([path.parent for path in files["sound"]]))
    paths = {path.relative_to(top).with_suffix("").as_posix(): path for path in files["sound"]}
    sounds = _Names(paths)
    # A .txt comes last and so wins over a .lab, which may hold phones.
    beside = _matched(files[".lab"] + files[".txt"], folder, sounds)
    lists = {*files["other"], *files[".txt"]} - set(beside.values())
    texts, dropped = _listed(sorted(lists), sounds)
    texts = {name: " ".join(read_text(path).split()) for name, path in beside.items()} | texts
    if not texts:
        raise EscuchaError(
            f"No text was found for the recordings in {folder}. Add a list with a line "
            "`name|text` for each, or a .txt file beside each."
        )
    grids = _matched(files[".textgrid"], folder, sounds)
    dropped |= {name: "No text was found for it." for name in paths if name not in texts}
    clips = tuple(
        Clip(
            name,
            texts[name],
            partial(read_audio, path, longest_s=LONGEST_RECORDING_S),
            grids.get(name),
        )
        for name, path in paths.items()
        if name in texts
    )
    return Corpus(folder.resolve().name, clips, dropped=tuple(dropped.items()))


def with_textgrids(corpus: Corpus, folder: Path) -> Corpus:
    """The corpus with the labels of the TextGrids in another folder."""
    sounds = _Names(clip.name for clip in corpus.clips)
    grids = _matched(_by_kind(folder)[".textgrid"], folder, sounds)
    if not grids:
        raise EscuchaError(f"No TextGrid in {folder} has the name of a recording. Check the path.")
    clips = (replace(clip, textgrid=grids.get(clip.name, clip.textgrid)) for clip in corpus.clips)
    return replace(corpus, clips=tuple(clips))


class _Names:
    """The names of the recordings. Each is a path under their common folder with no suffix."""

    def __init__(self, names: Iterable[str]) -> None:
        self._by_ending: dict[tuple[str, ...], list[str]] = defaultdict(list)
        for name in names:
            parts = _parts(name)
            for first in range(len(parts)):
                self._by_ending[parts[first:]].append(name)

    def find(self, mention: str) -> str | None:
        """The recording that a list means, whatever folders and suffix it gives the name."""
        parts = _parts(mention)
        for ending in (parts[first:] for first in range(len(parts))):
            names = self._by_ending.get(ending, [])
            if names := [name for name in names if _parts(name) == ending or len(names) == 1]:
                return names[0]
        return None


def _parts(mention: str) -> tuple[str, ...]:
    text = unicodedata.normalize("NFC", mention).casefold().replace("\\", "/").strip()
    path = PurePosixPath(text)
    return (path.with_suffix("") if path.suffix in AUDIO_SUFFIXES else path).parts


def _by_kind(folder: Path) -> dict[str, list[Path]]:
    if not folder.is_dir():
        raise EscuchaError(f"{folder} is not a folder. Check the path.")
    kinds = dict.fromkeys(AUDIO_SUFFIXES, "sound") | {s: s for s in (".textgrid", ".txt", ".lab")}
    files = defaultdict(list)
    for parent, folders, names in os.walk(folder):
        # A voice built inside the corpus is not part of it, nor is anything hidden.
        folders[:] = sorted(
            name
            for name in folders
            if name[0] != "." and not Path(parent, name, MANIFEST_FILE).is_file()
        )
        for path in (Path(parent, name) for name in sorted(names) if name[0] != "."):
            if path.is_file():
                files[kinds.get(path.suffix.lower(), "other")].append(path)
    files["sound"] = audio_among(files["sound"])
    return files


def _matched(paths: list[Path], folder: Path, sounds: _Names) -> dict[str, Path]:
    found = ((sounds.find(p.relative_to(folder).with_suffix("").as_posix()), p) for p in paths)
    return {name: path for name, path in found if name}


def _listed(paths: list[Path], sounds: _Names) -> tuple[dict[str, str], dict[str, str]]:
    """Texts from the files that list recordings, and the recordings that they list in vain."""
    lists = [(path, _best_reading(read_text(path), sounds)) for path in filter(_is_text, paths)]
    texts: dict[str, str] = {}
    absent: dict[str, str] = {}
    # The list with the most words comes first, and the others may only add recordings to it.
    for path, rows in sorted(lists, key=lambda each: -_words(each[1], sounds)):
        found = {name: text for mention, text in rows if (name := sounds.find(mention))}
        if not _words(rows, sounds) or found.keys() <= texts.keys():
            continue
        texts = found | texts
        # Titles and headers name no recording, and have at most a word where the text should be.
        for mention, _ in dropwhile(
            lambda row: not sounds.find(row[0]) and " " not in row[1], rows
        ):
            if not sounds.find(mention):
                absent[mention] = f"{path.name} lists it, but there is no such recording."
    return texts, absent


def _is_text(path: Path) -> bool:
    try:
        with path.open("rb") as file:
            head = decode_text(file.read(4096))
        return not _CONTROL.search(head) and path.stat().st_size < _LIST_LIMIT_MB * 1e6
    except OSError:
        return False


def _best_reading(content: str, sounds: _Names) -> list[tuple[str, str]]:
    lines = [line.replace("\xa0", " ").strip() for line in content.split("\n")]
    lines = [line for line in lines if line and line[0] not in ";#" and "\0" not in line]
    festival = [(m[1], m[2].replace('\\"', '"')) for m in map(_FESTIVAL.fullmatch, lines) if m]
    readings = [festival, *(_columns(list(_rows(lines, d)), sounds) for d in _DELIMITERS)]
    return max(readings, key=lambda rows: sum(bool(sounds.find(name)) for name, _ in rows))


def _rows(lines: list[str], delimiter: str) -> Iterator[list[str]]:
    for line in (line for line in lines if delimiter in line):
        if delimiter == ":":
            yield line.split(":", 1)
        elif delimiter == "|" or len(line) > csv.field_size_limit():
            yield list(map(_unquoted, line.split(delimiter)))
        else:
            yield next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))


def _unquoted(cell: str) -> str:
    """LJSpeech's quotes are part of the text, but a spreadsheet's enclose the whole cell."""
    return match[1].replace('""', '"') if (match := _QUOTED.fullmatch(cell)) else cell


def _columns(rows: list[list[str]], sounds: _Names) -> list[tuple[str, str]]:
    """The column that names recordings, and the one with most words: of two, the spelt-out one."""
    places = range(min(max(map(len, rows), default=0), 20))
    if len(places) < 2:
        return []
    columns = [[row[at].strip() if at < len(row) else "" for row in rows] for at in places]
    names = max(columns, key=lambda cells: sum(bool(sounds.find(cell)) for cell in cells))
    others = [cells for cells in columns if cells is not names]
    others.sort(key=lambda cells: -len(_WORD.findall(" ".join(set(cells)))))
    return [(name, text) for name, text in zip(names, others[0], strict=True) if name]


def _words(rows: list[tuple[str, str]], sounds: _Names) -> int:
    return sum(len(_WORD.findall(text)) for name, text in rows if sounds.find(name))

"""Fetching and building a named voice, once, however many processes want it."""

import os
import shutil
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

from filelock import FileLock, Timeout

from synth.errors import EscuchaError
from synth.voice.builder import build_voice
from synth.voice.corpus import Clip, Corpus
from synth.voice.manifest import MANIFEST_FILE
from synth.voice.named import allison, estefania
from synth.voice.named.archives import FetchError
from synth.voice.named.catalogue import BUILDER_VERSION, NAMED_VOICES, voice_folder

_READERS: dict[str, Callable[[Path], list[Clip]]] = {
    "allison": allison.read,
    "estefania": estefania.read,
}
_WAYS: dict[str, dict[str, Callable[[Path], list[Clip]]]] = {
    "allison": {
        "this machine": allison.installed,
        "Debian's packages": allison.from_apt,
        "the publisher": allison.from_publisher,
    },
    "estefania": {"this machine": estefania.installed, "Debian's packages": estefania.from_apt},
}


def build_named(name: str) -> None:
    folder = voice_folder(name)
    try:
        folder.parent.mkdir(parents=True, exist_ok=True)
        with _locked(folder.with_name(f".{name}.lock"), name):
            if not (folder / MANIFEST_FILE).is_file():
                _say(f"Building the voice '{name}', once. {NAMED_VOICES[name].credit}.")
                build_voice(named_corpus(name), folder)
                _remove_leftovers(name)
    except OSError as error:
        raise EscuchaError(
            f"Cannot keep voices in {folder.parent}: {error.strerror}. "
            "Set ESCUCHA_CACHE to a folder that you can write to."
        ) from error


def named_corpus(name: str) -> Corpus:
    """The recordings of a named voice, from where the user has put them or else fetched."""
    variable = f"ESCUCHA_{name.upper()}"
    source = os.environ.get(variable)
    clips = _READERS[name](Path(source)) if source else _fetch(name, variable)
    if not clips:
        raise EscuchaError(
            f"{variable} names {source}, which lacks the recordings of '{name}' or their text. "
            f"It should name {NAMED_VOICES[name].files}, or a folder that holds them."
        )
    return Corpus(name, tuple(clips), NAMED_VOICES[name].credit)


def _fetch(name: str, variable: str) -> list[Clip]:
    failures = []
    for way, fetch in _WAYS[name].items():
        _say(f"Looking for the recordings ({NAMED_VOICES[name].download_mb} MB): {way}")
        with tempfile.TemporaryDirectory() as scratch:
            try:
                return fetch(Path(scratch))
            except (FetchError, EscuchaError) as error:
                failures.append(f"  {way}: {error}\n")
    raise EscuchaError(
        f"Cannot get the recordings of the voice '{name}'. Tried:\n{''.join(failures)}"
        f"Connect to the network, or get {NAMED_VOICES[name].files} on another machine, and set "
        f"{variable} to the file or to the folder that holds them."
    )


def _remove_leftovers(name: str) -> None:
    """Builds that were killed, and those of earlier releases."""
    older = [voice_folder(name, version) for version in range(BUILDER_VERSION)]
    for folder in [*voice_folder(name).parent.glob(f".{name}-*.partial"), *older]:
        shutil.rmtree(folder, ignore_errors=True)


def _locked(path: Path, name: str) -> FileLock:
    lock = FileLock(path)
    try:
        with lock.acquire(blocking=False):
            pass
    except Timeout:
        _say(f"Waiting for another process, which is building the voice '{name}'.")
    return lock


def _say(message: str) -> None:
    print(message, file=sys.stderr)

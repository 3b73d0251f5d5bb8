"""Putting a new voice in its place without losing anything that the user made."""

import re
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from synth.errors import EscuchaError
from synth.voice.corpus import Corpus
from synth.voice.manifest import MANIFEST_FILE, read_manifest

TEXTGRIDS = "textgrids"
_OURS = re.compile(r"(samples|marks|voiced|f0|halves)\.npy|(voice|prosody)\.json|textgrids")
_LITTER = (".DS_Store", "Thumbs.db", "desktop.ini")


def check_replaceable(folder: Path, corpus: Corpus) -> None:
    """Refuse to build over anything but a voice, or over corrections that would be lost."""
    if not folder.exists():
        return
    if not folder.is_dir():
        raise EscuchaError(f"{folder} is a file, and a voice is a folder. Choose another name.")
    names = sorted(path.name for path in folder.iterdir() if path.name not in _LITTER)
    if names and MANIFEST_FILE not in names:
        raise EscuchaError(f"{folder} exists and is not a voice. Choose a new folder.")
    if strangers := [name for name in names if not _OURS.fullmatch(name)]:
        raise EscuchaError(f"Building would delete {folder / strangers[0]}. Move it away first.")
    if names and (lost := next(_unused_corrections(folder, corpus), None)):
        raise EscuchaError(
            f"Building would lose the corrections in {lost}. Add `--textgrids "
            f"{folder / TEXTGRIDS}` to use them, or choose a new folder."
        )


@contextmanager
def whole_folder(folder: Path) -> Iterator[Path]:
    """A hidden folder to fill, which takes the place of `folder` only if nothing goes wrong."""
    folder = folder.resolve()
    partial = folder.with_name(f".{folder.name}.{secrets.token_hex(4)}.partial")
    old = partial.with_suffix(".old")
    try:
        partial.mkdir(parents=True)
        yield partial
        if folder.exists():
            folder.rename(old)
        partial.rename(folder)
        shutil.rmtree(old, ignore_errors=True)
    except OSError as error:
        raise EscuchaError(
            f"Cannot write the voice to {folder}: {error.strerror}. "
            "Choose a folder that you can write to, on a disk with room."
        ) from error
    finally:
        shutil.rmtree(partial, ignore_errors=True)


def _unused_corrections(folder: Path, corpus: Corpus) -> Iterator[Path]:
    """TextGrids edited since the last build, or used in it, that this build would not read."""
    used = {clip.name: clip.textgrid.resolve() for clip in corpus.clips if clip.textgrid}
    built_at = (folder / MANIFEST_FILE).stat().st_mtime_ns
    for path in sorted((folder / TEXTGRIDS).rglob("*.TextGrid")):
        if path.stat().st_mtime_ns > built_at and path.resolve() not in used.values():
            yield path
    with suppress(EscuchaError):  # A damaged voice is what a new build is for.
        for source in read_manifest(folder).recordings:
            path = folder / TEXTGRIDS / f"{source.name}.TextGrid"
            if source.labelled_by == "textgrid" and source.name not in used and path.exists():
                yield path

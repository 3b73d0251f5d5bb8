"""The guard on outputs: none replaces an input, a store, a backup, or what a study is made of.

A command calls it before its work. Any other file may be replaced.
"""

import os
import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

from harness.study.filenames import REHEARSAL_NAME, STORE_NAME, STUDY_NAME
from synth.errors import EscuchaError

_SQLITE_HEADER = b"SQLite format 3\0"
_SQLITE_LOG = re.compile(r"-(wal|shm|journal|lock)$")
_RESULT_SUFFIXES = (".csv", ".json", ".md", ".tex", ".xlsx", ".html", ".svg", ".pdf")

_FileId = tuple[int, int] | Path


def check_outputs(outputs: Iterable[Path | None], inputs: Iterable[Path | None] = ()) -> None:
    """Refuse to write these files if one must be kept, is a folder, or is named twice.

    An input may be a study or its folder. Studies in the folders above an output count too.
    """
    reason_to_keep, seen = _keeper(inputs), set()
    for path in filter(None, outputs):
        if reason := "is named for two outputs" if _id(path) in seen else reason_to_keep(path):
            raise EscuchaError(f"{path} {reason}. Nothing was written. Choose another name.")
        seen.add(_id(path))


def check_results_folder(
    folder: Path, write: Callable[[Path], object], inputs: Iterable[Path | None] = ()
) -> None:
    """Refuse a folder in which `write(folder)` would replace a file that must be kept.

    The names depend on the results. So if a file is at risk, they are first written elsewhere.
    """
    reason_to_keep = _keeper(inputs)
    present = (*folder.glob("*"), *folder.glob("figures/*"))
    at_risk = [p for p in present if p.suffix.lower() in _RESULT_SUFFIXES and reason_to_keep(p)]
    if not at_risk:
        return
    with TemporaryDirectory() as scratch:
        # In lower case, as are the names written: a file system may not tell the two apart.
        stand_ins = {p: Path(scratch, str(p.relative_to(folder)).lower()) for p in at_risk}
        for stand_in in stand_ins.values():
            stand_in.parent.mkdir(exist_ok=True)
            stand_in.write_bytes(b"kept")
        write(Path(scratch))
        for path, stand_in in stand_ins.items():
            replaced = not stand_in.exists() or stand_in.read_bytes() != b"kept"
            if replaced and _id(folder / stand_in.relative_to(scratch)) == _id(path):
                raise EscuchaError(
                    f"{path} {reason_to_keep(path)}, and the results have a file of that name. "
                    "Nothing was written. Choose another folder."
                )


def _keeper(inputs: Iterable[Path | None]) -> Callable[[Path], str | None]:
    """A function that says why a path must not be written, or None if it may."""
    given = list(filter(None, inputs))
    read = set(map(_id, given))
    named = [p / STUDY_NAME if _is(Path.is_dir, p) else p for p in given]
    studies = list(filter(_is_study, named))
    parts = cache(lambda study: set(map(_id, _parts(study))))

    def reason_to_keep(spelt: Path) -> str | None:
        path = Path(os.path.realpath(spelt))
        if _is(Path.is_dir, path):
            return "is a folder"
        if _is_store(path):
            return "is an answer store, or a backup or a part of one"
        if _is_study(path):
            return "is a study file"
        if _id(path) in read:
            return "is an input of this command"
        if _is(Path.is_file, path):
            above = (folder / STUDY_NAME for folder in path.parents)
            for study in (*studies, *filter(_is_study, above)):
                if _id(path) in parts(study):
                    return f"is used by the study {study}"
        return None

    return reason_to_keep


def _id(path: Path) -> _FileId:
    """The same for every spelling of a file's path, and for every link to it."""
    try:
        status = path.stat()
    except OSError:
        return Path(os.path.realpath(path))
    return status.st_dev, status.st_ino


def _is(test: Callable[[Path], bool], path: Path) -> bool:
    """False too for a name that is too long, or in a folder that cannot be entered."""
    with suppress(OSError):
        return test(path)
    return False


def _is_store(path: Path) -> bool:
    main = path.parent / _SQLITE_LOG.sub("", path.name)
    if main.name in (STORE_NAME, REHEARSAL_NAME) and _is_study(main.parent / STUDY_NAME):
        return True
    if _is(Path.is_file, main):
        with suppress(OSError), main.open("rb") as file:
            return file.read(len(_SQLITE_HEADER)) == _SQLITE_HEADER
    return False


def _is_study(path: Path) -> bool:
    if path.suffix.lower() not in (".yaml", ".yml") or not _is(Path.is_file, path):
        return False
    with suppress(OSError):
        return path.name.lower() == STUDY_NAME or b"systems" in path.read_bytes()
    return False


def _parts(study: Path) -> Iterator[Path]:
    """The files that a study names, its systems' recordings, and its stimuli."""
    # Slow to import, and most commands never get here.
    from harness.study.loading import load_study, read_study_file
    from harness.systems.folder import FolderSystem, audio_files

    yield from (study.parent / "stimuli").rglob("*")
    with suppress(EscuchaError):
        document, file = read_study_file(study)
        named = (study.parent / text.replace("\\", "/") for text in _texts(document.data))
        yield from (path for path in named if _is(Path.is_file, path))
        for folder in _texts([(keys or {}).get("folder") for keys in file.systems.values()]):
            yield from audio_files(study.parent / folder.replace("\\", "/")).values()
        loaded = load_study(study)
        for system in loaded.systems.values():
            if isinstance(system, FolderSystem):
                yield from (system.path(i) for t in loaded.tests for i in (*t.items, *t.training))


def _texts(value: object) -> Iterator[str]:
    if isinstance(value, str):
        yield value
    elif isinstance(value, dict | list):
        for inner in value.values() if isinstance(value, dict) else value:
            yield from _texts(inner)

"""Writing a new study."""

from collections.abc import Iterator, Mapping
from importlib.resources import files
from importlib.resources.abc import Traversable
from pathlib import Path

from synth.errors import EscuchaError, suggest
from synth.files import write_whole

_TEMPLATES = files(__package__) / "templates"


def template_names() -> list[str]:
    return sorted(entry.name for entry in _TEMPLATES.iterdir() if entry.is_dir())


def template_files(name: str) -> dict[str, str]:
    if name not in template_names():
        raise EscuchaError(f"There is no template '{name}'. {suggest(name, template_names())}")
    return dict(_walk(_TEMPLATES / name, ""))


def write_study(folder: Path, contents: Mapping[str, str]) -> None:
    """Write all the files, or none if any is there already."""
    for name in contents:
        if (folder / name).exists():
            raise EscuchaError(f"{folder / name} exists already. Choose another folder.")
    for name, content in contents.items():
        write_whole(folder / name, content)


def _walk(folder: Traversable, prefix: str) -> Iterator[tuple[str, str]]:
    for entry in folder.iterdir():
        if entry.is_dir():
            yield from _walk(entry, f"{prefix}{entry.name}/")
        else:
            yield prefix + entry.name, entry.read_text("utf-8")

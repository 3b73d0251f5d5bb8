"""Finding a language by its code or its file."""

from functools import cache
from importlib import resources
from pathlib import Path

from synth.errors import EscuchaError, suggest
from synth.files import read_text
from synth.morphology.language import Language
from synth.morphology.reader import parse_language

BUILT_IN = ("hbs", "rus", "spa")


def load_language(name: str | Path) -> Language:
    """A built-in language by its code, or a user's own by the path of its file."""
    if name in BUILT_IN:
        return _built_in(name)
    path = Path(name)
    if not path.suffix and not path.exists():
        raise EscuchaError(
            f"There is no language '{name}'. {suggest(str(name), BUILT_IN)} "
            "Or give the path of a language file."
        )
    return parse_language(read_text(path, limit_mb=10), str(path))


@cache
def _built_in(code: str) -> Language:
    file = resources.files(__package__) / "languages" / f"{code}.rules"
    return parse_language(file.read_text(encoding="utf-8"), file.name)

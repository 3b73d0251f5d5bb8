"""Voices by name or folder: built when first wanted, and opened once in each process."""

from functools import lru_cache
from pathlib import Path

from synth.phones import Dialect
from synth.voice.manifest import MANIFEST_FILE, read_manifest
from synth.voice.named.catalogue import NAMED_VOICES, voice_folder
from synth.voice.store import Voice, open_voice


def ensure_voice(voice: str) -> Path:
    """The folder of a voice. A named one is fetched and built if it is not in the cache."""
    folder = voice_folder(voice)
    if voice in NAMED_VOICES and not (folder / MANIFEST_FILE).is_file():
        from synth.voice.named.supply import build_named  # The builder is slow to import.

        build_named(voice)
    return folder


def load_voice(voice: str) -> Voice:
    folder = ensure_voice(voice).absolute()
    manifest = folder / MANIFEST_FILE
    return _opened(folder, manifest.stat().st_mtime_ns if manifest.is_file() else 0)


def voice_identity(voice: str) -> str:
    """A string that changes when the voice's sound does. Nothing is fetched or built."""
    folder = voice_folder(voice)
    return folder.name if voice in NAMED_VOICES else read_manifest(folder).identity


def voice_credit(voice: str) -> str:
    """The line that must go with a voice's speech; empty if it has none. Nothing is built."""
    if voice in NAMED_VOICES:
        return NAMED_VOICES[voice].credit
    return read_manifest(voice_folder(voice)).credit


def voice_dialect(voice: str) -> Dialect:
    """Nothing is built. Both named speakers have seseo."""
    return "es-419" if voice in NAMED_VOICES else read_manifest(voice_folder(voice)).dialect


@lru_cache(maxsize=8)
def _opened(folder: Path, built_at: int) -> Voice:
    return open_voice(folder)

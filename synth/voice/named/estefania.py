"""The Spanish descriptions of the Tux Paint stamps, spoken by Estefanía Ortiz."""

import re
from functools import partial
from pathlib import Path

from synth.audio import decode_audio
from synth.files import decode_text
from synth.voice.corpus import Clip
from synth.voice.named.archives import apt_download, check_sounds, installed_members, read_members

PACKAGE = "tuxpaint-stamps-default"
_AUDIO_SHA256 = "db940b455d98433a3235b1f4eca1284d80b3573116583bc5e96eefe0fd12d0a0"
_SOUND = "_desc_es.ogg"
_TEXT = re.compile(r"^es\.utf8=(.*\w.*)", re.MULTILINE)


def read(source: Path) -> list[Clip]:
    """The clips in a folder or a Debian package."""
    return _clips(read_members(source, _is_wanted))


def installed(scratch: Path) -> list[Clip]:
    return _clips(
        check_sounds(
            installed_members(["share/tuxpaint/stamps"], _is_wanted), _SOUND, _AUDIO_SHA256
        )
    )


def from_apt(scratch: Path) -> list[Clip]:
    apt_download([PACKAGE], scratch)
    return _clips(check_sounds(read_members(scratch, _is_wanted), _SOUND, _AUDIO_SHA256))


def _is_wanted(path: str) -> bool:
    return path.endswith((_SOUND, ".txt"))


def _clips(members: dict[str, bytes]) -> list[Clip]:
    # Many stamps share one recording.
    by_sound: dict[bytes, Clip] = {}
    for path, data in sorted(members.items()):
        stem = path.removesuffix(_SOUND)
        if text := _TEXT.search(decode_text(members.get(f"{stem}.txt", b""))):
            name = stem.rpartition("/stamps/")[2].lstrip("./").replace("/", "-")
            by_sound.setdefault(data, Clip(name, text[1], partial(decode_audio, data, name)))
    return list(by_sound.values())

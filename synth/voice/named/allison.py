"""The Spanish Asterisk core sounds, spoken by Allison Smith."""

import gzip
import re
from collections.abc import Iterator
from functools import partial
from importlib.resources import files
from pathlib import Path, PurePosixPath

import numpy as np
from G722 import G722

from synth.audio import Audio
from synth.files import decode_text
from synth.voice.corpus import Clip
from synth.voice.named.archives import (
    apt_download,
    check_sounds,
    download,
    installed_members,
    read_members,
)

PACKAGES = ("asterisk-core-sounds-es-g722", "asterisk-core-sounds-es")
ARCHIVE = (
    "https://downloads.asterisk.org/pub/telephony/sounds/releases/"
    "asterisk-core-sounds-es-g722-1.6.1.tar.gz"
)
_ARCHIVE_BYTES = 13_175_419
_ARCHIVE_SHA512 = (
    "1da4649272d1a1713f16c55c7b8ea17f1c4d7f22ce6b734e5c36f2fefde4ac30"
    "d3704454ea2f399c1769c4be583fbe00dbb3c633b5fc10b6c0e488eb2a9d98ee"
)
_AUDIO_SHA256 = "24dbc4744dd5c5a087c060be0461a161661349d3379714fa2a0d21795374d068"
_INSTALLED = ("share/asterisk/sounds/es_MX_f_Allison", "share/doc/asterisk-core-sounds-es")
_TRANSCRIPT = "core-sounds-es.txt"
_RATE, _BIT_RATE = 16000, 64000
# Tones, and names said in English.
_NOT_SPANISH = re.compile(r"spy-(?!agent|console|local)|phonetic/[nwxy]_p|.*: *[\[(]")


def read(source: Path) -> list[Clip]:
    """The clips in a folder, a Debian package or the publisher's archive."""
    return _clips(read_members(source, _is_wanted))


def installed(scratch: Path) -> list[Clip]:
    return _clips(check_sounds(installed_members(_INSTALLED, _is_wanted), ".g722", _AUDIO_SHA256))


def from_apt(scratch: Path) -> list[Clip]:
    apt_download(PACKAGES, scratch)
    return _clips(check_sounds(read_members(scratch, _is_wanted), ".g722", _AUDIO_SHA256))


def from_publisher(scratch: Path) -> list[Clip]:
    archive = scratch / "sounds.tar.gz"
    return read(
        download(ARCHIVE, archive, size=_ARCHIVE_BYTES, algorithm="sha512", digest=_ARCHIVE_SHA512)
    )


def _is_wanted(path: str) -> bool:
    return path.endswith((".g722", _TRANSCRIPT, f"{_TRANSCRIPT}.gz"))


def _clips(members: dict[str, bytes]) -> list[Clip]:
    paths = {PurePosixPath(path): data for path, data in members.items()}
    sounds = {path: data for path, data in paths.items() if path.suffix == ".g722"}
    transcripts = [
        gzip.decompress(data) if path.suffix == ".gz" else data
        for path, data in paths.items()
        if path not in sounds
    ]
    if not sounds or not transcripts:
        return []
    depth = min(len(path.parts) for path in sounds) - 1
    named = {"/".join(p.with_suffix("").parts[depth:]).lower(): d for p, d in sounds.items()}
    texts = dict(_repaired_lines(decode_text(transcripts[0])))
    return [
        Clip(name, text, partial(_decode, named[name]))
        for name, text in sorted(texts.items())
        if name in named
    ]


def _repaired_lines(transcript: str) -> Iterator[tuple[str, str]]:
    table = (files(__package__) / "allison-spellings.tsv").read_text(encoding="utf-8")
    spellings = dict(line.split("\t") for line in table.splitlines() if not line.startswith("#"))
    wrong = "|".join(map(re.escape, sorted(spellings, key=len, reverse=True)))
    pattern = re.compile(rf"(?<!\w)(?:{wrong})(?!\w)")
    # The line for ten is filed under zero.
    for line in transcript.lower().replace("0: diez", "10: diez").splitlines():
        name, _, text = line.partition(":")
        if text.strip() and not _NOT_SPANISH.match(line):
            yield name, pattern.sub(lambda match: spellings[match[0]], text.strip().lstrip("."))


def _decode(data: bytes) -> Audio:
    pcm = np.asarray(G722(_RATE, _BIT_RATE).decode(data), dtype=np.float32)
    return Audio(pcm / 32768, _RATE)

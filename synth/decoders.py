"""The samples of an audio file, by libsndfile or, for formats that it lacks, by ffmpeg.

Both stop without a word at the end of the first of several joined files, and libsndfile trusts a
length that a program writing to a pipe could not know. So each part is given to them on its own,
and what they leave unread is looked at.
"""

import io
import logging
import re
import subprocess
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from shutil import which
from typing import Any

import numpy as np
import soundfile

from synth.arrays import Floats
from synth.errors import EscuchaError

_log = logging.getLogger(__name__)

_BLOCK_FRAMES = 1 << 16
_MOST_PADDING = 400
"""So few bytes after the sound are not looked at."""
_UNKNOWN_FRAMES = 1 << 62
_PLACEHOLDER_SIZE = 0x7F000000
"""A WAV that is written to a pipe declares a size above this, or none."""
_BEGINNINGS = [
    re.compile(pattern, re.DOTALL)
    for pattern in (
        rb"RIFF....WAVE",
        rb"fLaC[\0\x80]\0\0\x22",
        rb"OggS\0\x02.{21,23}(?:\x01vorbis|OpusHead|\x7fFLAC)",
        rb"\0\0\0[\x10-\x40]ftyp",  # MP4
        rb"\x1aE\xdf\xa3.{1,8}B\x86\x81",  # WebM
    )
]
_MP3_WITH_LENGTH = re.compile(rb"\xff[\xe2-\xff].{2,4}\0{7,32}(?:Xing|Info)", re.DOTALL)
_NEXT_MP3 = re.compile(
    rb"\A(?:TAG.{125})?\0*(?P<frame>\xff[\xe2-\xff])|ID3[\2-\4]\0|" + _MP3_WITH_LENGTH.pattern,
    re.DOTALL,
)
_AFTER_MP3 = re.compile(rb"\0*+(?:TAG|APETAGEX|LYRICS|.{,%d}\Z)" % _MOST_PADDING, re.DOTALL)
_AFTER_WAV_DATA = re.compile(rb"\0*\Z|\0?(?:ID3|TAG|APETAGEX|[\w ]{4}...\0)", re.DOTALL)
# Playlists are left out, as they would make ffmpeg open other files and addresses.
_FFMPEG_FORMATS = "aac,aiff,amr,asf,caf,flac,matroska,mov,mp3,ogg,w64,wav"


@dataclass(frozen=True, eq=False)
class Part:
    """One of the files that were joined, or the only one."""

    samples: Floats
    """A column for each channel."""
    rate: int


class _Sound(soundfile.SoundFile):  # type: ignore[misc]
    """Read from start to end, since seeking fails in a file of unknown length."""

    def seekable(self) -> bool:
        return False


class _Bytes(io.BytesIO):
    """A damaged header can make libsndfile seek before the start, which must not raise."""

    def seek(self, offset: int, whence: int = io.SEEK_SET, /) -> int:
        return super().seek(max(offset, 0) if whence == io.SEEK_SET else offset, whence)


class _Overstated(_Bytes):
    """An MP3 that seems far larger than it is, so that its guessed length is never too short."""

    def seek(self, offset: int, whence: int = io.SEEK_SET, /) -> int:
        extra = 64 * len(self.getbuffer()) if whence == io.SEEK_END else 0
        return super().seek(offset + extra, whence)

    def readinto(self, buffer: Any, /) -> int:
        # The decoder looks for a tag at the supposed end.
        return len(buffer) if self.tell() > len(self.getbuffer()) else super().readinto(buffer)


class Decoder:
    """Decodes one file. `name` is for messages."""

    def __init__(self, name: str, longest_s: float) -> None:
        self._name = name
        self._longest_s = longest_s
        self._left_s = longest_s

    def parts(self, data: bytes) -> Iterator[Part]:
        for piece in _joined_files(data):
            while piece:
                part, piece = self._first_part(piece)
                self._left_s -= len(part.samples) / part.rate
                yield part

    def _first_part(self, data: bytes) -> tuple[Part, bytes]:
        """The sound at the start, and any bytes after it that hold more."""
        try:
            sound = _Sound(stream := _Bytes(data))
        except soundfile.LibsndfileError as error:
            return self._by_ffmpeg(data, error.error_string), b""
        if sound.format == "MP3":
            return self._whole_mp3(data, sound, stream)
        part = self._read(sound)
        if _is_cut_ogg(data):
            self._warn_of_cut()
        return self._whole_wav(data, part), b""

    def _whole_wav(self, data: bytes, part: Part) -> Part:
        """A header that was written before the samples may count too few of them, or none."""
        if not (chunk := _data_chunk(data)):
            return part
        start, end = chunk
        if len(data) + 1 < end < _PLACEHOLDER_SIZE:
            self._warn_of_cut()
        if int.from_bytes(data[4:8], "little") + 8 == len(data) and len(part.samples):
            return part
        if len(data) - end < _MOST_PADDING or _AFTER_WAV_DATA.match(data, end):
            return part
        endless = b"\xff" * 4
        data = data[:4] + endless + data[8 : start - 4] + endless + data[start:]
        return self._by_libsndfile(_Bytes(data))

    def _whole_mp3(self, data: bytes, sound: _Sound, stream: io.BytesIO) -> tuple[Part, bytes]:
        """Where no frame gives the length, libsndfile guesses it from the size of the first."""
        if _MP3_WITH_LENGTH.match(data, _id3_size(data)):
            declared, part = sound.frames, self._read(sound)
            if len(part.samples) < 0.99 * declared:
                self._warn_of_cut()
            rest = data[stream.tell() :]
        else:
            sound.close()
            part = self._by_libsndfile(stream := _Overstated(data))
            # The decoder stops at a change of rate, when it has read that frame's header.
            rest = data[stream.tell() - 4 :] if stream.tell() < len(data) else b""
        if following := _NEXT_MP3.search(rest):
            start = following.start("frame" if following["frame"] else 0)
            if len(rest) - start > _id3_size(rest[start:]) + _MOST_PADDING:
                return part, rest[start:]
        elif not _AFTER_MP3.match(rest):
            _log.warning(f"{self._name} is damaged: its last {len(rest)} bytes are not sound.")
        return part, b""

    def _by_libsndfile(self, stream: io.BytesIO) -> Part:
        try:
            return self._read(_Sound(stream))
        except soundfile.LibsndfileError as error:
            raise self._unreadable(error.error_string) from error

    def _read(self, sound: _Sound) -> Part:
        most = self._left_s * sound.samplerate
        is_known = sound.format != "MP3" and sound.frames < _UNKNOWN_FRAMES
        frames, blocks = 0, [np.empty((0, sound.channels), np.float32)]
        try:
            with sound:
                while max(frames, sound.frames * is_known) <= most:
                    block = sound.read(_BLOCK_FRAMES, dtype="float32", always_2d=True)
                    if not len(block):
                        return Part(np.concatenate(blocks), sound.samplerate)
                    blocks.append(block)
                    frames += len(block)
        except soundfile.LibsndfileError as error:
            raise self._unreadable(error.error_string) from error
        raise EscuchaError(
            f"{self._name} is longer than the limit of {self._longest_s:g} s. Cut it."
        )

    def _by_ffmpeg(self, data: bytes, refusal: str) -> Part:
        if not (ffmpeg := which("ffmpeg")):
            raise self._unreadable(
                refusal,
                "Formats such as M4A, AAC and WebM need the program ffmpeg: install it, "
                "or save the sound as WAV.",
            )
        with tempfile.TemporaryDirectory() as folder:
            # An MP4 may have its index at the end, so it cannot come through a pipe.
            Path(folder, "sound").write_bytes(data)
            reading = f"-nostdin -v error -format_whitelist {_FFMPEG_FORMATS} -i sound -map 0:a:0"
            writing = f"-af asetpts=N/SR/TB -t {self._left_s + 1:f} -c:a pcm_f32be -f au -"
            command = [ffmpeg, *reading.split(), *writing.split()]
            done = subprocess.run(command, cwd=folder, capture_output=True, check=False)
        said = done.stderr.decode(errors="replace").strip().partition("\n")[0]
        complaint = re.sub(r"^\[.*?\] |^sound: ", "", said).strip()
        if done.returncode:
            raise self._unreadable(f"{refusal.rstrip('.')} (ffmpeg: {complaint})")
        if complaint:
            _log.warning(f"{self._name} is damaged, and sound may be missing: {complaint}")
        return self._by_libsndfile(_Bytes(done.stdout))

    def _warn_of_cut(self) -> None:
        _log.warning(f"{self._name} is cut short. Was it copied whole?")

    def _unreadable(self, reason: str, remedy: str = "Save it again as WAV.") -> EscuchaError:
        return EscuchaError(f"{self._name} cannot be read as audio: {reason.rstrip('.')}. {remedy}")


def _joined_files(data: bytes) -> list[bytes]:
    beginning = next((each for each in _BEGINNINGS if each.match(data)), None)
    starts = [match.start() for match in beginning.finditer(data)] if beginning else [0]
    return [data[start:end] for start, end in pairwise([*starts, len(data)])]


def _data_chunk(data: bytes) -> tuple[int, int] | None:
    """Where a WAV's samples start, and where its header says that they end."""
    start = 20 if data.startswith(b"RIFF") else len(data) + 1
    while start <= len(data):
        size = int.from_bytes(data[start - 4 : start], "little")
        if data[start - 8 : start - 4] == b"data":
            return start, start + size
        start += size + size % 2 + 8
    return None


def _id3_size(data: bytes) -> int:
    """The bytes of any ID3v2 tag at the start: ten, which count the rest in base 128."""
    if not data.startswith(b"ID3"):
        return 0
    return 10 + sum(byte << 7 * place for place, byte in enumerate(reversed(data[6:10])))


def _is_cut_ogg(data: bytes) -> bool:
    """Whether the last page is shorter than its table of segments says."""
    page = data[data.rfind(b"OggS\0") :] if data.startswith(b"OggS") else b""
    return len(page) > 26 and len(page) < 27 + page[26] + sum(page[27 : 27 + page[26]])

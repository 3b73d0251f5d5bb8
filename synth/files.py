"""Reading text as people save it, and writing files that are whole or absent."""

import codecs
import os
import secrets
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from synth.errors import EscuchaError

# UTF-32 comes first, because its little-endian mark begins with that of UTF-16.
_MARKED_ENCODINGS = (
    ((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE), "utf-32"),
    ((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE), "utf-16"),
)


def read_bytes(path: Path, *, limit_mb: float) -> bytes:
    """The content of a user's file, refused if it is larger than the limit."""
    limit = int(limit_mb * 1e6)
    try:
        with path.open("rb") as file:
            # A pipe reports no size, so the length of what was read is checked too.
            if os.fstat(file.fileno()).st_size <= limit >= len(data := file.read(limit + 1)):
                return data
    except OSError as error:
        raise EscuchaError(f"Cannot read {path}: {error.strerror}. Check the path.") from error
    raise EscuchaError(f"{path} is larger than the limit of {limit_mb:g} MB. Split it.")


def decode_text(data: bytes) -> str:
    """Text from UTF-8, -16, -32 or Windows-1252, composed (NFC) and with `\\n` line ends."""
    text = data.decode(_encoding(data), errors="replace")
    return unicodedata.normalize("NFC", text.replace("\r\n", "\n").replace("\r", "\n"))


def read_text(path: Path, *, limit_mb: float = 100) -> str:
    """The text of a user's file, however it was encoded."""
    return decode_text(read_bytes(path, limit_mb=limit_mb))


@contextmanager
def whole_file(path: Path) -> Iterator[BinaryIO]:
    """A file to write, with its folders. An interruption leaves the old content or none."""
    partial = path.with_name(f".{secrets.token_hex(8)}.partial")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            with partial.open("w+b") as file:
                yield file
            partial.replace(path)
        finally:
            partial.unlink(missing_ok=True)
    except OSError as error:
        raise EscuchaError(
            f"Cannot write {path}: {error.strerror}. Choose a folder that you can write to."
        ) from error


def write_whole(path: Path, content: bytes | str) -> None:
    with whole_file(path) as file:
        file.write(content.encode() if isinstance(content, str) else content)


def _encoding(data: bytes) -> str:
    for marks, encoding in _MARKED_ENCODINGS:
        if data.startswith(marks):
            return encoding
    head = data[:4096]
    if head.count(0) > len(head) // 4:
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        data.decode("utf-8")
    except UnicodeDecodeError:
        return "cp1252"
    return "utf-8-sig"

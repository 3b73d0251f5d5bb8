"""Text of any length, gzipped or not, in whichever encoding makes sense for its language."""

import codecs
import gzip
import re
import zlib
from collections.abc import Iterator
from itertools import chain
from pathlib import Path

from synth.errors import EscuchaError
from synth.morphology.spelling import Spelling

_BLOCK = 1 << 20
_ENCODINGS = (
    "utf-8",
    "utf-16-le",
    "utf-16-be",
    "utf-32-le",
    "cp1252",
    "cp1250",
    "cp1251",
    "koi8-r",
)
_INVISIBLE = re.compile("[\xad\u200b-\u200f\u2060\ufeff]")


def text_blocks(path: Path, spelling: Spelling) -> Iterator[str]:
    """The file's text, cut at the ends of lines, or of words where lines are very long."""
    blocks = _bytes(path)
    head = next(blocks, b"")
    decoder = codecs.getincrementaldecoder(_encoding(head, spelling))("replace")
    rest = ""
    for data in chain([head], blocks):
        text = rest + _INVISIBLE.sub("", decoder.decode(data))
        cut = text.rfind("\n") + 1 or text.rfind("\r") + 1 or text.rfind(" ") + 1 or len(text)
        yield text[:cut]
        rest = text[cut:]
    yield rest


def _bytes(path: Path) -> Iterator[bytes]:
    try:
        with path.open("rb") as file:
            stream = gzip.GzipFile(fileobj=file) if file.peek(2).startswith(b"\x1f\x8b") else file
            yield from iter(lambda: stream.read(_BLOCK), b"")
    except (gzip.BadGzipFile, EOFError, zlib.error) as error:
        raise EscuchaError(
            f"{path} is a damaged or unfinished gzip file. Copy it again."
        ) from error
    except OSError as error:
        raise EscuchaError(f"Cannot read {path}: {error.strerror}. Check the path.") from error


def _encoding(head: bytes, spelling: Spelling) -> str:
    """UTF-8 if the start of the file can be; else the encoding that gives the most own letters."""
    if b"\0" not in head and "\ufffd" not in head.decode(errors="replace")[:-1]:
        return "utf-8"
    own = {*spelling.letters, *spelling.respellings}

    def share(encoding: str) -> float:
        text = head.decode(encoding, errors="replace")
        return sum(map(text.count, own)) / len(text)

    return max(_ENCODINGS, key=share)

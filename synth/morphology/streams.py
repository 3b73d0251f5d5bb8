"""Text of any length, gzipped or not, in whichever encoding makes sense for its language."""

import codecs
import gzip
import re
import zlib
from collections.abc import Iterator
from itertools import chain
from pathlib import Path

from charset_normalizer import from_bytes

from synth.errors import EscuchaError
from synth.morphology.spelling import Spelling

_BLOCK = 1 << 20
_SAMPLE = 1 << 16
_UNICODE = ("utf-8", "utf-16", "utf-16-le", "utf-16-be", "utf-32")
_CODE_PAGES = ("cp1252", "cp1250", "cp1251", "koi8-r")
_INVISIBLE = re.compile("[\0\xad\u200b-\u200f\u2060\ufeff]")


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
    """The likeliest of Unicode and the code pages that have the language's letters."""
    own = "".join([spelling.letters, *spelling.respellings])
    pages = [
        page for page in _CODE_PAGES if len(own.encode(page, "ignore")) >= len(spelling.letters)
    ]
    # The sample ends between two characters, in any of these encodings.
    ends = (end for end in range(_SAMPLE, len(head), 4) if head[end] not in range(0x80, 0xC0))
    best = from_bytes(
        head[: next(ends, None)], cp_isolation=[*_UNICODE, *pages], threshold=1
    ).best()
    return best.encoding if best else "utf-8"

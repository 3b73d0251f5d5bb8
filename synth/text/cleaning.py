"""Reducing any Unicode text to the characters that the later stages know."""

import re
import unicodedata
from functools import cache, lru_cache

from synth.text.tables import mapping, rows

_KNOWN = "\n -~¡¿áéíóúüñçÁÉÍÓÚÜÑÇºª°²³µ—±"
_MOST_NAMED = 8
_COLOUR = re.compile(r"\x1b\[[\d;]{0,20}m")
_BROKEN_WORD = re.compile(r"(?<=[a-záéíóúñ])[-\xad]\n(?=[a-záéíóúñ])")


def clean(text: str) -> tuple[str, list[str]]:
    """The text with plain spaces, quotes and letters, and the characters that had to be dropped."""
    from ftfy import fix_encoding  # Slow to import, and scoring a study cleans no text.

    # `fix_encoding` restores UTF-8 that was read as Windows-1252 and saved again: `Ã±` for `ñ`.
    text = fix_encoding(_COLOUR.sub("", text).replace("\r\n", "\n"))
    text = unicodedata.normalize(
        "NFC", _BROKEN_WORD.sub("", unicodedata.normalize("NFC", text)).replace("\xad", "")
    )
    text = re.sub("μ(?=[a-zA-Z])", "µ", re.sub(r"(?<=\d)–(?=\d)|(?<!\S)–(?=\d)", "-", text))
    skipped: list[str] = []

    def plain(match: re.Match[str]) -> str:
        parts = [_plain(character) for character in match[0]]
        if None in parts:
            skipped.append(
                "".join(c for c, part in zip(match[0], parts, strict=True) if part is None)
            )
        return "".join(" " if part is None else part for part in parts)

    return re.sub(" {2,}", " ", _unknown().sub(plain, text)), skipped


def name_skipped(skipped: list[str]) -> str:
    """The first few distinct runs, each with the name of its first character."""
    runs = list(dict.fromkeys(skipped))
    names = [
        f"{ascii(run[:1]) if not run.isprintable() else run[:20]} "
        f"({unicodedata.name(run[0], f'U+{ord(run[0]):04X}')}{'...' if len(run) > 1 else ''})"
        for run in runs[:_MOST_NAMED]
    ]
    more = f" and {len(runs) - _MOST_NAMED} more" if len(runs) > _MOST_NAMED else ""
    return ", ".join(names) + more


@cache
def _unknown() -> re.Pattern[str]:
    written = [*mapping("symbols"), *(row[0] for row in rows("currencies"))]
    signs = "".join(written)
    return re.compile(f"[^{_KNOWN}{re.escape(signs)}]+")


@lru_cache(maxsize=4096)
def _plain(character: str) -> str | None:
    """What stands for a character: nothing if it is invisible, None if it cannot be read."""
    if (listed := mapping("characters").get(character)) is not None:
        return listed
    category = unicodedata.category(character)
    if character in "\r\x85\u2028":
        return "\n"
    if character in "\f\u2029":
        return "\n\n"
    if character.isspace() or category == "Cc":
        return " "
    if category in ("Cf", "Mn", "Me"):
        return ""
    if category == "Nd":
        return str(unicodedata.digit(character))
    base = unicodedata.normalize("NFKD", character).replace("⁄", "/")
    base = "".join(part for part in base if not unicodedata.combining(part))
    if not base or _unknown().search(base):
        return None
    return f" {base} " if category == "No" and "/" in base else base

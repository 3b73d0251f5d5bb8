"""A user's own pronunciations: a respelling (`guasap`) or IPA between slashes (`/waˈsap/`)."""

import csv
import re
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from synth.errors import EscuchaError
from synth.files import read_text
from synth.text.cleaning import clean
from synth.text.document import Token
from synth.text.expansion.site import LOWER
from synth.text.ipa import read_ipa

_FIRST = re.compile(r"\w{1,60}|.")
_RESPELT_WORD = re.compile(rf"(?=.*[aeiouyáéíóú])[{LOWER}]{{1,30}}")
_IPA_ONLY = re.compile("[ˈˌɾɲʝʃθβðɣɡŋʎ]")
_HEADERS = ("word", "palabra")
_LIMIT_MB = 5


class Pronunciations:
    """Checked entries, found in a text whatever their case."""

    def __init__(self, entries: Mapping[str, str]) -> None:
        self.words: dict[str, list[tuple[str, list[Token]]]] = {}
        checked = [_entry(word, pronunciation) for word, pronunciation in entries.items()]
        for written, tokens in sorted(checked, key=lambda entry: -len(entry[0])):
            self.words.setdefault(_FIRST.findall(written)[0], []).append((written, tokens))

    def at(self, text: str, position: int) -> tuple[list[Token], int] | None:
        """The tokens of the longest entry that starts at a position, and where it ends."""
        first = _FIRST.match(text, position)
        for written, tokens in self.words.get(first[0].lower() if first else "", ()):
            end = position + len(written)
            inside_word = written[-1].isalnum() and text[end : end + 1].isalnum()
            if text[position:end].lower() == written and not inside_word:
                return [replace(token, capital=text[position].isupper()) for token in tokens], end
        return None


def check_pronunciations(entries: Mapping[str, str]) -> None:
    """Raise an `EscuchaError` that names the first entry that cannot be used."""
    Pronunciations(entries)


def read_pronunciations(path: Path) -> dict[str, str]:
    """A file with a word and its pronunciation on each line, between them a tab or `, ; : =`."""
    entries: dict[str, str] = {}
    word_first = True
    for number, line in enumerate(read_text(path, limit_mb=_LIMIT_MB).splitlines(), 1):
        try:
            fields = _fields(line)
            if not entries and any(field.lower() in _HEADERS for field in fields):
                word_first = fields[0].lower() in _HEADERS
            elif fields:
                _add(fields if word_first else fields[::-1], entries)
        except (EscuchaError, csv.Error) as error:
            raise EscuchaError(f"{path}, line {number}: {error}") from error
    if not entries:
        raise EscuchaError(f"{path} has no entries. Give a word, a tab and its pronunciation.")
    return entries


def _add(fields: list[str], entries: dict[str, str]) -> None:
    if len(fields) < 2:
        raise EscuchaError("Give a word, a tab and its pronunciation, or start the line with #.")
    word, pronunciation = fields[:2]
    _entry(word, pronunciation)
    if entries.setdefault(word.lower(), pronunciation) != pronunciation:
        raise EscuchaError(f"'{word}' has two pronunciations. Remove one.")


def _fields(line: str) -> list[str]:
    if line.lstrip().startswith("#") or line.lower().startswith("sep="):
        return []
    separator = next((mark for mark in "\t;,=:" if mark in line), None)
    fields = (
        next(csv.reader([line], delimiter=separator, skipinitialspace=True))
        if separator
        else line.split(maxsplit=1)
    )
    return [field.strip() for field in fields if field.strip()]


def _entry(word: object, pronunciation: object) -> tuple[str, list[Token]]:
    if not isinstance(word, str) or not isinstance(pronunciation, str):
        raise EscuchaError(f"The pronunciation of {word!r} is not text. Put both in quotes.")
    written, skipped = clean(word)
    if skipped or not (written := " ".join(written.lower().split())):
        raise EscuchaError(
            f"'{word}' cannot have a pronunciation. Write the word in Latin letters."
        )
    value = pronunciation.strip()
    if value[:1] in ("/", "[") or _IPA_ONLY.search(value):
        try:
            read_ipa(ipa := value.strip("/[]"))
        except EscuchaError as error:
            raise EscuchaError(f"The pronunciation of '{word}': {error}") from error
        return written, [Token(written, pronunciation=f"/{ipa}/")]
    respelling, skipped = clean(value)
    words = respelling.lower().replace("-", "").split()
    if skipped or not words or not all(map(_RESPELT_WORD.fullmatch, words)):
        raise EscuchaError(
            f"The pronunciation of '{word}', '{pronunciation}', cannot be said. Spell it with "
            "Spanish letters and vowels (guasap), or give IPA between slashes (/waˈsap/)."
        )
    if len(words) == 1:
        return written, [Token(written, pronunciation=words[0])]
    return written, [Token(part, pronunciation=part) for part in words]

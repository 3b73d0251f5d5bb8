"""The syllables of a word: from the user, from the list of loans, or by rule."""

import re
from functools import cache, lru_cache

from synth.phones import Dialect
from synth.text.ipa import read_ipa
from synth.text.sentence import Syllable
from synth.text.spelling import read_spelling
from synth.text.tables import mapping, rows

# A loan keeps its sounds under a Spanish suffix: marketinero, nietzscheano.
_DERIVED = re.compile("(.{5,}?)(e(?:ar|ando|ad[oa]s?|[oaóé])|(?:[ie]an|er|ism|ist|os)[oa]s?)")
_UNACCENTED = str.maketrans("áéíóú", "aeiou")


@lru_cache(maxsize=1 << 16)
def pronounce(word: str, dialect: Dialect, own: str = "") -> tuple[Syllable, ...]:
    """Phonemes, before any effect of the words around. `own` is a respelling or /IPA/."""
    if own.startswith("/"):
        return _spelt_as(word, read_ipa(own.strip("/")), dialect)
    if respelling := own or _loan(word):
        return _spelt_as(word, read_spelling(respelling, dialect), dialect)
    if respelling := _as_english(word):
        said = read_spelling(respelling, dialect)
        first_stressed = (s._replace(stressed=not index) for index, s in enumerate(said))
        return _spelt_as(word, tuple(first_stressed), dialect)
    if accented := _with_its_accent(word):
        said = read_spelling(accented, dialect)
        return tuple(s._replace(spelling=s.spelling.translate(_UNACCENTED)) for s in said)
    return read_spelling(word, dialect)


def _with_its_accent(word: str) -> str:
    """A word that was typed without an accent that it always has, or else nothing."""
    if word != word.translate(_UNACCENTED) or not (match := _accentless().fullmatch(word)):
        return ""
    at = match.start(match.lastindex or 0)
    return word[:at] + "áéíóú"["aeiou".index(word[at])] + word[at + 1 :]


@cache
def _accentless() -> re.Pattern[str]:
    """The entries without their accents. The vowel that had one is the only group that matches."""
    entries = "|".join(entry for _, line in rows("missing-accents") for entry in line.split())
    uncaptured = re.sub(r"\((?!\?)", "(?:", entries)
    return re.compile(re.sub("[áéíóú]", r"(\g<0>)", uncaptured).translate(_UNACCENTED))


def _as_english(word: str) -> str:
    (recogniser, _), *replacements = _english()
    if not recogniser.match(word):
        return ""
    for pattern, replacement in replacements:
        word = pattern.sub(replacement, word)
    return word


@cache
def _english() -> list[tuple[re.Pattern[str], str]]:
    return [(re.compile(pattern), replacement) for pattern, replacement in rows("english")]


def _loan(word: str) -> str:
    loans = mapping("loans")
    if word in loans:
        return loans[word]
    singular = loans.get(word[:-1], "") if word.endswith("s") else ""
    if singular and not singular.endswith("s"):
        return singular + "s"
    respelt, changes = _stems().subn(lambda stem: mapping("stems")[stem[0]], word)
    if changes:
        return respelt
    if derived := _DERIVED.fullmatch(word):
        stem, suffix = derived.groups()
        if base := loans.get(stem) or loans.get(stem + "e"):
            return base.translate(_UNACCENTED).removesuffix("e") + suffix
    return ""


@cache
def _stems() -> re.Pattern[str]:
    return re.compile("|".join(f"^{stem}" if stem[0] == "x" else stem for stem in mapping("stems")))


def _spelt_as(word: str, said: tuple[Syllable, ...], dialect: Dialect) -> tuple[Syllable, ...]:
    """Share a word's own letters among the syllables that are said."""
    pieces = [syllable.spelling for syllable in read_spelling(word, dialect)]
    count = len(said)
    if len(pieces) < count:
        pieces = [word[len(word) * n // count : len(word) * (n + 1) // count] for n in range(count)]
    pieces[count - 1 :] = ["".join(pieces[count - 1 :])]
    return tuple(
        Syllable(piece, s.phones, s.stressed) for piece, s in zip(pieces, said, strict=True)
    )

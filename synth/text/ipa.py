"""A word given in IPA."""

import unicodedata
from functools import cache
from itertools import pairwise

from synth.errors import EscuchaError
from synth.phones import PHONES
from synth.text.sentence import Syllable
from synth.text.syllables import VOWELS, syllable_starts
from synth.text.tables import mapping

_STRESS_MARKS = "ˈ'"
_IGNORED = ". ˌːˑ‿-ʰ"
_GLIDES = {"i": "j", "u": "w"}
_NON_SYLLABIC = "\u032f"
MOST_PHONES = 60


def read_ipa(ipa: str) -> tuple[Syllable, ...]:
    """Without a mark, the stress falls where it would in a Spanish word with no written accent."""
    phones, mark = _phones(ipa)
    if VOWELS.isdisjoint(phones) or len(phones) > MOST_PHONES:
        raise EscuchaError(
            f"/{ipa[:40]}/ is not one word. Give a vowel, and at most {MOST_PHONES} sounds."
        )
    spans = list(pairwise([*syllable_starts(phones), len(phones)]))
    nuclei = [index for index, phone in enumerate(phones) if phone in VOWELS]
    if mark is None:
        before_last = phones[-1] in VOWELS or phones[-1] in ("n", "s")
        stress = max(len(spans) - (2 if before_last else 1), 0)
    else:
        stress = min(sum(nucleus < mark for nucleus in nuclei), len(spans) - 1)
    return tuple(
        Syllable("", tuple(phones[start:end]), index == stress)
        for index, (start, end) in enumerate(spans)
    )


def _phones(ipa: str) -> tuple[list[str], int | None]:
    """The phones, and how many of them come before the stress mark."""
    text = unicodedata.normalize("NFD", ipa).replace("\u0361", "")
    phones: list[str] = []
    mark, position = None, 0
    while position < len(text):
        symbol = text[position : position + 2]
        symbol = symbol if symbol in _symbols() else symbol[0]
        position += len(symbol)
        if symbol in _symbols():
            phones += _symbols()[symbol].split()
        elif symbol in _STRESS_MARKS:
            mark = len(phones)
        elif symbol == _NON_SYLLABIC and phones:
            phones[-1] = _GLIDES.get(phones[-1], phones[-1])
        elif symbol not in _IGNORED and not unicodedata.combining(symbol):
            known = " ".join(phone.ipa for phone in PHONES.values()).strip()
            raise EscuchaError(
                f"'{symbol}' in /{ipa[:40]}/ is not a sound of Spanish. Use: {known}."
            )
    return phones, mark


@cache
def _symbols() -> dict[str, str]:
    return {phone.ipa: symbol for symbol, phone in PHONES.items() if phone.ipa} | mapping("ipa")

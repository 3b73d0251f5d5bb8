"""The readers, in the order in which they are tried."""

import re
from functools import cache

from synth.text.expansion import abbreviations, calendar, codes, letters, ordinals, quantities
from synth.text.expansion.site import Reader, Site
from synth.text.tables import mapping, word_class

_FIGURES_NEAR = re.compile(r".{0,14}\d")


def expand_at(text: str, position: int, site: Site) -> tuple[str, int] | None:
    """The words for whatever starts at a position and needs writing out, and where it ends."""
    for pattern, reader in _readers(bool(_FIGURES_NEAR.match(text, position))):
        match = pattern.match(text, position)
        if match and (words := reader(match, site)) is not None:
            return words, match.end()
    return None


@cache
def triggers() -> frozenset[str]:
    """Words that look ordinary but may start something to expand, or make the next word do so."""
    written = [*mapping("abbreviations"), *mapping("months"), *quantities.currencies()]
    return frozenset(re.split(r"[\W_ºª]", form)[0] for form in written) - {*"aeouy"} | word_class(
        "small-numeral"
    )


@cache
def _readers(figures_near: bool) -> list[tuple[re.Pattern[str], Reader]]:
    """Text without figures neither compiles nor tries the readers that need them."""
    rules = codes.address_rules()
    if figures_near:
        rules += [*codes.telephone_rules(), *calendar.rules(), *codes.sign_rules()]
        rules += [*ordinals.figure_rules(), *quantities.rules()]
    rules += [*abbreviations.rules(), *ordinals.roman_rules(), *letters.rules()]
    return [(re.compile(pattern), reader) for pattern, reader in rules]

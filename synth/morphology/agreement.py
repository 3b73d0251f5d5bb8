"""The gender and number with which a Spanish word agrees."""

from synth.morphology.reader import load_language
from synth.morphology.tags import Analysis

_NOMINAL = ("NOUN", "ADJ")


def noun_agreement(form: str) -> tuple[str, str] | None:
    """The likely gender (m, f) and number (s, p) of a lower-case form; None if it is no noun.

    An adjective counts, since it agrees with the noun that follows it.
    """
    analyses = load_language("spa").analyse(form)
    nominal = [each for each in analyses if each.pos in _NOMINAL]
    if not nominal or not (nominal[0].certain or _may_be_nominal(analyses[0])):
        return None
    if analyses[0].pos not in (*_NOMINAL, "VERB"):
        return None
    best = min(nominal, key=lambda each: (not each.certain, each.pos != "NOUN"))
    return best.gender or "m", best.number or "s"


def _may_be_nominal(likeliest: Analysis) -> bool:
    """Nouns look like most verb forms, but seldom like a listed finite one, or one in -n."""
    if likeliest.pos != "VERB" or likeliest.tag.startswith("Vmp"):
        return True
    return not (likeliest.certain or likeliest.tag.endswith("3p"))

"""The gender and number with which a Spanish word agrees."""

from synth.morphology.loading import load_language
from synth.morphology.tags import Analysis


def noun_agreement(form: str) -> tuple[str, str] | None:
    """The likely gender (m, f) and number (s, p) of a lower-case form; None if it is no noun.

    An adjective counts, since it agrees with the noun that follows it.
    """
    analyses = load_language("spa").analyse(form)
    nominal = [each for each in analyses if each.pos in ("NOUN", "ADJ")]
    best = min(nominal, key=lambda each: (not each.certain, each.pos != "NOUN"), default=None)
    if best is None or _rules_out(analyses[0], best):
        return None
    return best.gender or "m", best.number or "s"


def _rules_out(likeliest: Analysis, nominal: Analysis) -> bool:
    if likeliest.pos in ("NOUN", "ADJ"):
        return False
    if likeliest.pos != "VERB":
        return not (nominal.certain and nominal.pos == "NOUN" and likeliest.pos == "ADV")
    # Participles, the second person and enclitics look like nouns: salida, vueltas, vela.
    if nominal.certain or likeliest.tag.startswith("Vmp") or likeliest.tag.endswith(("2s", "y")):
        return False
    return likeliest.certain or likeliest.tag.endswith("3p")

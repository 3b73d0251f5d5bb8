"""Accents that can be heard, for a speaker whose statements barely move.

Averaged over many prompts, such a speaker's peaks and valleys draw together, and the last stress
only continues a fall. A speech recogniser then misplaces the stress, and with it the word.
"""

from dataclasses import replace

from synth.prosody.intonation import Intonation

NARROWEST_ST = 3.0


def audible_accents(own: Intonation, built_in: Intonation) -> Intonation:
    """A narrow statement takes the built-in lines and last accent, and keeps its earlier ones."""
    tune, usual = own.tunes["statement"], built_in.tunes["statement"]
    if tune.height("P", 0.5) - tune.height("V", 0.5) >= NARROWEST_ST:
        return own
    earlier = {at: one for at, one in tune.patterns.items() if at in ("initial", "interior")}
    widened = replace(usual, patterns=usual.patterns | earlier)
    return replace(own, tunes=own.tunes | {"statement": widened})

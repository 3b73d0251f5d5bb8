"""Inflection from a file of paradigms. Importing this package loads no array library."""

from synth.morphology.agreement import noun_agreement
from synth.morphology.language import Language as Language
from synth.morphology.loading import load_language
from synth.morphology.tags import Analysis as Analysis

__all__ = ["load_language", "noun_agreement"]

"""Inflection from a file of paradigms. Importing this package loads no array library."""

from synth.morphology.agreement import noun_agreement
from synth.morphology.language import Language
from synth.morphology.loading import load_language
from synth.morphology.tags import Analysis

__all__ = ["Analysis", "Language", "load_language", "noun_agreement"]

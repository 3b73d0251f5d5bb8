"""Lexicon acquisition against the reference lexicons: `python -m benchmarks.lexicon`."""

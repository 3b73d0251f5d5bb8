"""Intervals and tests that allow for listeners and items: arrays in, numbers out."""

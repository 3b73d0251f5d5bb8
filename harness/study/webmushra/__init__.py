"""Turning a webMUSHRA configuration into a study."""

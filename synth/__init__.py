"""A concatenative Spanish synthesizer."""

"""Text analysis against the reference sets, beside espeak-ng."""

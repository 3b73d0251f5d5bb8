"""Voices: recordings with their phones and pitch marks, and how they are built and stored."""

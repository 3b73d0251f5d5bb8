"""Choosing the recorded units from which a Target is made."""

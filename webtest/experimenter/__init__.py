"""The experimenter's pages, behind a secret address."""

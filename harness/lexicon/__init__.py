"""Lexicons as files that people edit, and word sets for listening tests."""

"""The voices that are fetched and built on first use, one module for each."""

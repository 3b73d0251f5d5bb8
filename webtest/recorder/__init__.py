"""The page that records a speaker, a line at a time."""

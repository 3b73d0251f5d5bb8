"""The database of listeners, trials and answers."""

"""Learning lemmas and their paradigms from the counts of forms."""

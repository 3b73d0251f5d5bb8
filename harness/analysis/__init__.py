"""From a table of answers to estimates: readers, screening, inference and planning."""

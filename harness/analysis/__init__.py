"""From answers to findings: readers, screening, statistics and reports."""

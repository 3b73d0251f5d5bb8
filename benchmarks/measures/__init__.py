"""Objective measures: against their peers, against listeners, and on our own methods."""

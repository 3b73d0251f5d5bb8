"""Listening tests: studies, stimuli, schedules, answers and their analysis."""

"""Listeners that are not people: simulated ones and speech recognisers."""

"""Objective measures: numbers that a formula, a model or a program gives to each stimulus."""

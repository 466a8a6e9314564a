"""Differences in wiring between the groups."""

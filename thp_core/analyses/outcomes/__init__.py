"""Modules against the sample sheet: its annotations, and survival."""

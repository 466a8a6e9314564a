"""The map with its controls, and the panel beside it."""

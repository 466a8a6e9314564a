"""Checks of a network on the data that it came from. Each ends in a verdict and advice."""

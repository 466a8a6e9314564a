"""Simulated models, and scores for how well their networks are recovered."""

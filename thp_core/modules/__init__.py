"""Modules of co-expressed genes: partners, clustering, scores, gene sets, names and wiring."""

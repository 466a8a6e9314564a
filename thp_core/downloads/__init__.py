"""The example data sets and series from GEO, with the downloads that they need."""

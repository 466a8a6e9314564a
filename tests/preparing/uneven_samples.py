"""Simulated rates and counts whose samples are unevenly loaded."""

import numpy as np

SAMPLES = 30
RANDOM = np.random.default_rng(0)
LOADING = RANDOM.lognormal(0, 0.3, (SAMPLES, 1))
EVEN = RANDOM.lognormal(RANDOM.normal(5, 1, 250), 0.3, (SAMPLES, 250))
RATES = EVEN * LOADING
COUNTS = RANDOM.poisson(RATES).astype(float)

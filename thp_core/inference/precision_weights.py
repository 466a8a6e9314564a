"""Weights for the logs of counts, which are noisier the fewer the reads (Law et al., 2014)."""

from typing import NamedTuple

import numpy as np

from thp_core.support.arrays import Floats

MOST_BINS, GENES_IN_A_BIN = 20, 50
LEAST_ROOT = 0.01  # of the largest, so that a bin of constant genes gets no infinite weight


class Trend(NamedTuple):
    """The root of the residual standard deviation, as straight lines over the log2 count."""

    log_counts: Floats
    roots: Floats

    def weights(self, fitted_log_counts: Floats) -> Floats:
        """One for each value. A gene of the usual noise gets about 1."""
        roots = np.interp(fitted_log_counts, self.log_counts, self.roots / self.roots.mean())
        return 1 / np.square(np.square(roots))


def mean_variance_trend(log_counts: Floats, variances: Floats) -> Trend:
    """From each gene's mean log2 count and its residual variance."""
    bins = min(max(len(log_counts) // GENES_IN_A_BIN, 1), MOST_BINS)
    parts = np.array_split(np.argsort(log_counts, kind="stable"), bins)
    centres = np.array([log_counts[part].mean() for part in parts])
    roots = np.array([(variances[part] ** 0.25).mean() for part in parts])
    return Trend(centres, roots.clip(min=LEAST_ROOT * (roots.max() or 1)))

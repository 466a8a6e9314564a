"""Each group's partial correlation of a pair, with a 95% interval.

The penalty biases the r of a test, so the interval surrounds a second estimate: the exact partial
correlation, given the genes that either regression uses.
"""

from typing import NamedTuple

import numpy as np

from thp_core.hgsl.problem import Coefficients
from thp_core.inference.fit import FitRecord, values_of
from thp_core.inference.pairs import ScoredPairs, as_tuples
from thp_core.inference.scores import MAX_CORRELATION, fisher_interval
from thp_core.support.arrays import Floats, Ints
from thp_core.support.monitor import checkpoint


class Intervals(NamedTuple):
    """All arrays are (k, pairs)."""

    estimate: Floats
    low: Floats
    high: Floats


def partial_correlations(fit: FitRecord, scored: ScoredPairs) -> Intervals:
    n = fit.residuals.n[:, None]
    estimate, given = np.empty(scored.r.shape), np.empty(scored.r.shape, int)
    values = values_of(fit)
    for i, (a, b) in enumerate(as_tuples(scored.a, scored.b)):
        checkpoint()
        genes, sizes = _used_by_either(fit.residuals.coefficients, a, b)
        for t, x in enumerate(values):
            largest = genes[np.argsort(-sizes[t], kind="stable")[: n[t, 0] // 2]]
            estimate[t, i] = _partial_correlation(x[[a, b]], x[largest])
            given[t, i] = len(largest)
    return Intervals(estimate, *fisher_interval(estimate, n - given))


def _used_by_either(coefficients: Coefficients, a: int, b: int) -> tuple[Ints, Floats]:
    """The other genes that predict a or b, and as (k, genes) the size of the larger slope."""
    starts_and_ends = np.searchsorted(coefficients.response, [[a, a + 1], [b, b + 1]])
    entries = np.concatenate([np.arange(start, end) for start, end in starts_and_ends])
    predictors = coefficients.predictor[entries]
    entries = entries[(predictors != a) & (predictors != b)]
    genes, place = np.unique(coefficients.predictor[entries], return_inverse=True)
    sizes = np.zeros((len(genes), len(coefficients.values)))
    np.maximum.at(sizes, place, np.abs(coefficients.values[:, entries]).T)
    return genes, sizes.T


def _partial_correlation(pair: Floats, others: Floats) -> float:
    """Of centred rows: (2, n), given (s, n)."""
    slopes = np.linalg.lstsq(others.T, pair.T, rcond=None)[0]
    first, second = pair - slopes.T @ others
    lengths = max(np.linalg.norm(first) * np.linalg.norm(second), 1e-300)
    return float(np.clip(first @ second / lengths, -MAX_CORRELATION, MAX_CORRELATION))

"""Least squares on each regression's support, which the `published` method needs."""

from dataclasses import replace

import numpy as np

from thp_core.hgsl.problem import Coefficients, Problem
from thp_core.support.arrays import Floats, Mask
from thp_core.support.monitor import checkpoint

RIDGE = 1e-10  # shares the weight between duplicated predictors, and changes nothing else
BATCH_CELLS = 2_000_000


def refit(problem: Problem, lasso: Coefficients) -> tuple[Coefficients, Mask]:
    """Returns the new coefficients, and the genes whose support was cut to half a group's size."""
    support = np.bincount(lasso.response, minlength=lasso.p)
    first_entry = np.cumsum(support) - support
    values = np.zeros_like(lasso.values)
    for t, x in enumerate(problem.unit):
        scaled = np.abs(lasso.values[t]) * problem.scale[t, lasso.predictor]
        largest_first = np.lexsort((-scaled, lasso.response))
        kept = support.clip(max=x.shape[1] // 2)
        for m in np.unique(kept[kept > 0]):
            alike = np.flatnonzero(kept == m)
            for genes in np.array_split(alike, 1 + alike.size * m * x.shape[1] // BATCH_CELLS):
                checkpoint()
                entries = largest_first[first_entry[genes, None] + np.arange(m)]
                predictors = lasso.predictor[entries]
                beta = _least_squares(x[predictors], x[genes])
                values[t, entries] = (
                    beta * problem.scale[t, genes, None] / problem.scale[t, predictors]
                )
    return replace(lasso, values=values), support > min(x.shape[1] for x in problem.unit) // 2


def _least_squares(predictors: Floats, responses: Floats) -> Floats:
    """Shapes (regressions, m, n) and (regressions, n)."""
    gram = predictors @ predictors.transpose(0, 2, 1) + RIDGE * np.eye(predictors.shape[1])
    return np.linalg.solve(gram, predictors @ responses[..., None])[..., 0]

"""The paper's own iteration (its section 3.2): slow, short, and the check on the fast solver."""

import numpy as np

from thp_core.hgsl.problem import RESIDUAL_FLOOR, TOLERANCE, Problem, violations
from thp_core.support.arrays import Floats


def solve_gene(problem: Problem, j: int, *, max_iterations: int = 200_000) -> tuple[Floats, float]:
    """Regress gene j on the others.

    Returns row j of every C_t, as (k, p), and the worst violation.
    """
    sizes = [x.shape[1] for x in problem.unit]
    root_n0 = np.sqrt(min(sizes))
    columns = [x.T * np.sqrt(n) for x, n in zip(problem.unit, sizes, strict=True)]
    xs = [np.delete(x, j, axis=1) for x in columns]
    ys = [x[:, j] * scale for x, scale in zip(columns, problem.scale[:, j], strict=True)]

    k0 = max(float(np.linalg.norm(x, 2)) for x in xs)
    xs = [x / k0 for x in xs]
    ys = [y / k0 for y in ys]
    penalty = problem.penalty / k0
    floors = [RESIDUAL_FLOOR * np.linalg.norm(y) for y in ys]

    beta = np.zeros((len(xs), problem.p - 1))
    for iteration in range(max_iterations + 1):
        residuals = [y - x @ b for x, y, b in zip(xs, ys, beta, strict=True)]
        weights = 1 / (root_n0 * np.maximum([np.linalg.norm(r) for r in residuals], floors))
        g = np.array([w * x.T @ r for w, x, r in zip(weights, xs, residuals, strict=True)])
        violation = k0 * float(violations(beta, g, penalty).max())
        if violation <= TOLERANCE or iteration == max_iterations:
            break
        a = weights.sum()
        moved = beta + g / a
        threshold = penalty / a
        beta = moved * (1 - threshold / np.maximum(np.linalg.norm(moved, axis=0), threshold))

    return np.insert(beta, j, 0, axis=1) / problem.scale, violation

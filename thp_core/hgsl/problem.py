"""What both solvers take and return.

For gene j the problem is  min Σ_t ‖y_t − X_t β_t‖ / √n0 + λ Σ_l ‖β_·l‖,  with the columns of X_t at
norm √n_t. Dividing group t by √n_t turns the loss into Σ_t w_t σ_t, where w_t = √(n_t / n0), the
predictors have unit norm, and σ_t is the standard deviation of the residual.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from thp_core.support.arrays import Floats, Ints, Mask

RESIDUAL_FLOOR = 0.01  # of the response's norm: the loss has no gradient at a residual of zero
TOLERANCE = 1e-7  # on the optimality conditions; chosen to be negligible beside λ


@dataclass(frozen=True)
class Problem:
    unit: list[Floats]  # per group (p, n_t): the genes, centred, at unit norm
    single: list[Floats]  # the same in single precision, for screening
    scale: Floats  # (k, p): standard deviations
    weight: Floats  # (k,): w_t
    penalty: float

    @classmethod
    def build(cls, centred: Sequence[Floats], penalty: float) -> Self:
        """`centred` holds one (p, n_t) array for each group."""
        sizes = np.array([x.shape[1] for x in centred])
        norms = np.array([np.linalg.norm(x, axis=1) for x in centred])
        norms[norms == 0] = 1  # a resample can leave a gene constant; it then predicts nothing
        unit = []
        for x, norm in zip(centred, norms, strict=True):
            unit.append(np.ascontiguousarray(x / norm[:, None]))
        single: list[Floats] = [x.astype(np.float32) for x in unit]
        scale = norms / np.sqrt(sizes)[:, None]
        weight = np.sqrt(sizes / sizes.min())
        return cls(unit, single, scale, weight, penalty)

    @property
    def p(self) -> int:
        return int(self.scale.shape[1])


@dataclass(frozen=True)
class Coefficients:
    """The matrices C_t, on their common support, ordered by response and then by predictor."""

    p: int
    response: Ints  # (entries,)
    predictor: Ints  # (entries,)
    values: Floats  # (k, entries)

    def at(self, response: Ints, predictor: Ints) -> Floats:
        """C_t[response, predictor] for every group, as (k, pairs)."""
        if self.response.size == 0:
            return np.zeros((len(self.values), len(response)))
        keys = self.response.astype(np.int64) * self.p + self.predictor
        wanted = response.astype(np.int64) * self.p + predictor
        position = np.searchsorted(keys, wanted).clip(max=keys.size - 1)
        return np.where(keys[position] == wanted, self.values[:, position], 0.0)


@dataclass(frozen=True)
class Solution:
    coefficients: Coefficients
    violation: Floats  # (p,): how far each regression is from its optimality conditions
    floored: Mask  # (p,): whether a residual reached the floor


def group_norm(values: Floats) -> Floats:
    """The Euclidean norm over the first axis, the groups."""
    return np.sqrt(np.einsum("k...,k...->...", values, values))


def violations(beta: Floats, gradient: Floats, penalty: float) -> Floats:
    """The distance of g from λ β/‖β‖ where β ≠ 0, and the excess of ‖g‖ over λ elsewhere.

    Groups come first.
    """
    size = group_norm(beta)
    used = size > 0
    distance = group_norm(gradient - penalty * beta / np.where(used, size, 1))
    return np.where(used, distance, np.maximum(distance - penalty, 0))

"""Finishes regressions that are nearly solved, by Newton's method on their supports.

On a fixed support the objective is smooth. With u = β/‖β‖ and d = λ/‖β‖ for each predictor, its
Hessian is A − U diag(d) U′. A has one block for each group, the loss's own Hessian plus diag(d),
and only U joins the groups. Woodbury's identity therefore needs k + 1 inverses of size m, not one
of size km.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from thp_core.hgsl.problem import group_norm
from thp_core.hgsl.proximal import Batch, plain_step
from thp_core.support.arrays import Floats, Mask
from thp_core.support.monitor import checkpoint

ATTEMPTS = 3  # each finds the support anew
STEPS_PER_HESSIAN = 3  # a step costs far less than the inverses
NEAR = 0.01  # the largest violation from which an attempt is worth its cost
RIDGE = 1e-9  # duplicated predictors would make the Hessian singular
SMALLEST = 1e-7  # of ‖β‖ in d, which keeps the Hessian well scaled


@dataclass(frozen=True)
class _InverseHessian:
    blocks: Floats  # (k, regressions, m, m): A⁻¹
    coupling: Floats  # (regressions, m, m): (diag(1/d) − U′A⁻¹U)⁻¹
    direction: Floats  # (k, regressions, m): u
    used: Mask  # (regressions, m)

    @classmethod
    def at(cls, batch: Batch, beta: Floats) -> Self:
        size = group_norm(beta)
        used, direction = size > 0, _direction(beta)
        bend = batch.penalty / np.maximum(size, SMALLEST)
        slope = batch.slope(beta)
        gain = batch.gain(beta, slope)
        slope *= (gain / batch.weight)[..., None]

        # A, one block for each group. Predictors off the support keep only their diagonal.
        hessian = np.einsum("kbi,kbj->kbij", slope, slope)
        np.subtract(batch.gram, hessian, out=hessian)
        hessian *= gain[..., None, None]
        rows, slots = np.nonzero(~used)
        hessian[:, rows, slots], hessian[:, rows, :, slots] = 0, 0
        _diagonal(hessian)[:] += bend + RIDGE
        blocks = np.linalg.inv(hessian)

        # The part that joins the groups.
        joint = np.einsum("kbi,kbij->bij", -direction, blocks * direction[:, :, None, :])
        _diagonal(joint)[:] += (1 + RIDGE) / bend
        return cls(blocks, np.linalg.inv(joint), direction, used)

    def times(self, vector: Floats) -> Floats:
        apart = _product(self.blocks, vector * self.used)
        shared = _product(self.coupling, np.einsum("kbm,kbm->bm", self.direction, apart))
        return apart + _product(self.blocks, self.direction * shared)


def refine(batch: Batch, start: Floats, tolerance: Floats) -> tuple[Floats, Floats]:
    """Returns the best β that was met, and each regression's worst violation there.

    Newton's method can fail far from the solution, or at an exact fit, so check the violation.
    """
    best, violation = start.copy(), batch.violation(start)
    running, beta, reached = np.arange(len(tolerance)), start, violation
    for _ in range(ATTEMPTS):
        checkpoint()
        unfinished = (reached > tolerance[running]) & (reached < NEAR)
        if not unfinished.any():
            break
        if not unfinished.all():
            batch, beta, running = batch.take(unfinished), beta[:, unfinished], running[unfinished]
        beta = _steps(batch, plain_step(batch, beta))
        reached = batch.violation(beta)
        better = reached < violation[running]
        best[:, running[better]] = beta[:, better]
        violation[running[better]] = reached[better]
    return best, violation


def _steps(batch: Batch, beta: Floats) -> Floats:
    inverse = _InverseHessian.at(batch, beta)
    for _ in range(STEPS_PER_HESSIAN):
        # A predictor that passes through zero is followed smoothly, and is dropped afterwards.
        side = np.sign(np.einsum("kbm,kbm->bm", beta, inverse.direction))
        imbalance = batch.gradient(beta) - batch.penalty * side * _direction(beta)
        beta = beta + inverse.times(imbalance)
    same_side = np.einsum("kbm,kbm->bm", beta, inverse.direction) > 0
    return np.asarray(beta * same_side)


def _direction(beta: Floats) -> Floats:
    size = group_norm(beta)
    return np.asarray(beta / np.where(size > 0, size, 1))


def _diagonal(matrices: Floats) -> Floats:
    """A view that can be written to."""
    return np.asarray(np.einsum("...ii->...i", matrices))


def _product(matrices: Floats, vectors: Floats) -> Floats:
    return np.asarray(np.matmul(matrices, vectors[..., None])[..., 0])

"""Accelerated proximal steps with restart, for many small regressions at once."""

from dataclasses import dataclass

import numpy as np

from thp_core.hgsl.problem import RESIDUAL_FLOOR, group_norm, violations
from thp_core.support.arrays import Floats, Mask
from thp_core.support.monitor import checkpoint

STEPS_PER_CHECK = 8  # a check of the optimality conditions costs more than a step
STEPS_PER_SIGMA = 4  # σ changes slowly, and costs as much to update as a step
# After these σ is updated at every step: a stale σ holds back a residual on its way to zero.
EASY_STEPS = 200
# Dropping finished regressions copies the Gram matrices, so it waits until this share is left.
DROP_BELOW = 0.6
HEAD_START = 10  # Nesterov's momentum, as if this many steps had been taken: starts are warm
# The share of its steps that a regression's momentum remembers after overshooting.
RESTART_AGE = 0.5


@dataclass(frozen=True)
class Batch:
    """Regressions with m predictors each.

    A padding slot has zeros in `gram` and `cross`, and so stays at zero.
    """

    gram: Floats  # (k, regressions, m, m): X′X
    cross: Floats  # (k, regressions, m): X′y
    variance: Floats  # (k, regressions): y′y
    weight: Floats  # (k, 1)
    penalty: float

    def take(self, keep: Mask) -> "Batch":
        gram = self.gram.compress(keep, axis=1)
        cross = self.cross.compress(keep, axis=1)
        variance = self.variance.compress(keep, axis=1)
        return Batch(gram, cross, variance, self.weight, self.penalty)

    def slope(self, beta: Floats) -> Floats:
        """X′r."""
        product = np.matmul(beta[:, :, None, :], self.gram)[:, :, 0]
        return np.subtract(self.cross, product, out=product)

    def gain(self, beta: Floats, slope: Floats) -> Floats:
        """w/σ, which turns the slope into the gradient g."""
        variance = self.variance - np.einsum("kbm,kbm->kb", beta, self.cross + slope)
        return self.weight / np.sqrt(np.maximum(variance, RESIDUAL_FLOOR**2 * self.variance))

    def gradient(self, beta: Floats) -> Floats:
        slope = self.slope(beta)
        return np.multiply(slope, self.gain(beta, slope)[..., None], out=slope)

    def violation(self, beta: Floats) -> Floats:
        """Each regression's worst."""
        return np.asarray(violations(beta, self.gradient(beta), self.penalty).max(axis=1))


def plain_step(batch: Batch, beta: Floats) -> Floats:
    """One proximal step, short enough for any predictors. It lets in those that should enter."""
    slope = batch.slope(beta)
    gain = batch.gain(beta, slope)[..., None]
    step = 1 / (gain.max(axis=0) * beta.shape[2])
    moved = beta + slope * (gain * step)
    threshold = batch.penalty * step
    return np.asarray(moved * (1 - threshold / np.maximum(group_norm(moved), threshold)))


def minimise(
    batch: Batch, start: Floats, tolerance: Floats, max_steps: int, stride: float = 1
) -> tuple[Floats, Floats]:
    """Returns β, shaped like `start` (k, regressions, m), and each regression's worst violation.

    `stride` is the length of a step, in units of one that is sure to converge.
    """
    result, violation = start.copy(), np.empty(len(tolerance))
    running = np.arange(len(tolerance))
    # The Frobenius norm bounds the largest eigenvalue, nearly tightly among correlated genes.
    curvature = np.sqrt(np.einsum("kbij,kbij->kb", batch.gram, batch.gram)).clip(min=1) / stride
    beta, ahead, age = start, start, np.zeros(len(running), start.dtype)
    for steps in range(0, max_steps + STEPS_PER_CHECK, STEPS_PER_CHECK):
        checkpoint()
        current = batch.violation(beta)
        unfinished = (current > tolerance[running]) & (steps < max_steps)
        if np.count_nonzero(unfinished) < DROP_BELOW * len(running):
            result[:, running], violation[running] = beta, current
            if not unfinished.any():
                break
            batch, running, age = batch.take(unfinished), running[unfinished], age[unfinished]
            beta = beta.compress(unfinished, axis=1)
            ahead = ahead.compress(unfinished, axis=1)
            curvature = curvature.compress(unfinished, axis=1)
        momentum = 1 - 3 / (age + HEAD_START + 3)
        steps_per_sigma = STEPS_PER_SIGMA if steps < EASY_STEPS else 1
        beta, ahead, overshot = _steps(batch, beta, ahead, curvature, momentum, steps_per_sigma)
        age = np.where(overshot, age * RESTART_AGE, age + STEPS_PER_CHECK)
    return result, violation


def _steps(
    batch: Batch,
    beta: Floats,
    ahead: Floats,
    curvature: Floats,
    momentum: Floats,
    steps_per_sigma: int,
) -> tuple[Floats, Floats, Mask]:
    """A few steps. σ ≤ σ²/(2σ₀) + σ₀/2 bounds the loss by a quadratic, so no line search is needed.

    Returns β, the point ahead of it, and the regressions whose momentum now works against them.
    """
    momentum = _per_predictor(momentum, beta)
    for i in range(STEPS_PER_CHECK):
        moved = batch.slope(ahead)
        if i % steps_per_sigma == 0:
            gain = batch.gain(ahead, moved)
            step = 1 / (gain * curvature).max(axis=0)
            rate = _per_predictor(gain * step, beta)
            threshold = _per_predictor(batch.penalty * step, beta)
        moved *= rate
        moved += ahead
        moved *= 1 - threshold / np.maximum(group_norm(moved), threshold)
        change, beta, origin = moved - beta, moved, ahead
        ahead = change * momentum
        ahead += beta
    overshot = np.einsum("kbm,kbm->b", origin - beta, change) > 0
    ahead[:, overshot] = beta[:, overshot]
    return beta, ahead, overshot


def _per_predictor(values: Floats, like: Floats) -> Floats:
    """Repeats along the predictors once: NumPy is slow to broadcast along a short last axis."""
    return np.repeat(values[..., None], like.shape[2], axis=-1)

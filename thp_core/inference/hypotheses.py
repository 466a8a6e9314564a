"""The three tests that pool a pair's z scores over the groups.

Each has a *strength*: a number that grows with the evidence, and changes by at most ‖Δz‖ when z
changes by Δz. That bound is what lets pairs be screened with approximate z scores.
"""

from dataclasses import dataclass
from typing import Protocol

import numpy as np
from scipy import special

from thp_core.hgsl.problem import group_norm
from thp_core.inference.settings import Settings, contrast_of
from thp_core.support.arrays import Floats, Ints


class Hypothesis(Protocol):
    def statistic(self, z: Floats) -> Floats:
        """The statistic as it is reported. Groups are on the first axis of z."""

    def strength(self, statistic: Floats) -> Floats: ...

    def p_value(self, strength: Floats) -> Floats: ...

    def critical(self, level: float) -> float:
        """The strength whose p-value is `level`."""


@dataclass(frozen=True)
class _ChiDistributed:
    df: int

    def p_value(self, strength: Floats) -> Floats:
        return np.asarray(special.chdtrc(self.df, np.square(strength)))

    def critical(self, level: float) -> float:
        return float(np.sqrt(special.chdtri(self.df, level)))


class Chi(_ChiDistributed):
    """U = ‖z‖: is the pair linked in any group?"""

    def statistic(self, z: Floats) -> Floats:
        return group_norm(z)

    def strength(self, statistic: Floats) -> Floats:
        return statistic


@dataclass(frozen=True)
class Difference(_ChiDistributed):
    """Cochran's Q on z_t / √w_t: does the link differ between groups?

    Q is the part of ‖z‖² across from √w.
    """

    across: Floats  # (k − 1, k): an orthonormal basis of the directions at right angles to √w

    def statistic(self, z: Floats) -> Floats:
        return np.square(group_norm(np.tensordot(self.across.astype(z.dtype), z, axes=1)))

    def strength(self, statistic: Floats) -> Floats:
        return np.sqrt(statistic)


@dataclass(frozen=True)
class Linear:
    """V = Σ s_t z_t / √k: is the pair linked with this pattern of signs?"""

    signs: tuple[int, ...]
    alternative: str

    def statistic(self, z: Floats) -> Floats:
        return np.tensordot(
            (np.array(self.signs) / np.sqrt(len(self.signs))).astype(z.dtype), z, axes=1
        )

    def strength(self, statistic: Floats) -> Floats:
        if self.alternative == "two-sided":
            return np.abs(statistic)
        return statistic if self.alternative == "greater" else -statistic

    def p_value(self, strength: Floats) -> Floats:
        return np.asarray(self._sides * special.ndtr(-strength))

    def critical(self, level: float) -> float:
        return float(-special.ndtri(level / self._sides))

    @property
    def _sides(self) -> int:
        return 2 if self.alternative == "two-sided" else 1


def group_weights(n: Ints) -> Floats:
    """w: the inverse variance of each group's f = z / √w."""
    return n - 3.0


def pooled_direction(n: Ints) -> Floats:
    """V = f̄ √(Σ w) is the part of z along √w."""
    weights = group_weights(n)
    return np.asarray(np.sqrt(weights / weights.sum()))


def difference_for(settings: Settings, n: Ints) -> Difference:
    """Among all groups; or between the weighted means of a contrast's two sides, on one degree of
    freedom.
    """
    weights = group_weights(n)
    if not (contrast := contrast_of(settings)):
        _, _, basis = np.linalg.svd(np.sqrt(weights)[None])  # its first row lies along √w
        return Difference(len(n) - 1, basis[1:])
    side = np.array(contrast)
    side_weight = np.where(side > 0, weights[side > 0].sum(), weights[side < 0].sum())
    across = side * np.sqrt(weights) / side_weight
    return Difference(1, (across / np.linalg.norm(across))[None])

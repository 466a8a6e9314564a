"""The statistics that pool a pair's z scores over the groups, and their nulls.

Each has a *strength*: a number that grows with the evidence. For independent groups it changes by
at most ‖Δz‖ when z changes by Δz, which lets pairs be screened with approximate z scores.

Groups are on the first axis of z. `dependence` is None unless they share subjects.
"""

from dataclasses import dataclass
from typing import Protocol

import numpy as np
from scipy import special

from thp_core.hgsl.problem import group_norm
from thp_core.inference.pairing import Dependence
from thp_core.inference.settings import Settings, contrast_of
from thp_core.support.arrays import Floats, Ints


class Hypothesis(Protocol):
    def statistic(self, z: Floats, dependence: Dependence | None = None) -> Floats:
        """The statistic as it is reported."""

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
    """U² = z′K⁻¹z: is the pair linked in any group?"""

    def statistic(self, z: Floats, dependence: Dependence | None = None) -> Floats:
        return group_norm(z if dependence is None else dependence.whiten(z))

    def strength(self, statistic: Floats) -> Floats:
        return statistic


@dataclass(frozen=True)
class Difference(_ChiDistributed):
    """Cochran's Q on z_t / √w_t: does the link differ between groups?

    Q is the part of U² that lies across from √w, or along one contrast.
    """

    along: Floats  # (k,): √w, at unit length
    across: Floats  # (df, k): orthonormal directions at right angles to it

    def departures(self, z: Floats, dependence: Dependence | None = None) -> Floats:
        """The terms whose squares add up to Q."""
        if dependence is None:
            return np.tensordot(self.across.astype(z.dtype), z, axes=1)
        if self.df == 1:
            return _weighted_sum(self.across[0], z, dependence)[None]
        white, axis = dependence.whiten(z), _whitened_axis(self.along, dependence)
        return np.asarray(white - axis * (axis * white).sum(axis=0))

    def statistic(self, z: Floats, dependence: Dependence | None = None) -> Floats:
        return np.square(self.departures(z, dependence)).sum(axis=0)

    def strength(self, statistic: Floats) -> Floats:
        return np.sqrt(statistic)


@dataclass(frozen=True)
class Linear:
    """V = s′z / √(s′Ks): is the pair linked with this pattern of signs?"""

    signs: tuple[int, ...]
    alternative: str

    def statistic(self, z: Floats, dependence: Dependence | None = None) -> Floats:
        return _weighted_sum(np.array(self.signs) / np.sqrt(len(self.signs)), z, dependence)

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


def pooled_statistic(n: Ints, z: Floats, dependence: Dependence | None = None) -> Floats:
    """V = f̄ √(Σ w), the evidence for a link on average over the groups: the part of z along √w."""
    along = _pooled_direction(n)
    if dependence is None:
        return np.tensordot(along.astype(z.dtype), z, axes=1)
    return np.asarray((_whitened_axis(along, dependence) * dependence.whiten(z)).sum(axis=0))


def difference_for(settings: Settings, n: Ints) -> Difference:
    """Among all groups; or between the weighted means of a contrast's two sides."""
    along, weights = _pooled_direction(n), group_weights(n)
    if not (contrast := contrast_of(settings)):
        _, _, basis = np.linalg.svd(np.sqrt(weights)[None])  # its first row lies along √w
        return Difference(len(n) - 1, along, basis[1:])
    side = np.array(contrast)
    side_weight = np.where(side > 0, weights[side > 0].sum(), weights[side < 0].sum())
    across = side * np.sqrt(weights) / side_weight
    return Difference(1, along, (across / np.linalg.norm(across))[None])


def _pooled_direction(n: Ints) -> Floats:
    weights = group_weights(n)
    return np.asarray(np.sqrt(weights / weights.sum()))


def _whitened_axis(direction: Floats, dependence: Dependence) -> Floats:
    white = dependence.whiten(direction.astype(dependence.lower.dtype))
    return white / group_norm(white)


def _weighted_sum(weights: Floats, z: Floats, dependence: Dependence | None) -> Floats:
    """c′z / √(c′Kc), for weights c of unit length."""
    total = np.tensordot(weights.astype(z.dtype), z, axes=1)
    return total if dependence is None else total / dependence.spread(weights)

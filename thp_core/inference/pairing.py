"""Subjects that occur in several groups make a pair's z scores depend on each other.

The z of the pair (a, b) in groups g and h have the correlation K_gh = ρ_a ρ_b n_gh / √(n_g n_h),
where n_gh subjects are in both, and ρ_a is the cosine of gene a's residuals over them.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import NamedTuple, Self

import numpy as np

from thp_core.data.dataset import DataRecord
from thp_core.hgsl.problem import group_norm
from thp_core.support.arrays import Floats, Ints

MIN_SHARED = 5  # subjects; the cosine over fewer is mostly noise
MAX_COSINE = 0.99  # keeps K away from singular
# K is estimated entry by entry, so with three groups or more it need not be positive definite.
# This floor on what is left of a group's variance is below any that two groups can give.
MIN_PIVOT = 0.03


class Overlap(NamedTuple):
    """The subjects that two groups share, as aligned rows of each."""

    first: int
    second: int
    first_rows: Ints
    second_rows: Ints

    def cosines(self, by_group: Sequence[Floats]) -> Floats:
        """ρ of each gene. `by_group` holds one (p, n_t) array for each group."""
        x = by_group[self.first][:, self.first_rows]
        y = by_group[self.second][:, self.second_rows]
        lengths = np.linalg.norm(x, axis=1) * np.linalg.norm(y, axis=1)
        cosines = np.einsum("ij,ij->i", x, y) / lengths.clip(min=1e-300)
        return np.asarray(cosines.clip(0, MAX_COSINE))


def overlaps(data: DataRecord, least: int = MIN_SHARED) -> list[Overlap]:
    """For every two groups that share at least `least` subjects."""
    row_of = [
        {subject: i for i, subject in enumerate(data.subjects.get(group, ()))}
        for group in data.groups
    ]
    found = []
    for g, h in combinations(range(len(row_of)), 2):
        shared = [subject for subject in row_of[g] if subject in row_of[h]]
        if len(shared) >= least:
            rows = (np.array([row_of[t][subject] for subject in shared]) for t in (g, h))
            found.append(Overlap(g, h, *rows))
    return found


def is_paired(data: DataRecord) -> bool:
    """Whether any subject occurs in several groups."""
    return bool(overlaps(data, least=1))


@dataclass(frozen=True)
class Dependence:
    """K of each of some pairs, as its Cholesky factor L: (k, k, pairs...)."""

    lower: Floats

    def whiten(self, z: Floats) -> Floats:
        """L⁻¹z, whose entries are independent under the null. Groups are on the first axis."""
        white = np.empty(self.lower.shape[1:], self.lower.dtype)
        for g, row in enumerate(self.lower):
            white[g] = (z[g] - (row[:g] * white[:g]).sum(axis=0)) / row[g]
        return white

    def spread(self, weights: Floats) -> Floats:
        """√(c′Kc), the standard deviation of c′z."""
        return group_norm(np.tensordot(weights.astype(self.lower.dtype), self.lower, axes=1))


@dataclass(frozen=True)
class Pairing:
    """K_gh of the pair (a, b) is `loadings[g, h][a] * loadings[g, h][b]`, for g < h."""

    k: int
    loadings: dict[tuple[int, int], Floats]

    @classmethod
    def of(cls, shared: Sequence[Overlap], residuals: Sequence[Floats]) -> Self:
        sizes = [e.shape[1] for e in residuals]
        loadings = {}
        for overlap in shared:
            g, h = overlap.first, overlap.second
            share = len(overlap.first_rows) / math.sqrt(sizes[g] * sizes[h])
            loadings[g, h] = overlap.cosines(residuals) * math.sqrt(share)
        return cls(len(sizes), loadings)

    def at(self, a: Ints, b: Ints, dtype: type = np.float64) -> Dependence:
        """For the pairs (a, b). The two are broadcast against each other."""
        shape = np.broadcast_shapes(a.shape, b.shape)
        lower: Floats = np.zeros((self.k, self.k, *shape), dtype)
        for (g, h), loading in self.loadings.items():
            lower[h, g] = loading[a] * loading[b]
        for h in range(self.k):
            for g in range(h):
                lower[h, g] -= (lower[h, :g] * lower[g, :g]).sum(axis=0)
                lower[h, g] /= lower[g, g]
            left = 1 - np.square(lower[h, :h]).sum(axis=0)
            lower[h, h] = np.sqrt(left.clip(min=MIN_PIVOT))
        return Dependence(lower)

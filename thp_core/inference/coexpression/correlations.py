"""The stacked values whose correlations are tested, and the evidence for any pair of genes."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Self

import numpy as np

from thp_core.data.dataset import DataRecord
from thp_core.data.network_part import MIN_SAMPLES, left_out_notices
from thp_core.data.notice import Notice
from thp_core.inference.factors import spectrum
from thp_core.inference.inputs import effective_sizes
from thp_core.inference.pairing import overlaps
from thp_core.inference.pairs import ScoredPairs, Selection
from thp_core.inference.scores import MAX_CORRELATION, correlation_to_z, row_products
from thp_core.inference.transform import (
    model_values,
    regress_out,
    small_group_factors,
    standardised,
)
from thp_core.support.arrays import Floats, Ints
from thp_core.support.caches import once


@dataclass(frozen=True, eq=False, repr=False)
class Correlations:
    """What co-expression rests on, as a direct link rests on a fit.

    Attributes:
        unit: (p, N): the groups side by side, each gene at unit length. Dot products are r.
        damped: The same with the leading factors damped. Dot products are strengths.
        pairing: (p, overlaps): the variance of r is 1 + 2 pairing[a] · pairing[b] times its usual
            one.
    """

    data: DataRecord
    unit: Floats
    damped: Floats
    pairing: Floats
    memo: dict[Any, Any] = field(default_factory=dict)

    @classmethod
    def of(cls, data: DataRecord) -> Self:
        if has_ranks(data):
            by_group = [model_values(data, "calibrated", group) for group in data.groups]
        else:
            by_group = scaled_values(data, data.groups)
        stacked = np.hstack(by_group)
        shared = overlaps(data)
        pairing = np.zeros((len(stacked), len(shared)))
        for column, overlap in zip(pairing.T, shared, strict=True):
            share = len(overlap.first_rows) / stacked.shape[1]
            column[:] = overlap.cosines(by_group) * np.sqrt(share)
        return cls(data, unit_rows(stacked), unit_rows(_damped(stacked)), pairing)

    @property
    def notes(self) -> list[Notice]:
        return left_out_notices(self.data)

    @property
    def by_group(self) -> list[Floats]:
        """Each group's columns of `unit`."""
        return np.split(self.unit, np.cumsum(list(self.data.sizes.values()))[:-1], axis=1)

    @property
    def shrinkage(self) -> float:
        """The groups' factors on r, which make up for the coarse tails of ranks, on average."""
        sizes = list(self.data.sizes.values())
        return float(np.average(small_group_factors(effective_sizes(self.data)), weights=sizes))

    @property
    def most_df(self) -> int:
        return int(effective_sizes(self.data).sum()) - len(self.data.groups) - 1

    def df(self, a: Ints, b: Ints) -> Floats:
        """Of each pair's t. Subjects in several groups count for less than new ones would."""
        inflation = np.ones(len(a))
        if self.pairing.size:
            inflation += 2 * row_products(self.pairing, a, b)
        return np.asarray((self.most_df + 1) / inflation - 1)

    def r(self, a: Ints, b: Ints) -> Floats:
        return row_products(self.unit, a, b).clip(-MAX_CORRELATION, MAX_CORRELATION)

    def z(self, a: Ints, b: Ints, r: Floats) -> Floats:
        """The normal quantile of each pair's t. It holds only where the values are ranks."""
        return correlation_to_z(r * self.shrinkage, self.df(a, b))

    def scored(self, a: Ints, b: Ints, p_value: Floats) -> ScoredPairs:
        """The statistic is r over all groups; `r` and `z` are each group's own."""
        own = []
        for x in self.by_group:
            own.append(row_products(unit_rows(x), a, b).clip(-MAX_CORRELATION, MAX_CORRELATION))
        r = np.array(own)
        z = correlation_to_z(r, effective_sizes(self.data)[:, None] - 2)
        return ScoredPairs(a, b, self.r(a, b), row_products(self.damped, a, b), p_value, r, z)


def correlations_of(data: DataRecord) -> Correlations:
    """They are kept with the data, as its co-expression links and its modules both need them."""
    return once(data.memo, "correlations", lambda: Correlations.of(data))


def has_ranks(data: DataRecord) -> bool:
    """In smaller groups, ranks have too few orders."""
    return min(data.sizes.values()) >= MIN_SAMPLES


def scaled_values(data: DataRecord, groups: Mapping[str, Floats]) -> list[Floats]:
    """Each of `groups` as genes × samples, free of the data's covariates, at unit variance."""
    by_group = []
    for group, values in groups.items():
        # Scaled before it is adjusted too, so that what is left is judged in the gene's own unit.
        x = unit_rows(values.T - values.mean(axis=0)[:, None])
        if group in data.covariates:
            x = regress_out(x, data.covariates[group])
        by_group.append(standardised(x))
    return by_group


def unit_rows(x: Floats) -> Floats:
    lengths = np.linalg.norm(x, axis=1, keepdims=True)
    return np.ascontiguousarray(x / np.where(lengths > 0, lengths, 1))


def _damped(stacked: Floats) -> Floats:
    """With X = U diag(s) V′, the transpose of diag(s / √(1 + s²/p)) V′.

    Most passing pairs share one common factor. Damping it lets the pairs of each programme lead.
    """
    p, n = stacked.shape
    eigenvalues, components = spectrum(stacked)
    return np.asarray(stacked @ (components / np.sqrt(1 + eigenvalues * n / p)))


def strongest(
    correlations: Correlations,
    a: Ints,
    b: Ints,
    p_value: Floats,
    q_value: Floats,
    *,
    passed: int,
    exact_q: bool = True,
) -> Selection:
    """Of pairs that pass, as many as there are genes: those of largest |strength|."""
    strength = np.abs(row_products(correlations.damped, a, b))
    kept = np.lexsort((b, a, -strength))[: len(correlations.unit)]
    return Selection(
        correlations.scored(a[kept], b[kept], p_value[kept]), q_value[kept], exact_q, passed
    )

"""Weighted least squares for every gene on one design, leaving out each gene's own gaps.

All genes are solved together from their normal equations, which a few matrix products give.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import linalg, sparse

from thp_core.support.arrays import Floats, Ints

ROUNDING = 1e-9  # the design's columns have a spread of about 1, so this is far below any real one


@dataclass(frozen=True, eq=False)
class Design:
    """A linear model, and the question that is asked of it.

    Attributes:
        columns: (samples, terms).
        strata: Each sample's stratum, numbered from 0. A stratum has a mean of its own, which is
            taken out and not estimated, so a thousand subjects cost little more than one.
        contrasts: (contrasts, terms), tested together.
    """

    columns: Floats
    strata: Ints
    contrasts: Floats

    @cached_property
    def complete(self) -> "GeneFits":
        """The fit of a gene without gaps, for its degrees of freedom."""
        return fit_genes(self, np.zeros((len(self.strata), 1)))

    @property
    def is_testable(self) -> bool:
        """Whether all the contrasts can be told from the other terms."""
        return bool(self.complete.df_tested[0] == len(self.contrasts))

    @cached_property
    def members(self) -> sparse.csr_array:
        """(strata, samples), with a one for each member."""
        n = len(self.strata)
        return sparse.csr_array((np.ones(n), (self.strata, np.arange(n))))

    @cached_property
    def columns_by_stratum(self) -> sparse.csr_array:
        """(strata · terms, samples): sums each column over each stratum."""
        rows, terms = np.nonzero(self.columns)
        places = self.strata[rows] * self.columns.shape[1] + terms
        shape = (self.members.shape[0] * self.columns.shape[1], len(self.strata))
        return sparse.csr_array((self.columns[rows, terms], (places, rows)), shape=shape)

    @property
    def numbers_for_a_gene(self) -> int:
        """The size of the largest array that a fit holds for each gene."""
        n, terms = self.columns.shape
        return max(n, terms * terms, terms * self.members.shape[0])


class GeneFits(NamedTuple):
    """A row for each gene. `effect` and `variance` are NaN unless one contrast was tested."""

    slopes: Floats  # (genes, terms); only their contrasts mean anything
    effect: Floats  # of the contrast
    variance: Floats  # of the effect, for a residual variance of 1
    explained: Floats  # the sum of squares of the contrasts
    df_tested: Ints  # the contrasts that the gene's gaps leave known
    residual: Floats  # the sum of squares
    df: Ints


def fit_genes(
    design: Design, values: Floats, weights: Floats | None = None, contrast: Floats | None = None
) -> GeneFits:
    """Fits each column of `values`, which is (samples, genes) with NaN for a gap.

    Args:
        weights: (samples, genes), positive. By default all are 1.
        contrast: (genes, terms), if each gene has its own in place of the design's single one.
    """
    present = ~np.isnan(values)
    if present.all():
        present = present[:, :1]  # one design then serves every gene
    else:
        values = np.where(present, values, 0)
    plain = _gram(design, present.astype(float))
    if weights is None:
        weights, gram = present.astype(float), plain
    else:
        weights = weights * present
        gram = _gram(design, weights)

    centred = values - _stratum_means(design, values, weights)
    weighted = centred * weights
    products = weighted.T @ design.columns
    inverse, unknown, rank = _inverse(gram, plain)
    slopes = _times(inverse, products)
    total = np.einsum("ij,ij->j", weighted, centred)
    fitted = np.einsum("ij,ij->i", slopes, products)
    residual = np.where(total - fitted > 1e-12 * total, total - fitted, 0)
    df = present.sum(axis=0) - np.count_nonzero(design.members @ present, axis=0) - rank

    effect, variance = np.full((2, len(slopes)), np.nan)
    if len(design.contrasts) == 1:
        contrast = design.contrasts if contrast is None else contrast
        known = np.square(_times(unknown, contrast)).sum(axis=1) < ROUNDING
        np.copyto(effect, (contrast * slopes).sum(axis=1), where=known)
        np.copyto(variance, (contrast * _times(inverse, contrast)).sum(axis=1), where=known)
        explained, df_tested = np.square(effect) / variance, known.astype(int)
    else:  # what the model explains beyond one in which the contrasts are zero
        free = linalg.null_space(design.contrasts)
        smaller, _, smaller_rank = _inverse(free.T @ gram @ free, free.T @ plain @ free)
        within = products @ free
        explained = (fitted - (_times(smaller, within) * within).sum(axis=1)).clip(min=0)
        df_tested = rank - smaller_rank
    df_tested, df = np.broadcast_arrays(df_tested, df, residual)[:2]
    return GeneFits(slopes, effect, variance, explained, df_tested, residual, df)


def fitted_values(design: Design, values: Floats, slopes: Floats) -> Floats:
    """(samples, genes), from the `slopes` of an unweighted fit of `values`."""
    by_terms = design.columns @ slopes.T
    present = ~np.isnan(values)
    left = np.where(present, values - by_terms, 0)
    return by_terms + _stratum_means(design, left, present.astype(float))


def _gram(design: Design, weights: Floats) -> Floats:
    """X′WX of each column of `weights`, once each stratum's mean is out: (genes, terms, terms)."""
    x = design.columns
    genes, terms = weights.shape[1], x.shape[1]
    first, second = np.nonzero(np.abs(x.T) @ np.abs(x))  # two groups share no sample
    gram = np.zeros((genes, terms, terms))
    gram[:, first, second] = weights.T @ (x[:, first] * x[:, second])
    sums = (design.columns_by_stratum @ weights).T.reshape(genes, design.members.shape[0], terms)
    sizes = (design.members @ weights).T[:, :, None]
    means = sums / np.where(sizes > 0, sizes, 1)
    return np.asarray(gram - means.swapaxes(1, 2) @ sums)


def _stratum_means(design: Design, values: Floats, weights: Floats) -> Floats:
    """For each sample, the weighted mean of its stratum."""
    sizes = design.members @ weights
    means: Floats = (design.members @ (values * weights)) / np.where(sizes > 0, sizes, 1)
    return means if len(means) == 1 else means[design.strata]


def _inverse(gram: Floats, plain: Floats) -> tuple[Floats, Floats, Ints]:
    """The pseudo-inverse of each Gram matrix, the projector on its null space, and its rank.

    Weights do not change the null space, so it comes from the unweighted matrices, of which
    genes without gaps share one.
    """
    sizes, axes = np.linalg.eigh(plain)
    is_null = sizes <= ROUNDING * np.maximum(sizes[:, -1:], 1)
    unknown = (axes * is_null[:, None, :]) @ axes.swapaxes(1, 2)
    return np.linalg.inv(gram + unknown) - unknown, unknown, (~is_null).sum(axis=1)


def _times(matrices: Floats, vectors: Floats) -> Floats:
    """Each matrix times its vector. A single one of either serves all."""
    if len(matrices) == 1:
        return vectors @ matrices[0].T
    return (matrices @ vectors[:, :, None])[:, :, 0]

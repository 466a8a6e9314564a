"""Least squares for every gene on one design, leaving out each gene's own gaps."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import sparse

from thp_core.support.arrays import Floats, Ints, Mask

ROUNDING = 1e-9  # the design's columns have a spread of about 1, so this is far below any real one


@dataclass(frozen=True, eq=False)
class Design:
    """Each stratum has a mean of its own, which is taken out and not estimated.

    So a thousand subjects cost no more than one.
    """

    columns: Floats  # (samples, terms); the groups' indicators come first
    strata: Ints  # for each sample, numbered from 0
    contrasts: Floats  # (contrasts, groups), tested together

    @property
    def is_testable(self) -> bool:
        """Whether the contrasts can be told from the other terms."""
        return bool(fit_genes(self, np.zeros((len(self.strata), 1))).df[0] >= 0)


class GeneFits(NamedTuple):
    """Where a gene's gaps leave the contrasts unknown, its `df` is −1 and the rest is NaN."""

    effects: Floats  # (genes, contrasts)
    explained: Floats  # the sum of squares of the contrasts
    residual: Floats  # the sum of squares
    df: Ints


def fit_genes(design: Design, values: Floats) -> GeneFits:
    """`values` is samples × genes, with NaN for a gap."""
    present = ~np.isnan(values)
    if present.all():
        present = present[:, :1]  # one design then serves every gene
    n, terms = design.columns.shape
    members = sparse.csr_array((np.ones(n), (design.strata, np.arange(n))))
    y = _centred(np.nan_to_num(values), present, members)
    x = _centred(design.columns[:, None, :], present[:, :, None], members)
    x = x.transpose(1, 0, 2)  # (genes, samples, terms)

    sizes, axes = np.linalg.eigh(x.swapaxes(1, 2) @ x)
    spanned = sizes > ROUNDING * n
    inverse = (axes * (spanned / np.where(spanned, sizes, 1))[:, None, :]) @ axes.swapaxes(1, 2)
    slopes = inverse @ (x.swapaxes(1, 2) @ y.T[:, :, None])
    residual = np.square(y.T - (x @ slopes)[:, :, 0]).sum(axis=1)
    df = present.sum(axis=0) - np.count_nonzero(members @ present, axis=0) - spanned.sum(axis=1)

    contrasts = np.pad(design.contrasts, ((0, 0), (0, terms - design.contrasts.shape[1])))
    known = (np.square(contrasts @ axes) * ~spanned[:, None, :]).sum(axis=(1, 2)) < ROUNDING
    covariance = contrasts @ inverse @ contrasts.T
    covariance[~known] = np.eye(len(contrasts))
    effects = contrasts @ slopes
    explained = (effects.swapaxes(1, 2) @ np.linalg.inv(covariance) @ effects)[:, 0, 0]

    known = np.broadcast_to(known, residual.shape)
    return GeneFits(
        np.where(known[:, None], effects[:, :, 0], np.nan),
        np.where(known, explained, np.nan),
        np.where(known, residual, np.nan),
        np.where(known, df, -1),
    )


def _centred(values: Floats, present: Mask, members: sparse.csr_array) -> Floats:
    """Less the mean of what is present in each stratum, and zero in the gaps."""
    kept = values * present
    counts = (members @ present.reshape(len(present), -1)).reshape(-1, *present.shape[1:])
    sums = (members @ kept.reshape(len(kept), -1)).reshape(-1, *kept.shape[1:])
    means = (sums / np.maximum(counts, 1)).reshape(len(sums), -1)
    centred: Floats = (kept - (members.T @ means).reshape(kept.shape)) * present
    return centred

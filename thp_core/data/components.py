"""The samples on their first principal components."""

from dataclasses import dataclass
from numbers import Integral

import numpy as np
import pandas as pd
from scipy import linalg

from thp_core.data.dataset import DataRecord, every_gene
from thp_core.support.arrays import Floats, Ints
from thp_core.support.caches import once
from thp_core.support.errors import DataError

MOST_GENES = 1000  # a judgement: it bounds the work, and quiet genes add mostly noise
USUAL_NUMBER = 5
SLAB = 512  # genes whose values are copied at once


@dataclass(frozen=True, eq=False)
class Components:
    samples: list[str]  # group after group
    groups: list[str]
    scores: Floats  # (samples, components)
    shares: Floats  # of the variance of the genes that were used
    genes: int  # how many were used

    def table(self) -> pd.DataFrame:
        names = [f"PC{j + 1}" for j in range(len(self.shares))]
        scores = dict(zip(names, self.scores.T, strict=True))
        table = pd.DataFrame({"sample": self.samples, "group": self.groups, **scores})
        table.attrs.update(zip(names, self.shares.tolist(), strict=True))
        return table


def principal_components(data: DataRecord, n: int = USUAL_NUMBER) -> Components:
    """Of the most variable genes, centred but not scaled. Covariates stay in, so a batch shows.

    They are taken from every gene: the choice for a network drops those that tell the
    groups apart.
    """
    if isinstance(n, bool) or not isinstance(n, Integral) or n < 1:
        raise DataError(f"n is the number of components: give a whole number from 1, not {n!r}.")
    return once(data.study.memo, ("components", n), lambda: _components(data.study, n))


def _components(data: DataRecord, n: int) -> Components:
    x = _most_variable(every_gene(data))
    scores = _scores(x, min(n, len(x) - 1, x.shape[1]))
    shares = np.square(scores).sum(axis=0) / (np.square(x).sum() or 1)  # 0 if all are constant
    return Components(data.all_samples, data.sample_groups, scores, shares, x.shape[1])


def _most_variable(data: DataRecord) -> Floats:
    """Their centred values, (samples, genes)."""
    squares = []
    for start in range(0, len(data.genes), SLAB):
        squares.append(np.square(_centred(data, slice(start, start + SLAB))).sum(axis=0))
    genes = np.sort(np.argsort(-np.concatenate(squares), kind="stable")[:MOST_GENES])
    return _centred(data, genes)


def _centred(data: DataRecord, genes: slice | Ints) -> Floats:
    """A gap takes its gene's mean over all samples, so that it draws no group apart."""
    values: Floats = np.vstack([x[:, genes] for x in data.groups.values()], dtype=float)
    values -= np.nansum(values, axis=0) / (~np.isnan(values)).sum(axis=0).clip(min=1)
    values[np.isnan(values)] = 0
    return values


def _scores(x: Floats, n: int) -> Floats:
    """From the smaller of the two cross-products."""
    is_wide = len(x) < x.shape[1]
    product = x @ x.T if is_wide else x.T @ x
    squares, vectors = linalg.eigh(product, subset_by_index=(len(product) - n, len(product) - 1))
    scores = vectors * np.sqrt(np.maximum(squares, 0)) if is_wide else x @ vectors
    scores = scores[:, ::-1]

    # A sign is arbitrary, so each component is turned to rise with its weightiest gene.
    weights = x.T @ scores
    weightiest = weights[np.abs(weights).argmax(axis=0), np.arange(n)]
    turned: Floats = scores * np.where(weightiest < 0, -1, 1)
    return turned

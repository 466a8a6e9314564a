"""Fits the model of levels to every gene that is worth a test, a slab of genes at a time."""

from typing import NamedTuple

import numpy as np

from thp_core.analyses.levels.model import Model
from thp_core.analyses.levels.values import LevelValues, log_depths
from thp_core.inference.linear_model import GeneFits, fit_genes, fitted_values
from thp_core.inference.precision_weights import Trend, mean_variance_trend
from thp_core.support.arrays import Floats, Ints
from thp_core.support.workers import run_tasks

SLAB_NUMBERS = 250_000  # 2 MB, which stays in a processor's cache


class Fitted(NamedTuple):
    """A row for each gene that was worth a test."""

    genes: Ints  # columns of `every_gene(data)`
    mean: Floats
    present: Floats  # (genes, groups): how many values each group has
    sums: Floats  # (genes, groups): of those values
    fits: GeneFits


class _Work(NamedTuple):
    values: LevelValues
    model: Model
    against_rest: bool
    least: float
    trend: Trend | None = None


def fit_levels(values: LevelValues, model: Model, *, against_rest: bool) -> Fitted:
    """Counts are fitted twice: the first fit gives the weights of the second.

    With `against_rest`, the rest is the other groups in which the gene has values.
    """
    step = max(1, SLAB_NUMBERS // model.design.numbers_for_a_gene)
    genes = len(values.whole.genes)
    slabs = [slice(start, start + step) for start in range(0, genes, step)]
    work = _Work(values, model, against_rest, values.least_log())
    parts = list(run_tasks(_fit_plainly, work, slabs, "Comparing levels"))
    plain = _joined(parts)
    known = plain.fits.df > 0
    if values.reads is None or not known.any():
        return plain

    log_counts = plain.mean[known] + log_depths(values.reads).mean()
    trend = mean_variance_trend(log_counts, plain.fits.residual[known] / plain.fits.df[known])
    work = work._replace(trend=trend)
    return _joined(list(run_tasks(_fit_with_weights, work, parts, "Weighting the counts")))


def _fit_plainly(work: _Work, slab: slice) -> Fitted:
    model = work.model
    tested, logs = work.values.worth_testing(slab, model.smallest_group, work.least)
    gaps = np.isnan(logs)
    present = np.tile(model.indicators.sum(axis=0), (logs.shape[1], 1))
    if gaps.any():
        present -= gaps.T @ model.indicators
    sums = np.where(gaps, 0, logs).T @ model.indicators
    fits = fit_genes(model.design, logs, contrast=_contrast(work, present))
    mean = sums.sum(axis=1) / present.sum(axis=1)
    return Fitted(slab.start + np.flatnonzero(tested), mean, present, sums, fits)


def _fit_with_weights(work: _Work, plain: Fitted) -> Fitted:
    assert work.trend and work.values.reads
    design, logs = work.model.design, work.values.logs(plain.genes)
    fitted = fitted_values(design, logs, plain.fits.slopes)
    weights = work.trend.weights(fitted + log_depths(work.values.reads)[:, None])
    return plain._replace(fits=fit_genes(design, logs, weights, _contrast(work, plain.present)))


def _contrast(work: _Work, present: Floats) -> Floats | None:
    """Each gene's own contrast, or None where the design's serves all."""
    if not work.against_rest or present.all():
        return None
    (usual,) = work.model.design.contrasts
    rest = np.zeros((len(present), len(usual)))
    rest[:, : present.shape[1]] = present > 0
    rest *= usual < 0
    groups = rest.sum(axis=1, keepdims=True)
    return np.where(groups > 0, usual.clip(min=0) - rest / groups.clip(min=1), usual)


def _joined(parts: list[Fitted]) -> Fitted:
    *columns, fits = zip(*parts, strict=True)
    genes, mean, present, sums = map(np.concatenate, columns)
    return Fitted(
        genes, mean, present, sums, GeneFits(*map(np.concatenate, zip(*fits, strict=True)))
    )

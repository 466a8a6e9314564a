"""Tests in which each gene borrows from the variances of all the others (Smyth, 2004)."""

from typing import NamedTuple

import numpy as np
from scipy import optimize, special

from thp_core.inference.linear_model import GeneFits
from thp_core.support.arrays import Floats, Ints

LEAST_VARIANCE = 1e-5  # of the median, as in limma; a variance of zero has no logarithm
NO_EXCESS = 1e-8  # less would give a prior of over 10⁸ degrees of freedom, as good as infinite


class Prior(NamedTuple):
    df: float
    variance: float


def moderated_test(fits: GeneFits) -> tuple[Floats, Prior]:
    """The F test of the contrasts; for one contrast, that is the two-sided t test.

    A gene with no residual degree of freedom gets NaN. At least one gene must have some.
    """
    tested = fits.df > 0
    df, contrasts = fits.df[tested], fits.effects.shape[1]
    residual, explained = fits.residual[tested], fits.explained[tested]
    prior = _prior(residual / df, df)
    p_values = np.full(len(tested), np.nan)
    if np.isinf(prior.df):
        p_values[tested] = special.chdtrc(contrasts, explained / prior.variance)
    else:
        variances = (prior.df * prior.variance + residual) / (prior.df + df)
        statistic = explained / contrasts / variances
        p_values[tested] = special.fdtrc(contrasts, prior.df + df, statistic)
    return p_values, prior


def _prior(variances: Floats, df: Ints) -> Prior:
    """The scaled inverse χ² whose logarithm has the mean and the spread that the genes show."""
    variances = np.maximum(variances, LEAST_VARIANCE * (np.median(variances) or 1))
    if len(variances) == 1:
        return Prior(0, float(variances[0]))
    logs = np.log(variances) - special.digamma(df / 2) + np.log(df / 2)
    distinct, times = np.unique(df, return_counts=True)
    excess = logs.var(ddof=1) - np.average(special.polygamma(1, distinct / 2), weights=times)
    if excess <= NO_EXCESS:
        return Prior(np.inf, float(np.exp(logs.mean())))
    half = optimize.brentq(lambda x: special.polygamma(1, x) - excess, NO_EXCESS, 2 / NO_EXCESS)
    return Prior(2 * half, float(np.exp(logs.mean() + special.digamma(half) - np.log(half))))

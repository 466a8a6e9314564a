"""Tests in which each gene borrows from the variances of all the others (Smyth, 2004)."""

from typing import NamedTuple

import numpy as np
from scipy import optimize, special, stats

from thp_core.inference.linear_model import GeneFits
from thp_core.support.arrays import Floats, Ints

LEAST_VARIANCE = 1e-5  # of the median, as in limma; a variance of zero has no logarithm
NO_EXCESS = 1e-8  # less would give a prior of over 10⁸ degrees of freedom, as good as infinite
FEW_DF = 2  # as in duplicates


class Prior(NamedTuple):
    df: float
    variance: float


class Moderated(NamedTuple):
    """A number for each gene; NaN if its gaps leave no degree of freedom, or nothing to test."""

    statistic: Floats  # t of a single contrast, and else F
    p_value: Floats
    margin: Floats  # half the width of a single contrast's 95% interval


def moderated_test(fits: GeneFits, *, by_moments: bool = False) -> Moderated:
    """The F test of the contrasts; for one contrast, that is the two-sided t test.

    `by_moments` estimates the prior in that way even for duplicates with gaps.
    """
    known = fits.df > 0
    statistic, p_value, margin = np.full((3, len(known)), np.nan)
    if not known.any():
        return Moderated(statistic, p_value, margin)
    own_df = fits.df[known]
    own = fits.residual[known] / own_df
    own = np.maximum(own, LEAST_VARIANCE * (np.median(own) or 1))
    are_too_few = np.median(own_df) <= FEW_DF and own_df.min() < own_df.max() and not by_moments
    prior = _likeliest_prior(own, own_df) if are_too_few else _prior_by_moments(own, own_df)

    tested = known & (fits.df_tested > 0)
    df, contrasts = fits.df[tested] + prior.df, fits.df_tested[tested]
    if np.isinf(prior.df):
        variances = np.full(len(df), prior.variance)
        f = fits.explained[tested] / contrasts / variances
        p_value[tested] = special.chdtrc(contrasts, contrasts * f)
    else:
        variances = (prior.df * prior.variance + fits.residual[tested]) / df
        f = fits.explained[tested] / contrasts / variances
        p_value[tested] = special.fdtrc(contrasts, df, f)

    error = np.sqrt(fits.variance[tested] * variances)
    statistic[tested] = np.where(np.isnan(error), f, fits.effect[tested] / error)
    distinct, place = np.unique(df, return_inverse=True)  # the quantile is slow
    margin[tested] = stats.t.ppf(0.975, distinct)[place] * error
    return Moderated(statistic, p_value, margin)


def _prior_by_moments(variances: Floats, df: Ints) -> Prior:
    """The scaled inverse χ² whose logarithm has the mean and the spread that the genes show."""
    if len(variances) == 1:
        return Prior(0, float(variances[0]))
    logs = np.log(variances) - special.digamma(df / 2) + np.log(df / 2)
    distinct, times = np.unique(df, return_counts=True)
    excess = logs.var(ddof=1) - np.average(special.polygamma(1, distinct / 2), weights=times)
    if excess <= NO_EXCESS:
        return Prior(np.inf, float(np.exp(logs.mean())))
    half = optimize.brentq(lambda x: special.polygamma(1, x) - excess, NO_EXCESS, 2 / NO_EXCESS)
    return Prior(2 * half, float(np.exp(logs.mean() + special.digamma(half) - np.log(half))))


def _likeliest_prior(variances: Floats, df: Ints) -> Prior:
    """For duplicates with gaps, where the spread of the logarithms is mostly noise.

    The prior would then often be far too sure, and genes of large variance would pass.
    """

    def loss(logs: Floats) -> float:
        prior = Prior(*np.exp(logs))
        return float(-stats.f.logpdf(variances, df, prior.df, scale=prior.variance).mean())

    start = np.log([4, float(np.median(variances))])
    best = optimize.minimize(loss, start, bounds=[(-3, 10), (None, None)]).x
    return Prior(*np.exp(best).tolist())

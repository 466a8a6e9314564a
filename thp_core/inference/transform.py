"""The values that each method regresses."""

import numpy as np
from scipy import special, stats

from thp_core.data.dataset import DataRecord
from thp_core.data.quality import are_low
from thp_core.inference import ties
from thp_core.support.arrays import Floats, Ints, Mask

# The largest share of one value with which a gene may be regressed before it is ranked.
FEW_TIES = 0.1
CLEARLY_BETTER = 0.95
LARGE_GROUP = 30  # samples, from which simulated noise needs no factor
NO_SPREAD = 1e-9  # of normal scores: anything less is rounding


def model_values(data: DataRecord, method: str, group: str) -> Floats:
    """One group as genes × samples, centred and free of its covariates.

    If `calibrated`, the values are normal scores.
    """
    x = np.ascontiguousarray(data.groups[group].T)
    covariates = data.covariates.get(group)
    if method != "calibrated":
        x = x if covariates is None else regress_out(x, covariates)
        return x - x.mean(axis=1, keepdims=True)
    untied, is_untied = _without_ties(data, group, x)
    if covariates is None:
        return normal_scores(untied)
    return _adjusted_scores(untied, covariates, is_untied)


def _without_ties(data: DataRecord, group: str, x: Floats) -> tuple[Floats, Mask]:
    """`x` is the group's genes × samples. Returns values to rank, and which genes' are new."""
    low = np.zeros(len(x), bool)
    tied = _has_ties(x) if group in data.covariates else low
    if data.reads:
        reads = data.reads.of(data.rows_of(group))
        counts = reads.counts(data.groups[group])
        low = are_low(counts)
    if not (low | tied).any():
        return x, low
    x, tied = x.astype(float), tied & ~low
    x[tied] = ties.ranks_without_ties(x[tied], ties.uniforms(data, group, tied))
    if low.any():
        uniform = ties.uniforms(data, group, low)
        x[low] = ties.randomised_quantiles(counts.T[low], reads.depths, uniform)
    return x, low | tied


def normal_scores(x: Floats) -> Floats:
    """Replace each row by Φ⁻¹((rank − ½)/n), with ties averaged, centred and at unit variance."""
    n = x.shape[1]
    by_twice_the_rank = special.ndtri(np.arange(-1, 2 * n).clip(min=1) / (2 * n))
    return standardised(by_twice_the_rank[(2 * stats.rankdata(x, axis=1)).astype(np.intp)])


def small_group_factors(n: Ints) -> Floats:
    """Each group's factor on r, which makes up for the coarse tails of ranks."""
    excess = (1 / n**2 - 1 / LARGE_GROUP**2).clip(min=0)
    return np.asarray(1 - 4 * excess)


def standardised(scores: Floats) -> Floats:
    """Each row centred and at unit variance; a constant one is zero."""
    centred = scores - scores.mean(axis=1, keepdims=True)
    spread = centred.std(axis=1, keepdims=True)
    return np.asarray(centred / np.where(spread > NO_SPREAD, spread, np.inf))


def _adjusted_scores(x: Floats, covariates: Floats, rank_first: Mask) -> Floats:
    """Rank and then regress, unless the covariates explain a gene's own values clearly better than
    its scores.

    Regressing first orders tied values by the covariate, in every gene alike. Ranking first bends a
    strong linear effect, and leaves the same bend in every gene. Either order alone therefore links
    unrelated genes. So genes that had ties, which `rank_first` marks, are ranked first.
    """
    scores_left = regress_out(normal_scores(x), covariates)
    values_left = regress_out(x, covariates)
    fits_better = values_left.var(axis=1) < CLEARLY_BETTER * scores_left.var(axis=1) * x.var(axis=1)
    regress_first = fits_better & ~rank_first
    adjusted = standardised(scores_left)
    if regress_first.any():
        adjusted[regress_first] = normal_scores(values_left[regress_first])
    return adjusted


def _has_ties(x: Floats) -> Mask:
    """For each row, whether one value fills over FEW_TIES of it."""
    run = max(int(FEW_TIES * x.shape[1] + 1e-9), 1)
    ordered = np.sort(x, axis=1)
    return np.asarray((ordered[:, run:] == ordered[:, :-run]).any(axis=1))


def regress_out(x: Floats, covariates: Floats) -> Floats:
    basis = np.linalg.qr(np.column_stack([np.ones(len(covariates)), covariates]))[0]
    # Samples with the same covariates get the very same fitted value, so rounding cannot break
    # their ties.
    _, first, pattern = np.unique(covariates, axis=0, return_index=True, return_inverse=True)
    return np.asarray(x - (x @ basis @ basis[first].T)[:, pattern.ravel()])

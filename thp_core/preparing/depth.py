"""Measures how deeply each sample was read or how heavily it was loaded.

Anything that scales a whole sample links all its genes. Totals do not measure it when a few genes
dominate them; the median of ratios does (Anders and Huber 2010). The table is read in slabs, so
that no second copy of it is made.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from thp_core.preparing.grouping import group_rows
from thp_core.reading.cells.numbers import LARGEST_LOG_VALUE
from thp_core.reading.matrix import Matrix
from thp_core.support.arrays import Floats, Ints, row_medians

# These limits are judgements. benchmarks/depth.py measures what comes of them.
REFERENCE_PERCENT = 90  # of samples; DESeq2 asks for all, which one poor sample can leave empty
FEWEST_FOR_COUNTS = 20  # reference genes; the median of fewer is hardly steadier than a total
FEWEST_FOR_OTHERS = 200  # in a smaller panel, what the genes share may well be real signal
RISING_SHARE = 0.95  # loading moves every gene the same way, and biology seldom does
# A first look at this many genes spares large, even tables the whole calculation. Its bar is far
# below RISING_SHARE, since size factors from a part of the genes are noisier.
FIRST_LOOK_GENES, FIRST_LOOK_SHARE = 2000, 0.75
PLAIN_FOLD = 2  # values that were divided by depth seldom keep size factors this far apart

SLAB_CELLS = 500_000


@dataclass(frozen=True)
class Amounts:
    """A table of samples by genes, seen as amounts even if it holds their logs."""

    values: Floats
    logged: bool = False
    plus_one: bool = False  # the logs are of x + 1

    @classmethod
    def judged(cls, values: Floats) -> "Amounts":
        """Tells from the range of the values whether they are logs."""
        if np.fmax.reduce(values, axis=None) > LARGEST_LOG_VALUE:
            return cls(values)
        return cls(values, logged=True, plus_one=bool(np.fmin.reduce(values, axis=None) == 0))

    def logs(self, part: Floats) -> Floats:
        """log2 of some of the values' amounts; NaN where there is no positive amount."""
        if self.logged and not self.plus_one:
            return part.astype(float)
        amounts = np.expm1(part * np.log(2)) if self.logged else part
        return np.log2(np.where(amounts > 0, amounts, np.nan), dtype=float)

    def divided(self, factors: Floats) -> Floats:
        """Each sample's amounts over its factor, as logs again if they were logs."""
        if not self.logged:
            return self.values / factors[:, None]
        if not self.plus_one:
            return self.values - np.log2(factors)[:, None]
        values = np.exp2(self.values)
        values -= 1
        values /= factors[:, None]
        values += 1
        return np.log2(values, out=values)


@dataclass(frozen=True)
class Ratios:
    reference: Ints  # the genes that the samples are compared on
    offsets: Floats  # by sample, the median log2 ratio less the mean of those; NaN if it has none

    @property
    def factors(self) -> Floats:
        """The size factors. A sample with no positive reference gene gets 1."""
        return np.exp2(np.nan_to_num(self.offsets))


def median_of_ratios(amounts: Amounts, percent: int = REFERENCE_PERCENT) -> Ratios:
    """Compares the samples on the genes that are positive in `percent` of them or more.

    >>> median_of_ratios(Amounts(np.array([[1.0, 2, 30], [4, 8, 900]]))).factors
    array([0.5, 2. ])
    """
    samples, genes = amounts.values.shape
    present, sums = np.empty(genes), np.empty(genes)
    for slab in _slabs(genes, samples):
        logs = amounts.logs(amounts.values[:, slab])
        present[slab] = samples - np.isnan(logs).sum(axis=0)
        sums[slab] = np.nansum(logs, axis=0)
    reference = np.flatnonzero(100 * present >= percent * samples)
    if not reference.size:
        return Ratios(reference, np.full(samples, np.nan))

    means = sums[reference] / present[reference]
    offsets = np.empty(samples)
    for slab in _slabs(samples, len(reference)):
        logs = amounts.logs(amounts.values[slab, reference])
        offsets[slab] = row_medians(logs - means)
    return Ratios(reference, offsets - np.nanmean(offsets))


def uneven_loading(amounts: Amounts, groups: list[Ints]) -> Ratios | None:
    """The ratios, if many genes show that whole samples are scaled."""
    if amounts.values.shape[1] < FEWEST_FOR_OTHERS or _is_plainly_even(amounts, groups):
        return None
    ratios = median_of_ratios(amounts)
    if len(ratios.reference) < FEWEST_FOR_OTHERS:
        return None
    return ratios if rising_share(amounts, ratios, groups) >= RISING_SHARE else None


def scaled_fold(matrix: Matrix) -> float:
    """The largest size factor over the smallest, if nearly all genes follow them; or else 1."""
    amounts = Amounts(matrix.values)
    ratios = median_of_ratios(amounts)
    if len(ratios.reference) < FEWEST_FOR_COUNTS:
        return 1
    groups = list(group_rows(matrix).values())
    if not groups or rising_share(amounts, ratios, groups) < RISING_SHARE:
        return 1
    return float(max(ratios.factors[rows].max() / ratios.factors[rows].min() for rows in groups))


def _is_plainly_even(amounts: Amounts, groups: list[Ints]) -> bool:
    samples, genes = amounts.values.shape
    enough = max(FIRST_LOOK_GENES, 2 * samples)  # more samples can show a fainter loading
    if genes < 2 * enough:
        return False
    chosen = np.sort(np.random.default_rng(0).choice(genes, enough, replace=False))
    part = replace(amounts, values=amounts.values[:, chosen])
    ratios = median_of_ratios(part)
    if len(ratios.reference) < enough / 4:
        return False
    return rising_share(part, ratios, groups) < FIRST_LOOK_SHARE


def rising_share(amounts: Amounts, ratios: Ratios, groups: list[Ints]) -> float:
    """The share of the reference genes that rise with the size factors, within groups."""
    offsets = np.nan_to_num(ratios.offsets)
    slopes = np.zeros(len(ratios.reference))
    for slab in _slabs(len(slopes), len(offsets)):
        logs = amounts.logs(amounts.values[:, ratios.reference[slab]])
        for rows in groups:
            group = logs[rows]
            present = np.maximum((~np.isnan(group)).sum(axis=0), 1)
            centred = group - np.nansum(group, axis=0) / present
            slopes[slab] += np.nansum(centred * offsets[rows, None], axis=0)
    return float((slopes > 0).mean())


def total_factors(amounts: Amounts) -> Floats:
    """Each sample's total over the geometric mean of the totals; 1 if it has nothing positive."""
    samples, genes = amounts.values.shape
    totals = np.zeros(samples)
    for slab in _slabs(genes, samples):
        totals += np.nansum(np.exp2(amounts.logs(amounts.values[:, slab])), axis=1)
    factors = np.ones(samples)
    if (positive := totals > 0).any():
        factors[positive] = totals[positive] / geometric_mean(totals[positive])
    return factors


def geometric_mean(values: Floats) -> float:
    return float(np.exp(np.log(values).mean()))


def _slabs(length: int, across: int) -> Iterator[slice]:
    step = max(SLAB_CELLS // max(across, 1), 1)
    for start in range(0, length, step):
        yield slice(start, start + step)

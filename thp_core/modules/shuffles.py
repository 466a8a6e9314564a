"""Do pairs of genes correlate differently from group to group? By shuffling the samples' labels.

For a pair, Q = Σ_t (n_t − 3) (f_t − f̄)², where f_t is Fisher's z of its correlation in group t.
A statistic is the sum of Q over a set of pairs. A block of shuffles is one matrix product of the
pairs' products with the groups' indicators, so memory does not grow with their number.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from thp_core.support.arrays import Floats, Ints
from thp_core.support.monitor import checkpoint
from thp_core.support.workers import run_tasks, seeds

SEED = 0
BLOCK_COLUMNS = 400  # shuffles × groups
TILE_PAIRS = 256  # with these, a tile stays in the processor's cache
MANY_GROUPS = 16  # from here, as measured, skipping the indicators' zeros is quicker than BLAS
LARGEST_R = 0.9999  # keeps Fisher's z finite in single precision
TIE = 1e-5  # relative; a shuffle that gives the observed groups again must count


class Wiring(NamedTuple):
    """What is shuffled.

    Attributes:
        x: (genes, samples): normal scores, free of the levels of the study's groups.
        sides: Each sample's group in this comparison, numbered from 0.
        strata: Samples change places only within a stratum.
        a, b: The pairs, as rows of `x`.
        sets: (sets, pairs), with a one where a pair counts towards a set's statistic.
    """

    x: Floats
    sides: Ints
    strata: Ints
    a: Ints
    b: Ints
    sets: sparse.csc_array


def shuffle_p_values(wiring: Wiring, shuffles: int) -> Floats:
    """For each set: (1 + the shuffles whose statistic is at least as large) / (1 + all)."""
    wiring = wiring._replace(x=wiring.x.astype(np.float32))
    observed = _statistics(wiring, wiring.sides[None]) * (1 - TIE)
    step = max(BLOCK_COLUMNS // (int(wiring.sides.max()) + 1), 1)
    sizes = [min(step, shuffles - done) for done in range(0, shuffles, step)]
    blocks = list(zip(seeds(SEED, len(sizes)), sizes, strict=True))
    as_large = sum(run_tasks(_count_as_large, (wiring, observed), blocks, "Shuffling the labels"))
    return np.asarray((1 + as_large) / (1 + shuffles))


def _count_as_large(
    shared: tuple[Wiring, Floats], block: tuple[np.random.SeedSequence, int]
) -> Ints:
    (wiring, observed), (seed, shuffles) = shared, block
    keys = wiring.strata + np.random.default_rng(seed).random((shuffles, len(wiring.sides)))
    by_stratum = np.argsort(wiring.strata, kind="stable")
    labels = np.empty(keys.shape, int)
    labels[:, by_stratum] = wiring.sides[keys.argsort(axis=1)]
    return np.asarray((_statistics(wiring, labels) >= observed).sum(axis=1))


def _statistics(wiring: Wiring, labels: Ints) -> Floats:
    """(sets, shuffles), from each shuffle's label for each sample."""
    x, sizes = wiring.x, np.bincount(wiring.sides)
    groups, shuffles = len(sizes), len(labels)
    members = labels[None] == np.arange(groups)[:, None, None]
    averaging = (members / sizes[:, None, None]).reshape(groups * shuffles, -1).T.astype(np.float32)
    if groups >= MANY_GROUPS:
        averaging = sparse.csc_array(averaging)
    means = np.ascontiguousarray(x @ averaging)
    scales = np.ascontiguousarray(np.square(x) @ averaging)
    scales -= np.square(means)
    np.sqrt(scales.clip(min=1e-4, out=scales), out=scales)
    np.reciprocal(scales, out=scales)
    weights = (sizes - 3).astype(np.float32)

    totals = np.zeros((wiring.sets.shape[0], shuffles))
    q = np.empty((16 * TILE_PAIRS, shuffles), np.float32)
    for first in range(0, len(wiring.a), len(q)):
        checkpoint()
        last = min(first + len(q), len(wiring.a))
        for start in range(first, last, TILE_PAIRS):
            a, b = wiring.a[start : start + TILE_PAIRS], wiring.b[start : start + TILE_PAIRS]
            r = np.ascontiguousarray((x[a] * x[b]) @ averaging)
            r -= means[a] * means[b]
            r *= scales[a]
            r *= scales[b]
            f = _fisher_z(r).reshape(len(a), groups, -1)
            f -= (weights / weights.sum() @ f)[:, None]
            q[start - first : start - first + len(a)] = weights @ np.square(f, out=f)
        totals += wiring.sets[:, first:last] @ q[: last - first]
    return totals


def _fisher_z(r: Floats) -> Floats:
    """Overwrites `r`. On most processors NumPy's log is vectorised, and its arctanh is not."""
    r.clip(-LARGEST_R, LARGEST_R, out=r)
    below = 1 - r
    r += 1
    r /= below
    np.log(r, out=r)
    r *= 0.5
    return r

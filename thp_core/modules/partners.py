"""Each gene's partners: the genes that it is most strongly co-expressed with. No fit is needed."""

from functools import partial
from typing import NamedTuple

import numpy as np
from scipy import special

from thp_core.data.dataset import DataRecord
from thp_core.inference.coexpression.correlations import Correlations, correlations_of, has_ranks
from thp_core.inference.coexpression.shuffle_test import passing_pairs
from thp_core.inference.coexpression.t_test import largest_passing_p
from thp_core.inference.scores import row_products
from thp_core.support.arrays import Floats, Ints
from thp_core.support.caches import once
from thp_core.support.workers import run_tasks

PARTNERS = 10
LEVEL = 0.05  # the false discovery rate at which a pair passes; no setting changes it
STRIP_NUMBERS = 2_000_000  # pairs that are held at once
DF_STEPS = 200  # the least passing r changes smoothly with the degrees of freedom


class Partners(NamedTuple):
    """The pairs a < b in which either gene names the other, with their correlation."""

    a: Ints
    b: Ints
    r: Floats


class _Strips(NamedTuple):
    correlations: Correlations
    unit: Floats  # its own, in single precision
    damped: Floats
    largest_p: float
    either_sign: bool


def partners_of(data: DataRecord, *, either_sign: bool = False) -> Partners:
    """Each gene names its ten passing pairs of positive r and greatest strength.

    With `either_sign`, they are chosen by |r| and |strength|.
    """
    return once(data.memo, ("partners", either_sign), partial(_partners, data, either_sign))


def _partners(data: DataRecord, either_sign: bool) -> Partners:
    correlations, p = correlations_of(data), len(data.genes)
    choose = _among_all_pairs if has_ranks(data) else _among_listed_pairs
    gene, partner = choose(correlations, either_sign)
    a, b = np.divmod(np.unique(np.minimum(gene, partner) * p + np.maximum(gene, partner)), p)
    return Partners(a, b, correlations.r(a, b))


def _among_listed_pairs(correlations: Correlations, either_sign: bool) -> tuple[Ints, Ints]:
    """In small groups the shuffle test lists all that pass."""
    a, b = passing_pairs(correlations, LEVEL)
    strength = row_products(correlations.damped, a, b)
    if either_sign:
        strength = np.abs(strength)
    else:
        positive = correlations.r(a, b) > 0
        a, b, strength = a[positive], b[positive], strength[positive]
    gene, partner = np.append(a, b), np.append(b, a)
    order = np.lexsort((-np.tile(strength, 2), gene))
    gene, partner = gene[order], partner[order]
    leading = np.arange(len(gene)) - np.searchsorted(gene, gene) < PARTNERS
    return gene[leading], partner[leading]


def _among_all_pairs(correlations: Correlations, either_sign: bool) -> tuple[Ints, Ints]:
    p = len(correlations.unit)
    largest_p = once(correlations.memo, "largest p", lambda: largest_passing_p(correlations, LEVEL))
    if not largest_p:
        return np.zeros(0, int), np.zeros(0, int)
    unit, damped = correlations.unit.astype(np.float32), correlations.damped.astype(np.float32)
    work = _Strips(correlations, unit, damped, largest_p, either_sign)
    step = max(STRIP_NUMBERS // p, 1)
    strips = [np.arange(top, min(top + step, p)) for top in range(0, p, step)]
    gene, partner = np.hstack(list(run_tasks(_in_strip, work, strips, "Finding partners")))
    return gene, partner


def _in_strip(work: _Strips, genes: Ints) -> Ints:
    """(2, pairs): each of `genes` with each of its partners."""
    r, strength = work.unit[genes] @ work.unit.T, work.damped[genes] @ work.damped.T
    if work.either_sign:
        np.abs(r, out=r)
        np.abs(strength, out=strength)
    r[np.arange(len(genes)), genes] = 0
    # A strength is a cosine, so this puts every failing pair below all that pass.
    strength -= np.float32(3) * (r < _least_r(work, genes))
    best = strength.argpartition(-min(PARTNERS, r.shape[1]), axis=1)[:, -PARTNERS:]
    passes = np.take_along_axis(strength, best, axis=1) > -1.5
    return np.array([genes[np.nonzero(passes)[0]], best[passes]])


def _least_r(work: _Strips, genes: Ints) -> Floats:
    """The correlation from which a pair passes: one for all, unless subjects are paired."""
    correlations = work.correlations

    def at(df: Floats) -> Floats:
        t = special.stdtrit(df, work.largest_p / 2)
        return np.asarray(-t / np.sqrt(df + t * t) / correlations.shrinkage, np.float32)

    if not correlations.pairing.size:
        return at(np.array(correlations.most_df, float))
    inflation = 1 + 2 * correlations.pairing[genes] @ correlations.pairing.T
    steps = np.linspace(1, len(correlations.data.groups), DF_STEPS)
    return np.interp(inflation, steps, at((correlations.most_df + 1) / steps - 1))

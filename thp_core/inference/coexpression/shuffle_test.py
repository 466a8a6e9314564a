"""With under 10 samples in a group: each pair's r is held against those of shuffled genes."""

from typing import NamedTuple

import numpy as np

from thp_core.inference.coexpression.correlations import (
    Correlations,
    scaled_values,
    strongest,
    unit_rows,
)
from thp_core.inference.coexpression.pair_tiles import Leaders, pair_tiles, strips
from thp_core.inference.pairs import SAMPLED_PAIRS, Selection, q_values, some_pairs
from thp_core.inference.resampling import shuffled_genes, strata
from thp_core.inference.scores import row_products
from thp_core.inference.settings import pair_count
from thp_core.support.arrays import Floats, Ints
from thp_core.support.caches import once
from thp_core.support.workers import run_tasks, seeds

SHUFFLES, SEED = 20, 0  # with 20, a single pair can reach a q-value of 0.05
CANDIDATES_PER_GENE = 20
TIE = 1e-5  # few samples have few orders, so equal r are common; they count against a pair


class _Candidates(NamedTuple):
    """The pairs of largest |r|, largest first."""

    a: Ints
    b: Ints
    p_value: Floats


def passing_by_shuffles(correlations: Correlations, alpha: float) -> Selection:
    a, b = passing_pairs(correlations, alpha)
    p_value = _candidates(correlations).p_value
    q_value = q_values(p_value, pair_count(len(correlations.unit))).clip(max=alpha)
    return strongest(correlations, a, b, p_value[: len(a)], q_value[: len(a)], passed=len(a))


def passing_pairs(correlations: Correlations, alpha: float) -> tuple[Ints, Ints]:
    """The genes a < b of all pairs that pass, largest |r| first."""
    a, b, p_value = _candidates(correlations)
    q_value = q_values(p_value, pair_count(len(correlations.unit)))
    passed = np.count_nonzero(q_value <= alpha * (1 + 1e-12))  # 1/20 must pass at 0.05
    return a[:passed], b[:passed]


def shuffle_test(correlations: Correlations, a: Ints, b: Ints) -> Floats:
    """The p-value of any pairs. Those of small |r| are judged on a sample of the shuffled pairs."""
    p = len(correlations.unit)
    null = once(correlations.memo, "null sample", lambda: _null_sample(correlations))
    as_large = len(null) - np.searchsorted(null, np.abs(correlations.r(a, b)) - TIE)
    p_value = np.minimum((1 + as_large) / len(null), 1)

    candidates = _candidates(correlations)
    exact = dict(zip((candidates.a * p + candidates.b).tolist(), candidates.p_value, strict=True))
    keys = np.minimum(a, b) * p + np.maximum(a, b)
    return np.array(
        [exact.get(key, sampled) for key, sampled in zip(keys.tolist(), p_value, strict=True)]
    )


def _candidates(correlations: Correlations) -> _Candidates:
    """They do not depend on alpha, so they are kept."""
    return once(correlations.memo, "candidates", lambda: _find_candidates(correlations))


def _find_candidates(correlations: Correlations) -> _Candidates:
    p = len(correlations.unit)
    leaders = _largest_pairs(correlations.unit)
    order = np.argsort(-leaders.sizes, kind="stable")
    thresholds = leaders.sizes[order] - TIE

    streams = seeds(SEED, SHUFFLES)
    as_large = sum(
        run_tasks(_count_in_shuffle, (correlations, thresholds), streams, "Shuffling genes")
    )
    p_value = np.minimum((1 + as_large) / (SHUFFLES * pair_count(p)), 1)
    return _Candidates(leaders.a[order], leaders.b[order], p_value)


def _largest_pairs(unit: Floats) -> Leaders:
    """Pairs below a floor are passed over. A sample sets it, so that twice enough reach it."""
    p, most = len(unit), CANDIDATES_PER_GENE * len(unit)
    sample = np.abs(row_products(unit, *some_pairs(p, SEED)))
    floor = np.quantile(sample, max(1 - 2 * most / pair_count(p), 0)) - TIE
    leaders = _largest_from(unit, max(float(floor), 0))
    if len(leaders.sizes) < min(most, pair_count(p)):  # the sample misled
        return _largest_from(unit, 0)
    return leaders


def _largest_from(unit: Floats, floor: float) -> Leaders:
    leaders = Leaders(CANDIDATES_PER_GENE * len(unit))
    tops, waiting = strips(len(unit)), []
    found = run_tasks(_largest_in_strip, (unit, floor), tops, "Correlating genes")
    for top, strip in zip(tops, found, strict=True):
        waiting.append((strip.a, strip.b, strip.sizes))
        # An offer copies all the leaders, so small strips are offered together.
        if top == tops[-1] or sum(len(a) for a, _, _ in waiting) >= leaders.most:
            leaders.offer(*map(np.concatenate, zip(*waiting, strict=True)))
            waiting.clear()
    return leaders


def _largest_in_strip(task: tuple[Floats, float], top: int) -> Leaders:
    unit, floor = task
    leaders = Leaders(CANDIDATES_PER_GENE * len(unit))
    for tile in pair_tiles(unit, top):
        cells = np.flatnonzero(tile.sizes >= max(leaders.least, floor))
        leaders.offer(*tile.genes(cells), tile.sizes.ravel()[cells])
    return leaders


def _count_in_shuffle(task: tuple[Correlations, Floats], seed: np.random.SeedSequence) -> Ints:
    """For each of the falling thresholds, the shuffled pairs whose |r| reaches it."""
    correlations, thresholds = task
    unit = _shuffled(correlations, seed).astype(np.float32)  # its rounding is far below TIE
    large = []
    for top in strips(len(unit)):
        for tile in pair_tiles(unit, top):
            large.append(tile.sizes[tile.sizes >= np.float32(thresholds[-1])])
    sizes = np.sort(np.concatenate(large))
    return np.asarray(len(sizes) - np.searchsorted(sizes, thresholds.astype(np.float32)))


def _null_sample(correlations: Correlations) -> Floats:
    """|r| of some pairs of each shuffle, in rising order."""
    a, b = some_pairs(len(correlations.unit), SEED)
    some = slice(None, None, max(len(a) * SHUFFLES // SAMPLED_PAIRS, 1))
    shuffles = (_shuffled(correlations, seed) for seed in seeds(SEED, SHUFFLES))
    return np.sort(np.abs([row_products(unit, a[some], b[some]) for unit in shuffles]), axis=None)


def _shuffled(correlations: Correlations, seed: np.random.SeedSequence) -> Floats:
    """As `correlations.unit`, with the genes in the order of their names."""
    data = correlations.data
    by_name = np.argsort(np.array(data.genes, dtype=object))
    values = {
        group: x[by_name].T for group, x in zip(data.groups, correlations.by_group, strict=True)
    }
    shuffled = shuffled_genes(values, strata(data), np.random.default_rng(seed))
    # Adjusted values lie in fewer dimensions than shuffled ones, so each shuffle is adjusted again.
    return unit_rows(np.hstack(scaled_values(data, shuffled)))

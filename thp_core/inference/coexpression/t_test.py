"""With 10 samples or more in each group: Student's t, and Benjamini–Hochberg over all pairs.

Millions of pairs can pass. So a first walk counts the pairs by z, which brackets the threshold,
and a second lists those that could be kept. If there is room, it lists all, and q-values are exact.
"""

from typing import NamedTuple

import numpy as np
from scipy import special

from thp_core.inference.coexpression.correlations import Correlations, strongest
from thp_core.inference.coexpression.pair_tiles import Leaders, PairTile, pair_tiles, strips
from thp_core.inference.pairs import Selection, q_values
from thp_core.inference.selection import MAX_PAIRS
from thp_core.inference.settings import pair_count
from thp_core.support.arrays import Floats, Ints
from thp_core.support.workers import run_tasks

BINS_PER_UNIT, LARGEST_Z = 4096, 40  # past z = 38, a p-value is zero in double precision
BINS = BINS_PER_UNIT * LARGEST_Z + 1


class _Bracket(NamedTuple):
    """No pair below the z of `lowest` passes.

    Those from `counted` up all do, and are only counted.
    """

    correlations: Correlations
    lowest: float
    counted: float = np.inf


def passing_by_t(correlations: Correlations, alpha: float) -> Selection:
    p = len(correlations.unit)
    pairs, edges = pair_count(p), np.arange(BINS + 1) / BINS_PER_UNIT
    tails = 2 * special.ndtr(-edges)
    at_least = _count_by_z(_Bracket(correlations, -special.ndtri(alpha / 2)))

    # The series for z errs upwards, so this misses no bin that holds a passing pair.
    could_pass = np.flatnonzero((tails[1:] * pairs <= alpha * at_least) & (at_least > 0))
    first = could_pass[0] if could_pass.size else BINS - 1
    bracket = _Bracket(correlations, edges[first])
    # Bounds on the q-value of any pair from each edge up.
    bounds = tails[:-1] * pairs / at_least.clip(min=1)
    if at_least[first] > MAX_PAIRS:
        bracket = bracket._replace(counted=edges[np.argmax(bounds <= alpha)])
    a, b, leaders, counted = _list_pairs(bracket)

    # The listed pairs rank after those that were counted.
    p_value = t_test(correlations, a, b)
    order = np.argsort(p_value, kind="stable")
    q_value = q_values(p_value[order], pairs, before=counted)
    passed = order[q_value <= alpha]
    a, b, p_value, q_value = a[passed], b[passed], p_value[passed], q_value[: len(passed)]

    # The counted pairs have no exact rank, so their q-values are bounded from the histogram.
    their_p = t_test(correlations, leaders.a, leaders.b)
    their_bins = np.searchsorted(-tails[:-1], -their_p, side="right") - 1
    their_q = np.minimum.accumulate(bounds)[their_bins].clip(max=alpha)
    return strongest(
        correlations,
        np.append(a, leaders.a),
        np.append(b, leaders.b),
        np.append(p_value, their_p),
        np.append(q_value, their_q),
        passed=counted + len(passed),
        exact_q=not counted,
    )


def largest_passing_p(correlations: Correlations, alpha: float) -> float:
    """The Benjamini–Hochberg threshold, from the count of pairs by z alone. 0 if none passes."""
    tails = 2 * special.ndtr(-np.arange(BINS) / BINS_PER_UNIT)
    at_least = _count_by_z(_Bracket(correlations, -special.ndtri(alpha / 2)))
    passing = (tails * pair_count(len(correlations.unit)) <= alpha * at_least) & (at_least > 0)
    return float(tails[passing].max(initial=0))


def t_test(correlations: Correlations, a: Ints, b: Ints) -> Floats:
    """The two-sided p-value of each pair."""
    r, df = correlations.r(a, b) * correlations.shrinkage, correlations.df(a, b)
    return np.asarray(special.betainc(df / 2, 0.5, (1 - r) * (1 + r)))


def _count_by_z(bracket: _Bracket) -> Ints:
    """For each bin, the pairs in it or above it."""
    tops = strips(len(bracket.correlations.unit))
    counts = np.zeros(BINS, np.int64)
    for strip_counts in run_tasks(_count_strip, bracket, tops, "Correlating genes"):
        counts[: len(strip_counts)] += strip_counts
    return np.cumsum(counts[::-1])[::-1]


def _count_strip(bracket: _Bracket, top: int) -> Ints:
    bins = []
    for tile in pair_tiles(bracket.correlations.unit, top):
        _, z = _z_from(bracket, tile)
        bins.append((np.minimum(z, LARGEST_Z) * BINS_PER_UNIT).astype(np.intp))
    return np.bincount(np.concatenate(bins))


def _list_pairs(bracket: _Bracket) -> tuple[Ints, Ints, Leaders, int]:
    """The pairs within the bracket; and of those above it, the strongest and their number."""
    p = len(bracket.correlations.unit)
    listed, leaders, counted = [], Leaders(p), 0
    for a, b, strip_leaders, strip_count in run_tasks(
        _list_strip, bracket, strips(p), "Testing pairs"
    ):
        listed.append((a, b))
        leaders.offer(strip_leaders.a, strip_leaders.b, strip_leaders.sizes)
        counted += strip_count
    a, b = np.concatenate(listed, axis=1)
    return a, b, leaders, counted


def _list_strip(bracket: _Bracket, top: int) -> tuple[Ints, Ints, Leaders, int]:
    damped = bracket.correlations.damped
    listed, leaders, counted = [], Leaders(len(damped)), 0
    for tile in pair_tiles(bracket.correlations.unit, top):
        cells, z = _z_from(bracket, tile)
        listed.append(tile.genes(cells[z < bracket.counted]))
        above = cells[z >= bracket.counted]
        if above.size:
            counted += above.size
            strengths = np.abs((damped[tile.rows] @ damped[tile.columns].T).ravel()[above])
            strong = strengths >= leaders.least
            leaders.offer(*tile.genes(above[strong]), strengths[strong])
    a, b = np.concatenate(listed, axis=1)
    return a, b, leaders, counted


def _z_from(bracket: _Bracket, tile: PairTile) -> tuple[Ints, Floats]:
    """The cells whose z reaches the bracket, with their z, by Hill's (1970) series."""
    correlations, shrinkage = bracket.correlations, bracket.correlations.shrinkage
    # z² is under −ν log(1 − r²), which spares most cells the logarithm.
    least_r = np.sqrt(-np.expm1(-(bracket.lowest**2) / correlations.most_df)) / shrinkage
    cells = np.flatnonzero(tile.sizes >= least_r)
    r = tile.sizes.ravel()[cells] * shrinkage

    df = correlations.df(*tile.genes(cells)) if correlations.pairing.size else correlations.most_df
    squares = -(df - 0.5) * np.log(np.maximum(1 - r * r, 1e-300))
    z = np.sqrt(squares) * (1 + (squares + 3) / (48 * (df - 0.5) ** 2))
    inside = z >= bracket.lowest
    return cells[inside], z[inside]

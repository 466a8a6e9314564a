"""Differences between the groups' networks, with the error budget spent where there are links.

V, the pooled evidence for a link, is independent of Q, that for a difference, when there is none.
So V may choose and weight the pairs. S(q) are those whose V passes Benjamini–Hochberg at q.

Genes and links are tested by the smaller Q of the fit and the stacked fit.
"""

import sys
from dataclasses import dataclass

import numpy as np
from scipy import special, stats

from thp_core.inference.fit import FitRecord
from thp_core.inference.hypotheses import (
    Difference,
    difference_for,
)
from thp_core.inference.pairs import (
    Selection,
    pooled,
    pooled_at,
    q_values,
    score_pairs,
)
from thp_core.inference.pooled_walk import BINS_PER_UNIT, Listed, walk
from thp_core.inference.scores import Residuals
from thp_core.inference.settings import DifferenceSettings, pair_count
from thp_core.inference.stacked_fit import confirmed_residuals
from thp_core.support.arrays import Floats, Ints
from thp_core.support.errors import DataError

# Of the budget, for each S(q); the rest is for all pairs alike.
SHARES = {0.05: 0.4, 0.3: 0.2, 0.7: 0.2}
LINK_LEVEL = 0.05
# These three bound the memory of a walk. Beyond them, the comparison is refused.
LISTED_PAIRS, MAX_LISTED = 1_000_000, 6_000_000
MOST_CHANGED_PER_GENE = 10
ROUNDING = 0.02  # far more than the walk's error in V


@dataclass(frozen=True)
class Tier:
    """One S(q): the pairs whose |V| is `least` or more."""

    least: float
    size: int


@dataclass(frozen=True)
class Rewiring:
    """`links`, `statistic`, `p_values` and `q_values` are by gene, over its links in S(0.05)."""

    least_pooled: float  # the |V| from which a pair is in S(0.05)
    links: Ints
    statistic: Floats
    p_values: Floats
    q_values: Floats

    @property
    def tested_links(self) -> int:
        """The size of S(0.05)."""
        return int(self.links.sum()) // 2


def find_differences(fit: FitRecord, settings: DifferenceSettings) -> tuple[Rewiring, Selection]:
    """Returns the test of each gene, and the links that differ."""
    residuals = confirmed_residuals(fit)
    hypothesis, pairs = difference_for(settings, residuals.n), pair_count(residuals.p)
    most_changed, keep_pooled = pairs, 0.0
    if pairs > LISTED_PAIRS:
        most_changed = min(MOST_CHANGED_PER_GENE * residuals.p, pairs)
        keep_pooled = _critical_v(max(SHARES) * LISTED_PAIRS / pairs)
    # No pair that V leaves off the list can have a greater weight than this.
    unlisted_weight = 1 + SHARES[LINK_LEVEL] * pairs / LISTED_PAIRS
    largest_p = min(settings.alpha * most_changed / pairs * unlisted_weight, 1)
    keep_unlike = hypothesis.critical(largest_p) - ROUNDING

    # Of very many pairs, only those that matter to the widest S(q) are listed, and the most unlike.
    listed = walk(residuals, hypothesis, keep_pooled, keep_unlike, MAX_LISTED)
    if listed is None:
        raise _too_many(residuals.p)
    tiers = {level: _tier(residuals, listed, level) for level in SHARES}
    changed = _changed_links(residuals, hypothesis, listed, tiers, settings.alpha, most_changed)
    if most_changed < pairs and len(changed.q_value) >= most_changed:
        raise _too_many(residuals.p)

    links = _members(residuals, listed, tiers[LINK_LEVEL])
    return _rewiring(residuals, hypothesis, links, tiers[LINK_LEVEL]), changed


def _members(residuals: Residuals, listed: Listed, tier: Tier) -> tuple[Ints, Ints]:
    if tier.least < listed.pooled_from:
        raise _too_many(residuals.p)
    near_enough = np.flatnonzero(listed.pooled >= tier.least - ROUNDING)
    a, b = listed.a[near_enough], listed.b[near_enough]
    inside = np.abs(pooled_at(residuals, a, b)) >= tier.least
    return a[inside], b[inside]


def _critical_v(level: float) -> float:
    return float(-special.ndtri(level / 2))


def _tier(residuals: Residuals, listed: Listed, level: float) -> Tier:
    """Exact if it lies within the listed pairs.

    A larger one is counted from the histogram, to about 0.1%.
    """
    pairs = pair_count(residuals.p)
    edges = np.arange(len(listed.at_least)) / BINS_PER_UNIT
    # The histogram bounds the threshold from below; pairs near it are then scored exactly, until it
    # stands still.
    passing = np.flatnonzero(
        2 * special.ndtr(-edges - ROUNDING / 4) <= level * listed.at_least / pairs
    )
    if not passing.size:
        return Tier(np.inf, 0)
    lowest = float(edges[passing[0]]) - ROUNDING
    if lowest < listed.pooled_from:
        sure = np.flatnonzero(2 * special.ndtr(-edges) <= level * listed.at_least / pairs)
        if sure.size and edges[sure[0]] - ROUNDING < listed.pooled_from:
            return Tier(float(edges[sure[0]]), int(listed.at_least[sure[0]]))
    rows = np.flatnonzero(listed.pooled >= lowest)
    values, exact = listed.pooled[rows].astype(float), np.zeros(len(rows), bool)
    while True:
        ordered = np.sort(values)[::-1]
        size = int(np.count_nonzero(q_values(2 * special.ndtr(-ordered), pairs) <= level))
        least = _critical_v(level * max(size, 1) / pairs)
        doubtful = np.flatnonzero(~exact & (np.abs(values - least) < ROUNDING))
        if not doubtful.size:
            return Tier(least if size else np.inf, size)
        a, b = listed.a[rows[doubtful]], listed.b[rows[doubtful]]
        values[doubtful] = np.abs(pooled_at(residuals, a, b))
        exact[doubtful] = True


def _weights(strength: Floats, tiers: dict[float, Tier], pairs: int) -> Floats:
    """Their mean over all pairs is 1. An empty tier gives its share to every pair."""
    weights = np.full(len(strength), 1 - sum(SHARES.values()))
    for level, tier in tiers.items():
        weights += SHARES[level] * (
            pairs / tier.size * (strength >= tier.least) if tier.size else 1
        )
    return weights


def _changed_links(
    residuals: Residuals,
    hypothesis: Difference,
    listed: Listed,
    tiers: dict[float, Tier],
    alpha: float,
    most: int,
) -> Selection:
    pairs = pair_count(residuals.p)
    weights = _weights(listed.pooled + ROUNDING, tiers, pairs)
    # With the weights, the best that each pair can turn out to be.
    strength = 1.01 * listed.unlike + ROUNDING
    classes = np.unique(weights)
    needed = np.array(
        [hypothesis.critical(min(weight * alpha * most / pairs, 1)) for weight in classes]
    )
    rows = np.flatnonzero(strength >= needed[np.searchsorted(classes, weights)])
    at_best = hypothesis.p_value(strength[rows].astype(float)) / weights[rows]
    order = np.argsort(at_best)
    rows = np.sort(rows[order[q_values(at_best[order], pairs) <= alpha]])

    scored = score_pairs(residuals, hypothesis, listed.a[rows], listed.b[rows])
    exact_weights = _weights(np.abs(pooled(residuals, scored)), tiers, pairs)
    weighted = (scored.p_value / exact_weights).clip(max=1)
    order = np.lexsort((-scored.strength, weighted))
    q_value = q_values(weighted[order], pairs)
    return Selection(scored.take(order[q_value <= alpha]), q_value[q_value <= alpha])


def _rewiring(
    residuals: Residuals, hypothesis: Difference, pairs: tuple[Ints, Ints], tier: Tier
) -> Rewiring:
    scored, p = score_pairs(residuals, hypothesis, *pairs), residuals.p
    links = scored.degrees(p)
    statistic = np.bincount(
        np.concatenate(pairs), np.tile(scored.statistic, 2), minlength=p
    ).astype(float)
    p_values, adjusted, linked = np.ones(p), np.ones(p), links > 0
    if linked.any():
        p_values[linked] = special.chdtrc(hypothesis.df * links[linked], statistic[linked])
        adjusted[linked] = stats.false_discovery_control(p_values[linked])
    least = min(tier.least, sys.float_info.max)  # JSON has no infinity
    return Rewiring(least, links, statistic, p_values, adjusted)


def _too_many(p: int) -> DataError:
    return DataError(
        f"Too many pairs of these {p:,} genes are linked or differ. Lower alpha, or analyse fewer "
        "genes."
    )

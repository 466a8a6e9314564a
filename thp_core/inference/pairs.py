"""Exact scores of given pairs of genes, and their q-values."""

from collections.abc import Collection
from dataclasses import dataclass, field, fields

import numpy as np

from thp_core.inference.hypotheses import Hypothesis, pooled_statistic
from thp_core.inference.scores import Residuals
from thp_core.inference.settings import pair_count
from thp_core.support.arrays import Floats, Ints, Mask

EXACT_BATCH = 100_000  # pairs at once, which bounds the temporary arrays
SAMPLED_PAIRS = 200_000  # gives any share of all pairs to about 0.1 points


@dataclass(frozen=True)
class ScoredPairs:
    """Pairs a < b, on the last axis. `r` and `z` have the groups on the first."""

    a: Ints
    b: Ints
    statistic: Floats
    strength: Floats
    p_value: Floats
    r: Floats
    z: Floats

    def take(self, which: Ints | slice) -> "ScoredPairs":
        return ScoredPairs(*(getattr(self, column.name)[..., which] for column in fields(self)))

    def degrees(self, p: int) -> Ints:
        """For each of p genes, the number of pairs that it is in."""
        return np.bincount(np.concatenate([self.a, self.b]), minlength=p)

    def rows_of(self, first: int, second: int) -> Ints:
        """The row of this pair, whose genes may come in either order; empty if it is not here."""
        return np.flatnonzero((self.a == min(first, second)) & (self.b == max(first, second)))

    def among(self, others: "ScoredPairs", p: int) -> Mask:
        """For each pair, whether `others` holds it too."""
        return np.isin(self.a * p + self.b, others.a * p + others.b)


@dataclass(frozen=True)
class Selection:
    edges: ScoredPairs  # strongest first
    q_value: Floats
    exact_q: bool = True
    passed: int = 0  # how many pairs passed, if only the strongest of them are kept
    caveat: str = ""  # why the same test would now give other links, if these were read from a file
    columns: dict[str, Floats] = field(default_factory=dict)  # of the links' table, as saved


def score_pairs(residuals: Residuals, hypothesis: Hypothesis, a: Ints, b: Ints) -> ScoredPairs:
    """Test the given pairs, in double precision."""
    r, z = np.empty((2, len(residuals.n), len(a)))
    statistic = np.empty(len(a))
    for start in range(0, len(a), EXACT_BATCH):
        part = slice(start, start + EXACT_BATCH)
        scores = residuals.pairs(a[part], b[part])
        r[:, part], z[:, part] = scores.r, residuals.z(scores)
        statistic[part] = hypothesis.statistic(z[:, part], residuals.dependence(a[part], b[part]))
    if residuals.confirming is not None:
        second = score_pairs(residuals.confirming, hypothesis, a, b)
        statistic = np.where(
            second.strength < hypothesis.strength(statistic), second.statistic, statistic
        )
    strength = hypothesis.strength(statistic)
    return ScoredPairs(a, b, statistic, strength, hypothesis.p_value(strength), r, z)


def pooled(residuals: Residuals, scored: ScoredPairs) -> Floats:
    """V of each pair."""
    return pooled_statistic(residuals.n, scored.z, residuals.dependence(scored.a, scored.b))


def pooled_at(residuals: Residuals, a: Ints, b: Ints) -> Floats:
    z = residuals.z(residuals.pairs(a, b))
    return pooled_statistic(residuals.n, z, residuals.dependence(a, b))


def as_tuples(a: Ints, b: Ints) -> list[tuple[int, int]]:
    return list(zip(a.tolist(), b.tolist(), strict=True))


def q_values(smallest_first: Floats, pairs: int, before: int = 0) -> Floats:
    """Benjamini–Hochberg, given the smallest p-values of `pairs` tests but the first `before`."""
    ratios = smallest_first * pairs / (before + np.arange(1, smallest_first.size + 1))
    return np.minimum.accumulate(ratios[::-1])[::-1].clip(max=1)


def some_pairs(p: int, seed: int | np.random.SeedSequence) -> tuple[Ints, Ints]:
    """All pairs of p genes, or a random sample if they are very many."""
    if pair_count(p) <= SAMPLED_PAIRS:
        a, b = np.triu_indices(p, 1)
        return a, b
    random = np.random.default_rng(seed)
    a = random.integers(p, size=SAMPLED_PAIRS)
    return a, (a + random.integers(1, p, size=SAMPLED_PAIRS)) % p


def group_columns(groups: Collection[str], scored: ScoredPairs) -> dict[str, Floats]:
    """r_<group>..., then z_<group>..."""
    correlations = {f"r_{group}": r for group, r in zip(groups, scored.r, strict=True)}
    return correlations | {f"z_{group}": z for group, z in zip(groups, scored.z, strict=True)}

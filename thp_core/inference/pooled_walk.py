"""One walk over all pairs: how strongly each is linked (V), and how much its groups differ (Q)."""

from contextlib import closing
from typing import NamedTuple

import numpy as np

from thp_core.hgsl.problem import group_norm
from thp_core.inference import tiles
from thp_core.inference.hypotheses import Difference, pooled_statistic
from thp_core.inference.scores import Residuals
from thp_core.inference.tiles import Tiling, series_z_scores
from thp_core.support.arrays import Floats, Ints
from thp_core.support.workers import run_tasks

BINS_PER_UNIT, LARGEST_V = 1024, 8
BINS = BINS_PER_UNIT * LARGEST_V + 1


class Listed(NamedTuple):
    """The pairs that were kept.

    Of all pairs, `at_least[i]` have a V of size i / BINS_PER_UNIT or more.
    """

    a: Ints
    b: Ints
    pooled: Floats  # |V|
    unlike: Floats  # √Q
    at_least: Ints
    pooled_from: float  # every pair with this |V| or more is kept


class _Walk(NamedTuple):
    tiling: Tiling
    hypothesis: Difference
    keep_pooled: float
    keep_unlike: float


def walk(
    residuals: Residuals,
    hypothesis: Difference,
    keep_pooled: float,
    keep_unlike: float,
    most: int,
) -> Listed | None:
    """List the pairs that reach either threshold. None if there are more than `most`."""
    shared = _Walk(Tiling.of(residuals), hypothesis, keep_pooled, keep_unlike)
    strips: list[Listed] = []
    with closing(
        run_tasks(_strip, shared, range(0, residuals.p, tiles.STRIP_GENES), "Testing pairs")
    ) as results:
        for strip in results:
            strips.append(strip)
            if sum(len(strip.a) for strip in strips) > most:
                return None
    *columns, counts, _ = zip(*strips, strict=True)
    a, b, pooled, unlike = map(np.concatenate, columns)
    return Listed(a, b, pooled, unlike, np.sum(counts, axis=0), keep_pooled)


def _strip(walk: _Walk, top: int) -> Listed:
    tiling, counts, found = walk.tiling, np.zeros(BINS, np.int64), []
    for tile in tiling.strip(top):
        dependence = tiling.dependence(top, tile)
        z = series_z_scores(tile.effects, tiling.residuals.n - 2)
        pooled = np.abs(pooled_statistic(tiling.residuals.n, z, dependence)).ravel()
        unlike = group_norm(walk.hypothesis.departures(z, dependence)).ravel()

        kept = (pooled >= walk.keep_pooled) | (unlike >= walk.keep_unlike)
        bins = (np.minimum(pooled, LARGEST_V) * BINS_PER_UNIT).astype(np.intp)
        if tile.unwanted is not None:
            wanted = ~tile.unwanted.ravel()
            kept, bins = kept & wanted, bins[wanted]
        counts += np.bincount(bins, minlength=BINS)
        cells = np.flatnonzero(kept)
        row, column = np.divmod(cells, z.shape[2])
        found.append((row + top, column + tile.left, pooled[cells], unlike[cells]))
    a, b, pooled, unlike = map(np.concatenate, zip(*found, strict=True))
    return Listed(a, b, pooled, unlike, np.cumsum(counts[::-1])[::-1], walk.keep_pooled)

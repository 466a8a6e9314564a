"""One walk over all pairs for `Fit.differences`: how strongly each is linked over the groups (V),
and how unlike (Q).

Both come from single precision and a series for z, and are good to about three decimals. They only
say which pairs to score exactly.
"""

from contextlib import closing
from dataclasses import dataclass

import numpy as np

from thp_core.hgsl.problem import group_norm
from thp_core.inference import tiles
from thp_core.inference.scores import Residuals
from thp_core.inference.tiles import Tiling, with_sign_of
from thp_core.support.arrays import Floats, Ints
from thp_core.support.workers import run_tasks

BINS_PER_UNIT, LARGEST_V = 1024, 8
BINS = BINS_PER_UNIT * LARGEST_V + 1
MAX_R2 = np.float32(1 - 1e-6)


@dataclass(frozen=True)
class Listed:
    """The pairs that were kept, and for all pairs `at_least[i]`: how many have |V| ≥ i /
    BINS_PER_UNIT.
    """

    a: Ints
    b: Ints
    pooled: Floats  # |V|
    unlike: Floats  # √Q
    at_least: Ints


@dataclass(frozen=True)
class _Walk:
    tiling: Tiling
    directions: Floats  # (1 + df, k): that of V, then those of Q
    keep_pooled: float
    keep_unlike: float


def walk(
    residuals: Residuals, directions: Floats, keep_pooled: float, keep_unlike: float, most: int
) -> Listed | None:
    """List the pairs that reach either threshold. None if there are more than `most`."""
    shared = _Walk(Tiling.of(residuals), directions.astype(np.float32), keep_pooled, keep_unlike)
    strips: list[Listed] = []
    with closing(
        run_tasks(_strip, shared, range(0, residuals.p, tiles.STRIP_GENES), "Testing pairs")
    ) as results:
        for strip in results:
            strips.append(strip)
            if sum(len(strip.a) for strip in strips) > most:
                return None
    columns = (
        np.concatenate([getattr(strip, name) for strip in strips])
        for name in ("a", "b", "pooled", "unlike")
    )
    a, b, pooled, unlike = columns
    return Listed(a, b, pooled, unlike, np.sum([strip.at_least for strip in strips], axis=0))


def _strip(walk: _Walk, top: int) -> Listed:
    counts, found = np.zeros(BINS, np.int64), []
    for left, tile, unwanted in walk.tiling.strip(top):
        z = _z_scores(tile.reshape(len(tile), -1), walk.tiling.n - 2)
        projected = np.abs(walk.directions @ z)
        pooled = projected[0]
        unlike = projected[1] if len(projected) == 2 else group_norm(projected[1:])
        kept = (pooled >= walk.keep_pooled) | (unlike >= walk.keep_unlike)
        bins = (np.minimum(pooled, LARGEST_V) * BINS_PER_UNIT).astype(np.intp)
        if unwanted is not None:
            kept, bins = kept & ~unwanted.ravel(), bins[~unwanted.ravel()]
        counts += np.bincount(bins, minlength=BINS)
        cells = np.flatnonzero(kept)
        row, column = np.divmod(cells, tile.shape[2])
        found.append((row + top, column + left, pooled[cells], unlike[cells]))
    a, b, pooled, unlike = map(np.concatenate, zip(*found, strict=True))
    return Listed(a, b, pooled, unlike, np.cumsum(counts[::-1])[::-1])


def _z_scores(r: Floats, df: Ints) -> Floats:
    """Hill's (1970) series for Student's t: z = w + (w³ + 3w) / (48 a²), with a = ν − ½ and w² = −a
    log(1 − r²).
    """
    a = (df - 0.5).astype(np.float32)[:, None]
    squares = np.square(r)
    if squares.max() > MAX_R2:
        np.minimum(squares, MAX_R2, out=squares)
    np.log(np.subtract(1, squares, out=squares), out=squares)
    squares *= -a
    z = np.sqrt(squares)
    squares *= 1 / (48 * a * a)
    squares += 1 + 3 / (48 * a * a)
    z *= squares
    return with_sign_of(r, z)

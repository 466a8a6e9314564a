"""Walks over the pairs in single precision, to find the few that need an exact test.

Every pair gets an upper bound on its strength. The bound covers both the shortcut taken for z and
the rounding, so no pair that matters is missed. A confirming fit can only lower a strength.
"""

from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from thp_core.hgsl.problem import group_norm
from thp_core.inference.hypotheses import Chi, Hypothesis
from thp_core.inference.pairing import Dependence
from thp_core.inference.scores import Residuals
from thp_core.support.arrays import Floats, Ints, Mask
from thp_core.support.monitor import checkpoint
from thp_core.support.workers import run_tasks

STRIP_GENES = 256
TILE_CELLS = 500_000
BIN_WIDTH = 1 / 256
BINS = 4096
MAX_R2 = np.float32(1 - 1e-6)  # keeps the logarithm finite
PAIRED_MARGIN = 0.02  # the series is good to 0.001 of z, and K magnifies that up to about tenfold
MAX_SCREENED_R2 = 0.99  # past this, rounding in r would matter too much: such pairs are always kept


@dataclass(frozen=True)
class Survey:
    """`at_least[i]` bounds from above the number of pairs whose strength is `floor + i * BIN_WIDTH`
    or more.
    """

    floor: float
    at_least: Ints
    pairs: tuple[Ints, Ints]  # holds every pair whose strength is `keep` or more

    def count(self, strength: float) -> int:
        return int(self.at_least[int(np.clip((strength - self.floor) / BIN_WIDTH, 0, BINS - 1))])


class Tile(NamedTuple):
    left: int
    effects: Floats  # (k, rows, columns), after the small-group factor; it may be overwritten
    unwanted: Mask | None  # the cells on and below the diagonal, if it has any


@dataclass(frozen=True)
class Tiling:
    residuals: Residuals
    unit: list[Floats]  # theirs, in single precision
    support: tuple[Ints, Ints, Floats]

    @classmethod
    def of(cls, residuals: Residuals) -> "Tiling":
        single: list[Floats] = [e.astype(np.float32) for e in residuals.unit]
        return cls(residuals, single, residuals.support_effects)

    def dependence(self, top: int, tile: Tile) -> Dependence | None:
        if self.residuals.pairing is None:
            return None
        _, height, width = tile.effects.shape
        a, b = top + np.arange(height), tile.left + np.arange(width)
        return self.residuals.pairing.at(a[:, None], b, np.float32)

    def strip(self, top: int) -> Iterator[Tile]:
        """The pairs a < b whose a lies in one strip of genes."""
        k, p = len(self.unit), len(self.unit[0])
        height = min(STRIP_GENES, p - top)
        width = max(TILE_CELLS // (k * height), 32)
        rows = slice(*np.searchsorted(self.support[0], [top, top + height]))
        a, b, effects = self.support[0][rows], self.support[1][rows], self.support[2][:, rows]
        for left in range(top, p, width):
            checkpoint()
            tile = np.empty((k, height, min(width, p - left)), np.float32)
            for e, out in zip(self.unit, tile, strict=True):
                np.matmul(e[top : top + height], e[left : left + width].T, out=out)
            inside = (b >= left) & (b < left + width)
            tile[:, a[inside] - top, b[inside] - left] = effects[:, inside]
            for t in np.flatnonzero((self.residuals.shrinkage < 1) & self.residuals.calibrated):
                tile[t] *= np.float32(self.residuals.shrinkage[t])
            unwanted = None
            if left < top + height:
                unwanted = np.tri(height, tile.shape[2], top - left, dtype=bool)
            yield Tile(left, tile, unwanted)


@dataclass(frozen=True)
class _Walk:
    tiling: Tiling
    hypothesis: Hypothesis
    floor: float
    keep: float


def survey(
    residuals: Residuals, hypothesis: Hypothesis, floor: float, keep: float, most: int
) -> Survey | None:
    """Count the pairs from strength `floor` up, and list those from `keep` up.

    None if more than `most` are listed.
    """
    floor = max(floor, -40.0)  # a p-value of 1 has no finite strength
    walk = _Walk(Tiling.of(residuals), hypothesis, floor, keep)
    counts, keys, listed = np.zeros(BINS, np.int64), [], 0
    tops = range(0, residuals.p, STRIP_GENES)
    with closing(run_tasks(_strip, walk, tops, "Testing pairs")) as strips:
        for strip_counts, strip_keys in strips:
            counts += strip_counts
            keys.append(strip_keys)
            listed += len(strip_keys)
            if listed > most:
                return None
    return Survey(
        floor, np.cumsum(counts[::-1])[::-1], np.divmod(np.sort(np.concatenate(keys)), residuals.p)
    )


def _strip(walk: _Walk, top: int) -> tuple[Ints, Ints]:
    """Returns the strip's histogram, and a·p + b for the pairs that are kept."""
    residuals = walk.tiling.residuals
    counts, keys = np.zeros(BINS, np.int64), []
    for tile in walk.tiling.strip(top):
        if dependence := walk.tiling.dependence(top, tile):
            bound = _paired_strength_bound(residuals, walk.hypothesis, tile.effects, dependence)
        else:
            bound = _strength_bound(residuals, walk.hypothesis, tile.effects)
        if tile.unwanted is not None:
            bound[tile.unwanted] = -np.inf
        cells = np.flatnonzero(bound >= np.float32(walk.floor))
        values = bound.ravel()[cells]
        counts += np.bincount(
            ((values - walk.floor) / BIN_WIDTH).clip(0, BINS - 1).astype(np.intp), minlength=BINS
        )
        row, column = np.divmod(cells[values >= walk.keep], bound.shape[1])
        keys.append((row + top).astype(np.int64) * residuals.p + column + tile.left)
    return counts, np.concatenate(keys)


def _strength_bound(residuals: Residuals, hypothesis: Hypothesis, effects: Floats) -> Floats:
    """An upper bound on the strength of each pair.

    `effects` is (k, rows, columns) and is overwritten.
    """
    # Of one correlation.
    rounding = float(np.finfo(np.float32).eps) * (max(e.shape[1] for e in residuals.unit) + 4)
    relative, absolute = 25 * rounding, (2 * rounding + 5e-4) * float(np.sqrt(residuals.n.sum()))
    chi = isinstance(hypothesis, Chi)
    extreme = None
    if residuals.calibrated:
        # With L = −log(1 − r²), z² lies between (ν − ½) L and ν L (Wallace 1959). Take the middle.
        nu = residuals.n - 2
        relative += 0.15 / float(nu.min())
        squares = np.square(effects, out=effects if chi else None)
        if squares.max() > MAX_SCREENED_R2:
            extreme = (squares > MAX_SCREENED_R2).any(axis=0)
            np.minimum(squares, MAX_SCREENED_R2, out=squares)
        np.log(np.subtract(1, squares, out=squares), out=squares)
        squares *= (0.25 - nu).astype(np.float32)[:, None, None]
        length = np.sqrt(squares.sum(axis=0))
        z = effects if chi else np.copysign(np.sqrt(squares, out=squares), effects, out=effects)
    else:
        z = np.multiply(
            effects, np.sqrt(residuals.n).astype(np.float32)[:, None, None], out=effects
        )
        length = group_norm(z)
    if chi:  # its strength is the length itself, which spares the signed z scores
        bound = np.multiply(length, 1 + relative, out=length)
    else:
        bound = hypothesis.strength(hypothesis.statistic(z)) + relative * length
    bound += absolute
    if extreme is not None:
        bound[extreme] = np.inf
    return bound


def _paired_strength_bound(
    residuals: Residuals, hypothesis: Hypothesis, effects: Floats, dependence: Dependence
) -> Floats:
    """K magnifies an error in z, so this takes the closer series for z, and a wide margin."""
    extreme = (np.square(effects) > MAX_SCREENED_R2).any(axis=0)
    z = series_z_scores(effects, residuals.n - 2)
    bound = hypothesis.strength(hypothesis.statistic(z, dependence))
    bound += PAIRED_MARGIN * (1 + group_norm(z))
    bound[extreme] = np.inf
    return bound


def series_z_scores(r: Floats, df: Ints) -> Floats:
    """Hill's (1970) series for Student's t.

    z = w + (w³ + 3w) / (48 a²), with a = ν − ½ and w² = −a log(1 − r²).
    """
    a = (df - 0.5).astype(np.float32).reshape(-1, *[1] * (r.ndim - 1))
    squares = np.square(r)
    if squares.max() > MAX_R2:
        np.minimum(squares, MAX_R2, out=squares)
    np.log(np.subtract(1, squares, out=squares), out=squares)
    squares *= -a
    z = np.sqrt(squares)
    squares *= 1 / (48 * a * a)
    squares += 1 + 3 / (48 * a * a)
    z *= squares
    return np.copysign(z, r, out=z)

"""The pass over all genes that finds the predictors a regression should try next."""

import math
from collections.abc import Sequence

import numpy as np

from thp_core.support.arrays import Floats, Ints
from thp_core.support.monitor import checkpoint

# Regressions and predictors in a tile: 1 MB in single precision, to stay in the processor's cache.
ROWS = 256
COLUMNS = 1024
DEPTH = 16  # predictors in a lane, which share one maximum


def best_outsiders(
    genes: Sequence[Floats], pulls: Sequence[Floats], members: Ints, count: int
) -> tuple[Ints, Floats]:
    """For each regression, the `count` best predictors outside `members`, by gradient norm.

    `genes` holds (p, n_t) and `pulls` (regressions, n_t) for each group; their product is the
    gradient. The precision of `genes` is used.

    Returns the predictors and their norms, both (regressions, count) and best first. A norm of 0
    means that none is left.
    """
    p, dtype = len(genes[0]), genes[0].dtype
    tiles = math.ceil(p / COLUMNS)
    lanes = max(math.ceil(p / (tiles * DEPTH)), count)
    memory = np.empty(tiles * DEPTH * lanes * min(ROWS, len(members)), dtype)
    found = []
    for start in range(0, len(members), ROWS):
        checkpoint()
        part = slice(start, start + ROWS)
        shape = (tiles, DEPTH * lanes, len(members[part]))
        squares = memory[: math.prod(shape)].reshape(shape)
        part_pulls = [pull[part].T.astype(dtype, order="C") for pull in pulls]
        maxima = _fill(squares, genes, part_pulls, members[part])
        found.append(_largest(squares, maxima, count))
    predictors, largest = (np.concatenate(column) for column in zip(*found, strict=True))
    return predictors.clip(max=p - 1), np.sqrt(largest, dtype=float)


def _fill(squares: Floats, genes: Sequence[Floats], pulls: list[Floats], members: Ints) -> Floats:
    """Write the squared norms, tile by tile.

    Returns the maximum of each lane, as (tiles, lanes, regressions).

    The regressions come last, so that each maximum runs over long stretches of memory.
    """
    tiles, width, regressions = squares.shape
    maxima = np.empty((tiles, width // DEPTH, regressions), squares.dtype)
    scratch = np.empty_like(squares[0])
    member_tile, member_place = np.divmod(members, width)
    for i, tile in enumerate(squares):
        chosen = [x[i * width : (i + 1) * width] for x in genes]
        present = len(chosen[0])
        total, term = tile[:present], scratch[:present]
        np.square(np.matmul(chosen[0], pulls[0], out=total), out=total)
        for pull, x in zip(pulls[1:], chosen[1:], strict=True):
            total += np.square(np.matmul(x, pull, out=term), out=term)
        tile[present:] = 0
        regression, slot = np.nonzero(member_tile == i)
        tile[member_place[regression, slot], regression] = 0
        tile.reshape(DEPTH, -1, regressions).max(axis=0, out=maxima[i])
    return maxima


def _largest(squares: Floats, maxima: Floats, count: int) -> tuple[Ints, Floats]:
    """Each regression's `count` largest squares, and their predictors.

    They lie in the lanes with the largest maxima, and a maximum is far cheaper than a partition.
    """
    _, lanes, regressions = maxima.shape
    best_lanes = _top(maxima.reshape(-1, regressions).T.copy(), count)
    tile, lane = np.divmod(best_lanes, lanes)

    # Gather every value of those lanes.
    first_in_lane = tile * DEPTH * lanes + lane
    depth = lanes * np.arange(DEPTH)
    cells = first_in_lane * regressions + np.arange(regressions)[:, None]
    values = squares.ravel().take(cells[:, :, None] + depth * regressions).reshape(regressions, -1)

    best = _top(values, count)
    descending = np.argsort(-np.take_along_axis(values, best, 1), axis=1)
    best = np.take_along_axis(best, descending, 1)
    predictors = np.take_along_axis(first_in_lane, best // DEPTH, 1) + depth[best % DEPTH]
    return predictors, np.take_along_axis(values, best, 1)


def _top(values: Floats, count: int) -> Ints:
    return np.argpartition(values, -count, axis=1)[:, -count:]

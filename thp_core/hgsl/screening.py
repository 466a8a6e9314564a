"""The pass over all genes that finds the predictors a regression should try next."""

import math
from collections.abc import Sequence

import numpy as np

from thp_core.support.arrays import Floats, Ints
from thp_core.support.monitor import checkpoint

ROWS = 128  # regressions screened at once, which bounds the memory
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
    lanes = max(math.ceil(p / DEPTH), count)
    memory = np.zeros((2, ROWS, DEPTH * lanes), dtype)
    found = []
    for start in range(0, len(members), ROWS):
        checkpoint()
        part = slice(start, start + ROWS)
        squares, term = memory[:, : len(members[part])]
        for t, (x, pull) in enumerate(zip(genes, pulls, strict=True)):
            out = term if t else squares
            np.matmul(pull[part].astype(dtype), x.T, out=out[:, :p])
            np.square(out, out=out)
            if t:
                squares += term
        np.put_along_axis(squares, members[part], 0, axis=1)
        found.append(_largest(squares, count))
    predictors, largest = (np.concatenate(column) for column in zip(*found, strict=True))
    return predictors.clip(max=p - 1), np.sqrt(largest, dtype=float)


def _largest(squares: Floats, count: int) -> tuple[Ints, Floats]:
    """The places of each row's `count` largest squares, and those squares.

    They lie in the lanes with the largest maxima, and a maximum is far cheaper than a partition.
    """
    maxima = squares.reshape(len(squares), DEPTH, -1).max(axis=1)
    in_lane = maxima.shape[1] * np.arange(DEPTH)
    places = (_top(maxima, count)[:, :, None] + in_lane).reshape(len(squares), -1)
    values = np.take_along_axis(squares, places, 1)
    best = _top(values, count)
    return np.take_along_axis(places, best, 1), np.take_along_axis(values, best, 1)


def _top(values: Floats, count: int) -> Ints:
    """The places of each row's `count` largest values, largest first."""
    best = np.argpartition(values, -count, axis=1)[:, -count:]
    descending = np.argsort(-np.take_along_axis(values, best, 1), axis=1)
    return np.take_along_axis(best, descending, 1)

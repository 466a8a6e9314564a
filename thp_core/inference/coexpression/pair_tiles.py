"""The correlations of all pairs, a tile at a time, so that no genes × genes array is held."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from thp_core.support.arrays import Floats, Ints
from thp_core.support.monitor import checkpoint

STRIP_GENES, TILE_GENES = 256, 1024  # a tile then stays in the processor's cache


class PairTile(NamedTuple):
    """|r| of the genes `rows` with the genes `columns`. Cells that are no pair a < b hold −1."""

    rows: slice
    columns: slice
    sizes: Floats

    def genes(self, cells: Ints) -> tuple[Ints, Ints]:
        """The two genes of each cell of the flattened tile."""
        row, column = np.divmod(cells, self.sizes.shape[1])
        return row + self.rows.start, column + self.columns.start


def strips(p: int) -> range:
    return range(0, p, STRIP_GENES)


def pair_tiles(unit: Floats, top: int) -> Iterator[PairTile]:
    """The pairs a < b whose a lies in the strip from `top`."""
    rows = slice(top, top + STRIP_GENES)
    for left in range(top, len(unit), TILE_GENES):
        checkpoint()
        columns = slice(left, left + TILE_GENES)
        sizes = unit[rows] @ unit[columns].T
        np.abs(sizes, out=sizes)
        if left < rows.stop:
            on_diagonal = sizes[:, : rows.stop - left]
            height, width = on_diagonal.shape
            on_diagonal[np.tri(height, width, top - left, dtype=bool)] = -1
        yield PairTile(rows, columns, sizes)


class Leaders:
    """The pairs of largest size among all that are offered, at most `most` of them."""

    def __init__(self, most: int) -> None:
        self.most = most
        self.least = 0.0  # no smaller pair can still be among them
        self.a: Ints = np.empty(0, int)
        self.b: Ints = np.empty(0, int)
        self.sizes: Floats = np.empty(0)

    def offer(self, a: Ints, b: Ints, sizes: Floats) -> None:
        large = sizes >= self.least
        a, b = np.append(self.a, a[large]), np.append(self.b, b[large])
        sizes = np.append(self.sizes, sizes[large])
        if len(sizes) > self.most:
            kept = np.argpartition(-sizes, self.most - 1)[: self.most]
            a, b, sizes = a[kept], b[kept], sizes[kept]
            self.least = float(sizes.min())
        self.a, self.b, self.sizes = a, b, sizes

"""Points and links in the plane. A point is the complex number x + iy."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree

from thp_core.support.arrays import Floats, Ints

Points = NDArray[np.complexfloating[Any, Any]]

ASPECT = 1.65  # width over height of the whole picture, to suit a wide screen
LEAST_DISTANCE = 0.62  # between the centres of genes, so that neighbours stay distinct
TINY = 1e-9  # guards against dividing by a length of zero
GOLDEN_ANGLE = np.pi * (3 - 5**0.5)  # turns by it spread points evenly


@dataclass(frozen=True)
class Graph:
    """Genes in patches, which are laid out separately. Link i joins a[i] and b[i], in one patch."""

    radius: Floats
    a: Ints
    b: Ints
    patch: Ints

    @property
    def sizes(self) -> Ints:
        return np.bincount(self.patch)

    @property
    def degree(self) -> Ints:
        return np.bincount(np.concatenate([self.a, self.b]), minlength=len(self.patch))

    @property
    def members(self) -> list[Ints]:
        return np.split(np.argsort(self.patch, kind="stable"), np.cumsum(self.sizes)[:-1])

    def in_small_patches(self, most_links: int) -> tuple["Graph", Ints]:
        """Without the links of patches that have more than `most_links`; and which are left."""
        kept = np.flatnonzero(np.bincount(self.patch[self.a])[self.patch[self.a]] <= most_links)
        return Graph(self.radius, self.a[kept], self.b[kept], self.patch), kept

    def part(self, genes: Ints) -> "Graph":
        """The graph of one patch, given its genes in ascending order."""
        inside = self.patch[self.a] == self.patch[genes[0]]
        a, b = np.searchsorted(genes, self.a[inside]), np.searchsorted(genes, self.b[inside])
        return Graph(self.radius[genes], a, b, np.zeros_like(genes))


def as_xy(points: Points) -> Floats:
    return np.stack([points.real, points.imag], axis=-1)


def sum_at(index: Ints, values: Points, length: int) -> Points:
    return np.bincount(index, values.real, length) + 1j * np.bincount(index, values.imag, length)


def from_link(point: Points, start: Points, end: Points) -> tuple[Points, Floats]:
    """The step to `point` from the nearest place on a link, and that place's share of the way."""
    along, offset = end - start, point - start
    share = np.clip((offset * (1 / (along + TINY))).real, 0, 1)
    return offset - share * along, share


def close_genes(points: Points, reach: float) -> tuple[Ints, Ints]:
    pairs = KDTree(as_xy(points)).query_pairs(reach, output_type="ndarray")
    return pairs[:, 0].copy(), pairs[:, 1].copy()


def genes_near_links(points: Points, graph: Graph, reach: float) -> tuple[Ints, Ints]:
    """Every gene within `reach` of a link that is not its own, and that link."""
    start, end = points[graph.a], points[graph.b]

    # Cut each link into pieces, and search a circle about the middle of each piece.
    pieces = (np.abs(end - start) / (2 * reach)).astype(int) + 1
    owner = np.repeat(np.arange(len(start)), pieces)
    share = (ranks_within(pieces) + 0.5) / pieces[owner]
    middles = start[owner] + share * (end - start)[owner]
    probes = KDTree(as_xy(middles), balanced_tree=False)
    genes = KDTree(as_xy(points))
    found = probes.sparse_distance_matrix(genes, reach * 2**0.5, output_type="ndarray")
    link, gene = owner[found["i"]], found["j"]

    # Several pieces of a link can find the same gene. Keep each pair once.
    foreign = (gene != graph.a[link]) & (gene != graph.b[link])
    codes = np.sort(link[foreign] * len(points) + gene[foreign])
    distinct = codes[np.diff(codes, prepend=-1) > 0]
    link, gene = np.divmod(distinct, len(points))

    offset, _ = from_link(points[gene], start[link], end[link])
    near = np.abs(offset) < reach
    return gene[near], link[near]


def ranks_within(counts: Ints) -> Ints:
    """0, 1, ... up to each count in turn."""
    return np.asarray(np.arange(counts.sum()) - np.repeat(np.cumsum(counts) - counts, counts))

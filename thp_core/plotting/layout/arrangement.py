"""The steps from a list of links to a picture's geometry."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from thp_core.plotting.layout.convex_shapes import outline, rounded, support
from thp_core.plotting.layout.forces import spacing, spread
from thp_core.plotting.layout.geometry import ASPECT, Graph, Points, as_xy
from thp_core.plotting.layout.overlaps import cleared
from thp_core.plotting.layout.packing import packed
from thp_core.plotting.layout.stress import untangled
from thp_core.support.arrays import Floats, Ints
from thp_core.support.blas import one_blas_thread

PADDING = 0.3  # around the rims of a patch's genes
PATCH_MOVES, ALL_MOVES = 150, 600  # how many genes may hop off links at a go, which bounds the time
REGION_ASPECT = 1.3  # a little wide, as a name is written across


@dataclass(frozen=True, eq=False)
class Arrangement:
    """
    Attributes:
        xy: The genes' places (genes, 2). A link is about 1 long, and y grows downwards.
        bend: A link is the quadratic curve whose control point is its middle plus bend × (−dy, dx).
        outlines: Each region's convex outline (points, 2).
    """

    xy: Floats
    bend: Floats
    outlines: list[Floats]


def arrange(
    radius: Floats, links: Ints, *, regions: Ints | None = None, centre: int | None = None
) -> Arrangement:
    """Returns places for genes of the given `radius`, and bends for their `links` (2, links).

    `regions` numbers each gene's region from 0, skipping no number. Links between regions only
    draw them together. Without regions, components are packed. The gene `centre` goes in the
    middle of its component. The same input gives the same result.
    """
    a, b = np.asarray(links, dtype=np.intp).reshape(2, -1)
    bend = np.zeros(len(a))
    if not len(radius):
        return Arrangement(np.zeros((0, 2)), bend, [])
    patch = (
        _components(len(radius), a, b) if regions is None else np.asarray(regions, dtype=np.intp)
    )
    inside = patch[a] == patch[b]
    graph = Graph(np.asarray(radius, dtype=float), a[inside], b[inside], patch)
    aspects = (
        _component_aspects(graph) if regions is None else np.full(len(graph.sizes), REGION_ASPECT)
    )

    with one_blas_thread():
        points = spread(untangled(graph), graph, aspects, centre)
        supports = []
        for number, genes in enumerate(graph.members):
            part, own = graph.part(genes), inside & (patch[a] == number)
            fixed = np.flatnonzero(genes == centre)
            moves = min(PATCH_MOVES, ALL_MOVES * len(part.a) // max(len(graph.a), 1))
            points[genes], bend[own] = cleared(points[genes], part, fixed, moves)
            reach = _support(points[genes], part, bend[own])
            supports.append(reach if regions is None else rounded(reach))
        ties = np.zeros((len(supports), len(supports)))
        np.add.at(ties, (patch[a[~inside]], patch[b[~inside]]), 1)
        middles = packed(np.array(supports), ties + ties.T)

    outlines = [] if regions is None else list(map(outline, supports, middles))
    return Arrangement(as_xy(points + middles[patch]), bend, outlines)


def _support(points: Points, graph: Graph, bend: Floats) -> Floats:
    """The padded shape that holds a patch's genes and curves."""
    if not bend.any():
        return support(points, graph.radius + PADDING)
    start, end = points[graph.a[bend != 0], None], points[graph.b[bend != 0], None]
    share = np.linspace(0.1, 0.9, 9)
    curves = start + (end - start) * (share + 2j * bend[bend != 0, None] * share * (1 - share))
    padding = np.append(graph.radius, np.zeros(curves.size)) + PADDING
    return support(np.append(points, curves), padding)


def _components(n: int, a: Ints, b: Ints) -> Ints:
    ends = (a.astype(np.int32), b.astype(np.int32))
    _, labels = connected_components(
        sparse.csr_array((np.ones(len(a)), ends), shape=(n, n)), directed=False
    )
    return np.asarray(labels, dtype=np.intp)


def _component_aspects(graph: Graph) -> Floats:
    """A component that takes most of the frame is as high as it, and leaves a strip for the rest."""
    areas = graph.sizes * spacing(graph) ** 2 + np.sqrt(graph.sizes)
    share = areas / areas.sum()
    return np.where(share > 0.4, (ASPECT * share**0.8).clip(min=0.9), 1.3)

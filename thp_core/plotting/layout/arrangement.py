"""The steps from a list of links to a picture's geometry."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from thp_core.plotting.layout.convex_shapes import around, outlines_of, rounded
from thp_core.plotting.layout.forces import spacing, spread
from thp_core.plotting.layout.geometry import ASPECT, Graph, Points, as_xy
from thp_core.plotting.layout.overlaps import clearing_bends, remove_overlaps
from thp_core.plotting.layout.packing import pack
from thp_core.plotting.layout.stress import untangle
from thp_core.support.arrays import Floats, Ints, Mask
from thp_core.support.blas import one_blas_thread

PADDING = 0.3  # around the rims of a patch's genes, so that none touches an outline
# How many genes may hop off links at a go, in one patch and in all. These bound the time.
PATCH_MOVES = 150
ALL_MOVES = 600
PATCH_ASPECT = 1.3  # a little wide, as a name is written across
DOMINANT_SHARE = 0.4  # of the area; a larger component packs badly unless it follows the frame


@dataclass(frozen=True, eq=False)
class Arrangement:
    """Where a network's genes, links and regions lie.

    Attributes:
        xy: The genes' places (genes, 2). A link is about 1 long, and y grows downwards.
        bend: A link is the quadratic curve whose control point is its middle plus bend × (−dy, dx).
        outlines: Each region's convex outline (points, 2).
        patch: Each gene's region, or else its component.
    """

    xy: Floats
    bend: Floats
    outlines: list[Floats]
    patch: Ints


def arrange(
    radius: Floats, links: Ints, *, regions: Ints | None = None, centre: int | None = None
) -> Arrangement:
    """Returns places for genes of the given `radius`, and bends for their `links` (2, links).

    `regions` numbers each gene's region from 0, skipping no number. Links between regions only
    draw them together. Without regions, components are packed. The gene `centre` goes in the
    middle of its component. The same input gives the same result.
    """
    a, b = links
    bend = np.zeros(len(a))
    if not len(radius):
        return Arrangement(np.zeros((0, 2)), bend, [], np.zeros(0, dtype=np.intp))
    graph, inside = in_patches(radius, links, regions)
    patch = graph.patch
    aspects = np.full(len(graph.sizes), PATCH_ASPECT)
    if regions is None:
        aspects = _component_aspects(graph)

    with one_blas_thread():
        points = spread(untangle(graph), graph, aspects, centre)
        for number, genes in enumerate(graph.members):
            part = graph.part(genes)
            own = inside & (patch[a] == number)
            fixed = np.flatnonzero(genes == centre)
            moves = min(PATCH_MOVES, ALL_MOVES * len(part.a) // max(len(graph.a), 1))
            points[genes], bend[own] = remove_overlaps(points[genes], part, fixed, moves)
        supports = patch_supports(points, graph, bend[inside], round_off=regions is not None)
        ties = np.zeros((len(supports), len(supports)))
        np.add.at(ties, (patch[a[~inside]], patch[b[~inside]]), 1)
        middles = pack(supports, ties + ties.T)

    outlines = [] if regions is None else outlines_of(supports, middles)
    return Arrangement(as_xy(points + middles[patch]), bend, outlines, patch)


def bends_around(layout: Arrangement, radius: Floats, links: Ints) -> Floats:
    """Bends for other `links` (2, links) among genes that stay put. Between patches they are 0."""
    graph, inside = in_patches(radius, links, layout.patch)
    bend = np.zeros(len(inside))
    if inside.any():
        bend[inside] = clearing_bends(layout.xy[:, 0] + 1j * layout.xy[:, 1], graph)
    return bend


def patch_supports(points: Points, graph: Graph, bend: Floats, *, round_off: bool) -> Floats:
    """The padded shapes that hold each patch's genes and curves."""
    bent = bend != 0
    start, end = points[graph.a[bent], None], points[graph.b[bent], None]
    share = np.linspace(0.1, 0.9, 9)  # of the way along each curve
    sideways = 2j * bend[bent, None] * share * (1 - share)
    curves = start + (end - start) * (share + sideways)
    padding = np.append(graph.radius, np.zeros(curves.size)) + PADDING
    patch = np.append(graph.patch, graph.patch[graph.a[bent]].repeat(len(share)))
    supports = around(np.append(points, curves), padding, patch)
    return rounded(supports) if round_off else supports


def in_patches(radius: Floats, links: Ints, patch: Ints | None) -> tuple[Graph, Mask]:
    """The graph of the links within a patch, and which those are. By default, of components."""
    a, b = links
    if patch is None:
        ends = (a.astype(np.int32), b.astype(np.int32))
        adjacency = sparse.csr_array((np.ones(len(a)), ends), shape=(len(radius), len(radius)))
        patch = connected_components(adjacency, directed=False)[1].astype(np.intp)
    inside = patch[a] == patch[b]
    return Graph(radius, a[inside], b[inside], patch), inside


def _component_aspects(graph: Graph) -> Floats:
    """A dominant component is as high as the frame, and leaves a strip for the rest."""
    areas = graph.sizes * spacing(graph) ** 2 + np.sqrt(graph.sizes)
    share = areas / areas.sum()
    full_height = (ASPECT * share**0.8).clip(min=0.9)
    return np.where(share > DOMINANT_SHARE, full_height, PATCH_ASPECT)

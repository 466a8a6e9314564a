"""Lays a network out from the places that its genes had in an earlier picture.

In each patch, the genes that come from one earlier patch are its core, and stay nearly where they
were. The others join them, and the patches make room for each other.
"""

import numpy as np

from thp_core.plotting.layout.arrangement import Arrangement, in_patches, patch_supports
from thp_core.plotting.layout.convex_shapes import outlines_of
from thp_core.plotting.layout.forces import nominal_reach, settle, spacing
from thp_core.plotting.layout.geometry import GOLDEN_ANGLE, TINY, Graph, Points, as_xy, sum_at
from thp_core.plotting.layout.overlaps import tidy
from thp_core.plotting.layout.packing import pack_near
from thp_core.support.arrays import Floats, Ints, Mask
from thp_core.support.blas import one_blas_thread

CORE_MOBILITY = 0.3  # against 1 for a gene that joins; a core gives way, but keeps its look
# A core's width, against that of a new layout. Beyond these it is scaled, so that patches neither
# choke nor grow ever emptier as one change follows another.
TIGHTEST, LOOSEST = 0.9, 1.3


def carry(
    radius: Floats, links: Ints, regions: Ints | None, earlier_xy: Floats, earlier_patch: Ints
) -> Arrangement:
    """As `arrange`. A gene that was not drawn has -1 as its `earlier_patch`; some gene must have
    been.
    """
    graph, inside = in_patches(radius, links, regions)
    patch, bend = graph.patch, np.zeros(len(inside))
    earlier, known = earlier_xy[:, 0] + 1j * earlier_xy[:, 1], earlier_patch >= 0
    core = _cores(patch, earlier_patch)
    homes = _means(earlier, core, patch)

    with one_blas_thread():
        points, reach = _scaled(np.where(core, earlier - homes[patch], 0), core, graph)
        came_from = np.where(known, earlier - homes[patch], 0)
        points = _joined(points, core, came_from, graph, reach)
        points = settle(points, graph, reach, np.where(core, CORE_MOBILITY, 1))
        points, bend[inside] = tidy(points, graph)
        supports = patch_supports(points, graph, bend[inside], round_off=regions is not None)
        is_new = np.bincount(patch, core) == 0
        wishes = homes - _means(points, core, patch)
        middles = pack_near(supports, wishes, is_new)

    outlines = [] if regions is None else outlines_of(supports, middles)
    return Arrangement(as_xy(points + middles[patch]), bend, outlines, patch)


def _cores(patch: Ints, earlier_patch: Ints) -> Mask:
    known = earlier_patch >= 0
    _, source = np.unique(earlier_patch, return_inverse=True)
    shared = np.zeros((patch.max() + 1, source.max() + 1), dtype=int)
    np.add.at(shared, (patch[known], source[known]), 1)
    return np.asarray(known & (source == shared.argmax(axis=1)[patch]))


def _means(points: Points, chosen: Mask, patch: Ints) -> Points:
    """Of each patch's chosen points; 0 if it has none."""
    counts = np.bincount(patch, chosen)
    return np.asarray(sum_at(patch[chosen], points[chosen], len(counts)) / counts.clip(min=1))


def _scaled(points: Points, core: Mask, graph: Graph) -> tuple[Points, Floats]:
    """Returns the cores at a width that suits their patches, and each patch's radius."""
    in_core = np.bincount(graph.patch, core).clip(min=1)
    # An evenly filled disc reaches √2 times as far as its root mean square.
    width = np.sqrt(2 * np.bincount(graph.patch, np.abs(points) ** 2) / in_core)
    nominal = nominal_reach(graph)
    tightest = TIGHTEST * nominal * np.sqrt(in_core / graph.sizes)
    wanted = width.clip(tightest, LOOSEST * nominal * np.sqrt(spacing(graph)))
    points = points * (wanted / (width + TINY))[graph.patch]
    reach = np.maximum(wanted, nominal)
    return points, np.asarray(reach)


def _joined(points: Points, core: Mask, came_from: Points, graph: Graph, reach: Floats) -> Points:
    """Wave by wave, each other gene starts beside its placed neighbours, on the side that it came
    from.
    """
    points, placed, count = points.copy(), core.copy(), len(points)
    ends, others = np.append(graph.a, graph.b), np.append(graph.b, graph.a)
    scatter = np.exp(1j * GOLDEN_ANGLE * np.arange(count))  # parts genes that would coincide
    side = came_from / (np.abs(came_from) + TINY) + 0.7 * scatter
    while not placed.all():
        reaching = placed[others] & ~placed[ends]
        neighbours = np.bincount(ends[reaching], minlength=count)
        wave = neighbours > 0
        if not wave.any():  # what is left has no link to a placed gene: seed each patch
            left = np.flatnonzero(~placed)
            left = left[np.argsort(-graph.degree[left], kind="stable")]
            wave[left[np.unique(graph.patch[left], return_index=True)[1]]] = True
        beside = sum_at(ends[reaching], points[others[reaching]], count) / neighbours.clip(min=1)
        way = side + beside / reach[graph.patch]  # outwards, where there is room
        points[wave] = (beside + 0.9 * way / (np.abs(way) + TINY))[wave]
        placed |= wave
    return points - _means(points, placed, graph.patch)[graph.patch]

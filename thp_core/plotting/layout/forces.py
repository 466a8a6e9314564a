"""Forces that spread each patch evenly over a rounded shape, and push genes off others' links."""

import numpy as np
from scipy.spatial import KDTree

from thp_core.plotting.layout.geometry import (
    TINY,
    Graph,
    Points,
    as_xy,
    close_genes,
    from_link,
    genes_near_links,
    ranks_within,
    sum_at,
)
from thp_core.support.arrays import Floats, Mask

ROUNDS, STEPS = 10, 7  # neighbours are looked up once a round
SETTLING = np.array([0.0, 0.8])  # the progress of the rounds that mend a carried layout
LEAF_ROUNDS = (2, 4, 6)  # leaves swing early, so that later rounds can settle them
LEAF_PLACES = 0.8 * np.exp(2j * np.pi * np.arange(16) / 16)  # around the leaf's neighbour
CLEARANCE = 0.2  # wanted between a link and the rim of a gene
LONGEST_STEP = 0.15  # guards against overshooting; steps shrink as the rounds go on
MOST_LINKS = 1500  # in a patch whose genes are pushed off links; this bounds the time
SQUARENESS = 2.6  # of the shape: 2 is an ellipse


def spacing(graph: Graph) -> Floats:
    """The distance between neighbouring genes in each patch. Many links need more room."""
    sizes = graph.sizes
    links = np.bincount(graph.patch[graph.a], minlength=len(sizes))
    extra_links = (links / sizes - 1).clip(0, 5)
    busiest = np.zeros(len(sizes))
    np.maximum.at(busiest, graph.patch, graph.degree)
    for_links = np.sqrt(1 + 0.8 * extra_links)
    for_hub = 0.2 * np.sqrt(busiest)
    return np.asarray(np.maximum(for_links, for_hub).clip(max=2.5))


def nominal_reach(graph: Graph) -> Floats:
    """The radius of a disc that holds each patch."""
    return np.asarray(spacing(graph) * (0.53 * np.sqrt(graph.sizes) - 0.3).clip(min=0.55))


def spread(points: Points, graph: Graph, aspect: Floats, centre: int | None) -> Points:
    """Each patch about the origin, `aspect` times as wide as high. `centre` stays at the origin."""
    reach = nominal_reach(graph)
    half_width = (reach * aspect**0.5)[graph.patch]
    half_height = (reach / aspect**0.5)[graph.patch]
    points = _stretched(points, graph, half_width, half_height)
    if centre is not None:
        points[graph.patch == graph.patch[centre]] -= points[centre]
    return _relaxed(points, graph, (half_width, half_height), np.linspace(0, 1, ROUNDS), centre)


def settle(points: Points, graph: Graph, reach: Floats, mobility: Floats) -> Points:
    """A few late rounds of `spread`, for patches that are nearly in order and within `reach`."""
    half_width, half_height = 1.3 * reach[graph.patch], 1.1 * reach[graph.patch]
    return _relaxed(points, graph, (half_width, half_height), SETTLING, None, mobility)


def _relaxed(
    points: Points,
    graph: Graph,
    shape: tuple[Floats, Floats],
    rounds: Floats,
    centre: int | None,
    mobility: Floats | float = 1,
) -> Points:
    """`rounds` holds the progress of each, from 0 to 1."""
    half_width, half_height = shape
    home = graph.patch * (4 * half_width.max() + 10)  # keeps patches apart in the searches
    room, degree = spacing(graph)[graph.patch], graph.degree
    dodged, _ = graph.in_small_patches(MOST_LINKS)
    # Links between busy genes pull less, or the core would collapse.
    stiffness = 0.25 / np.sqrt(degree[graph.a] * degree[graph.b]).clip(min=2) / room[graph.a] ** 3
    for number, progress in enumerate(rounds):
        if number in LEAF_ROUNDS:
            points = _leaves_uncrossed(points + home, dodged, centre) - home
        first, second = close_genes(points / room + home, 1.5)
        gene, link = genes_near_links(points + home, dodged, 0.7)
        a, b = dodged.a[link], dodged.b[link]
        moved = np.concatenate([first, second, graph.a, graph.b, gene, a, b])
        apart = 1.1 * room[first]
        clear = graph.radius[gene] + CLEARANCE
        length = room[graph.a]
        for _ in range(STEPS):
            # Close genes push apart, links pull to their length, and genes and links dodge.
            push = 0.3 * _shortfall(points[first] - points[second], apart)
            along = points[graph.b] - points[graph.a]
            stretch = 1 - length / (np.abs(along) + TINY)
            pull = stiffness * (1 - 0.7 * progress) * along * stretch
            offset, share = from_link(points[gene], points[a], points[b])
            dodge = (0.25 + 0.3 * progress) * _shortfall(offset, clear)

            # In the order of `moved`.
            forces = [push, -push, pull, -pull, dodge, (share - 1) * dodge, -share * dodge]
            step = sum_at(moved, np.concatenate(forces), len(points))
            step += 0.3 * _back_inside(points, half_width, half_height)
            step /= np.maximum(np.abs(step) / (LONGEST_STEP * (1.5 - progress)), 1)
            if centre is not None:
                step[centre] = 0
            points = points + mobility * step
    return points


def _stretched(points: Points, graph: Graph, half_width: Floats, half_height: Floats) -> Points:
    """Stretches each patch to about the size of its shape, and thins out a crowded middle."""

    def standard(values: Floats) -> Floats:
        deviation = np.sqrt(np.bincount(graph.patch, values**2) / graph.sizes)[graph.patch]
        return np.asarray(values / deviation.clip(min=0.25))

    disc = 0.6 * (standard(points.real) + 1j * standard(points.imag))
    rank = np.empty(len(disc))
    outwards = np.lexsort((np.abs(disc).round(4), graph.patch))
    rank[outwards] = ranks_within(graph.sizes)
    size = graph.sizes[graph.patch]
    even = 1.1 * np.sqrt((rank + 0.5) / size) * np.exp(1j * np.angle(disc))
    disc += (even - disc) * (size / 60).clip(max=0.7)
    return np.asarray(disc.real * half_width + 1j * disc.imag * half_height, dtype=complex)


def _leaves_uncrossed(points: Points, graph: Graph, centre: int | None) -> Points:
    """A gene with one link swings round its neighbour, to where that link crosses fewer."""
    degree = graph.degree
    ends, others = np.append(graph.a, graph.b), np.append(graph.b, graph.a)
    is_leaf = (degree[ends] == 1) & (degree[others] > 1) & (ends != centre)
    leaf, stem = ends[is_leaf], others[is_leaf]

    # Count the crossings at each place. The first place is the leaf's own.
    gene, link = genes_near_links(points, graph, 1.0)
    row, pair = np.nonzero(stem[:, None] == gene)
    places = np.column_stack([points[leaf], points[stem, None] + LEAF_PLACES])
    start, end = points[graph.a[link[pair]], None], points[graph.b[link[pair]], None]
    crossings = np.zeros(places.shape)
    np.add.at(crossings, row, _cross(points[stem[row], None], places[row], start, end))

    room, _ = KDTree(as_xy(points)).query(as_xy(places.ravel()))
    cost = crossings - 0.9 * room.reshape(places.shape).clip(max=1)
    swings = np.flatnonzero(crossings.min(axis=1) < crossings[:, 0])
    # One leaf of each stem swings, as siblings would pick the same place.
    _, first_of_stem = np.unique(stem[swings], return_index=True)
    swings = swings[first_of_stem]
    points = points.copy()
    points[leaf[swings]] = places[swings, cost[swings].argmin(axis=1)]
    return points


def _cross(start: Points, end: Points, other_start: Points, other_end: Points) -> Mask:
    other_straddles = _straddles(start, end, other_start, other_end)
    return other_straddles & _straddles(other_start, other_end, start, end)


def _straddles(origin: Points, tip: Points, first: Points, second: Points) -> Mask:
    """Whether `first` and `second` lie on opposite sides of the line through the other two."""
    across = (tip - origin).conj()
    return ((first - origin) * across).imag * ((second - origin) * across).imag < 0


def _shortfall(offset: Points, wanted: Floats) -> Points:
    """What each offset lacks of the wanted length."""
    offset = offset + TINY * 1j
    return np.asarray(offset * np.maximum(wanted / np.abs(offset) - 1, 0))


def _back_inside(points: Points, half_width: Floats, half_height: Floats) -> Points:
    """The step that returns each point outside its shape to the edge."""
    across, down = np.abs(points.real) / half_width, np.abs(points.imag) / half_height
    extent = (across**SQUARENESS + down**SQUARENESS) ** (1 / SQUARENESS)
    return np.asarray(points * (1 / extent.clip(min=1) - 1))

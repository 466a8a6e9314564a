"""Removes what forces leave behind: genes too close together, and links through foreign genes."""

import numpy as np

from thp_core.plotting.layout.geometry import (
    GOLDEN_ANGLE,
    LEAST_DISTANCE,
    Graph,
    Points,
    close_genes,
    from_link,
    genes_near_links,
    sum_at,
)
from thp_core.support.arrays import Floats, Ints, Mask

MARGIN = 0.05  # a link nearer than this to the rim of a gene seems to touch it
CONTACT = 0.01  # and nearer than this, it does
MOST_LINKS = 1000  # in a patch that is worked on; more cannot be told apart anyway
SWEEPS = 4  # over the genes on links, each with longer hops; this bounds the time
# A patch grows, this often and by this factor, until its links are clear enough.
ATTEMPTS = 8
GROWTH = 1.25
# Shares of a patch's links. A few curves read well and many do not, so growing is tried first.
MOST_BENT = 0.05
MOST_TOUCHING = 0.005
TIDYING_MOVES = 12  # hops in a whole carried layout; this bounds the time
# The places that a gene tries. They cover the unit disc evenly, and the first is its own.
HOPS = np.sqrt(np.arange(40) / 40) * np.exp(1j * GOLDEN_ANGLE * np.arange(40))
BENDS = np.outer(
    [0.03, 0.06, 0.09, 0.12, 0.16, 0.2, 0.25, 0.3, 0.36, 0.43, 0.5, 0.6], [1, -1]
).ravel()


def remove_overlaps(points: Points, graph: Graph, fixed: Ints, moves: int) -> tuple[Points, Floats]:
    """Returns places and bends for one patch. Genes not `fixed` share `moves` hops an attempt."""
    points = _separated(points, graph)
    links = len(graph.a)
    bend = np.zeros(links)
    if len(points) < 3 or not 0 < links <= MOST_LINKS:
        return points, bend
    for attempt in range(ATTEMPTS):
        growth = GROWTH if attempt else 1
        points, blocked = _moved_off_links(points * growth, graph, fixed, moves)
        if len(blocked) > MOST_BENT * links + 2 and attempt < 2:
            continue
        bend = np.zeros(links)
        bend[blocked], touches = _best_bends(points, graph, blocked)
        if touches.sum() <= MOST_TOUCHING * links:
            break
    return points, bend


def tidy(points: Points, graph: Graph) -> tuple[Points, Floats]:
    """`remove_overlaps` for all patches at once, each about the origin. It is quick, as few genes
    hop and no patch grows to clear its links.
    """
    apart = graph.patch * (4 * np.abs(points).max() + 10)  # keeps patches apart in the searches
    points = _separated(points + apart, graph)
    drawn, clearable = graph.in_small_patches(MOST_LINKS)
    bend = np.zeros(len(graph.a))
    if len(clearable):
        points, blocked = _moved_off_links(points, drawn, np.array([], int), TIDYING_MOVES)
        bend[clearable[blocked]], _ = _best_bends(points, drawn, blocked)
    middles = sum_at(graph.patch, points, len(graph.sizes)) / graph.sizes
    return points - middles[graph.patch], bend


def clearing_bends(points: Points, graph: Graph) -> Floats:
    """For each link, the bend that takes it past the genes in its way. No gene moves."""
    blocked = np.unique(_touching(points, graph)[1])
    bend = np.zeros(len(graph.a))
    bend[blocked], _ = _best_bends(points, graph, blocked)
    return bend


def _separated(points: Points, graph: Graph) -> Points:
    """No two genes of the patch are nearer than LEAST_DISTANCE, or overlap."""
    least = _least_distance(graph)
    if len(points) == 2 and abs(points[0] - points[1]) > least:  # common, and not worth a search
        return points
    for attempt in range(1000):
        first, second = close_genes(points, least)
        if not len(first):
            break
        # The nudge parts genes that lie on one spot.
        offset = points[first] - points[second] + 1e-6 * np.exp(1j * first)
        push = 0.5 * offset * (1.1 * least / np.abs(offset) - 1)
        points = points + sum_at(first, push, len(points)) - sum_at(second, push, len(points))
        if attempt >= 10:  # jammed, so the patch must grow
            points = points * 1.02
    return points


def _moved_off_links(points: Points, graph: Graph, fixed: Ints, moves: int) -> tuple[Points, Ints]:
    """Genes on links, and then those links' ends, hop aside. Returns places and the links left."""
    points, degree = points.copy(), graph.degree
    lighter_end = np.where(degree[graph.a] < degree[graph.b], graph.a, graph.b)
    gene, link = _touching(points, graph)
    for sweep in range(SWEEPS):
        if not len(gene) or not moves:
            break
        movers = [gene, lighter_end[link]] if sweep else [gene]
        culprits = np.setdiff1d(movers, fixed)
        culprits = culprits[np.argsort(degree[culprits], kind="stable")][:moves]
        hops = HOPS * (0.6 + 0.25 * sweep) * 1j**sweep
        for culprit in culprits:
            points[culprit] = _best_place(points, graph, culprit, points[culprit] + hops)
        moves -= len(culprits)
        gene, link = _touching(points, graph)
    return points, np.unique(link)


def _least_distance(graph: Graph) -> float:
    return max(LEAST_DISTANCE, 2 * float(graph.radius.max()) + MARGIN)


def _touching(points: Points, graph: Graph) -> tuple[Ints, Ints]:
    gene, link = genes_near_links(points, graph, float(graph.radius.max()) + 0.3)
    offset, _ = from_link(points[gene], points[graph.a[link]], points[graph.b[link]])
    touches = np.abs(offset) < graph.radius[gene] + MARGIN
    return gene[touches], link[touches]


def _best_place(points: Points, graph: Graph, gene: int, places: Points) -> complex:
    """Of `places`, which start with its own, the one where the gene and its links touch least."""
    here = places[0]
    reach = np.abs(places - here).max() + _least_distance(graph)

    # The cost of hopping far, and of crowding another gene.
    others = np.arange(len(points)) != gene
    nearby = points[others & (np.abs(points - here) < reach)]
    nearest = np.abs(places[:, None] - nearby).min(axis=1, initial=np.inf)
    free = nearest >= _least_distance(graph)
    free[0] = True
    places = places[free]
    cost = 0.2 * np.abs(places - here) + (0.9 - nearest[free]).clip(min=0)

    # The cost of other genes' links that would pass through this one.
    own = (graph.a == gene) | (graph.b == gene)
    start, end = points[graph.a], points[graph.b]
    passing = ~own & (np.abs(from_link(here, start, end)[0]) < reach)
    offset, _ = from_link(places[:, None], start[passing], end[passing])
    cost += _penalty(np.abs(offset) - graph.radius[gene])

    # The cost of this gene's links that would pass through others.
    partners = graph.a[own] + graph.b[own] - gene
    offset, share = from_link(points, here, points[partners, None])
    swept = reach * (1 - share) + 0.4 * share  # a link moves less towards its far end
    partner, other = np.nonzero(others & (np.abs(offset) < swept))
    foreign = partners[partner] != other
    partner, other = partners[partner[foreign]], other[foreign]
    offset, _ = from_link(points[other], places[:, None], points[partner])
    cost += _penalty(np.abs(offset) - graph.radius[other])
    return complex(places[cost.argmin()])


def _best_bends(points: Points, graph: Graph, links: Ints) -> tuple[Floats, Mask]:
    """For each link, the gentlest bend that clears all genes, or else the least bad; and whether
    it touches.
    """
    a, b = graph.a[links], graph.b[links]
    along = points[b] - points[a]
    near = np.abs(points - (points[a] + along / 2)[:, None]) < np.abs(along)[:, None] / 2 + 0.4
    near[np.arange(len(links)), a] = near[np.arange(len(links)), b] = False
    link, gene = np.nonzero(near)
    local = ((points[gene] - points[a[link]]) / along[link])[:, None]  # a link runs from 0 to 1
    bends = np.append(0, BENDS)
    share = np.tile(local.real.clip(0, 1), len(bends))
    for _ in range(4):  # slides along each curve to the point nearest each gene
        offset = local - share - 2j * bends * share * (1 - share)
        tangent = 1 + 2j * bends * (1 - 2 * share)
        share = (share + (offset / tangent).real).clip(0, 1)
    offset = local - share - 2j * bends * share * (1 - share)
    gap = np.abs(offset * along[link, None]) - graph.radius[gene, None]
    contacts, penalty = np.zeros((2, len(links), len(bends)))
    np.add.at(contacts, link, gap < CONTACT)
    np.add.at(penalty, link, _penalty(gap[:, :, None]))
    best = (10 * (contacts > 0) + penalty + 2 * np.abs(bends)).argmin(axis=1)
    return bends[best], contacts[np.arange(len(links)), best] > 0


def _penalty(gap: Floats) -> Floats:
    """For each row of gaps between links and rims: a touch is worst, and a near miss is poor."""
    tight = (1 - gap / (2.5 * MARGIN)).clip(0, 2)
    cost = 2.0 * (gap < CONTACT) + 0.7 * (gap < MARGIN) + 0.5 * tight
    return np.asarray(cost.sum(axis=-1))

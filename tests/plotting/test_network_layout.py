"""The geometry of pictures, on simulated graphs. benchmarks/layout.py measures it on real data."""

import networkx as nx
import numpy as np
import pytest
from scipy.spatial import ConvexHull, Delaunay

from benchmarks import layout_measures as measures
from thp_core.plotting.layout import arrange

GRAPHS = {
    "two loose genes": nx.empty_graph(2),
    "loose genes": nx.empty_graph(30),
    "pairs": nx.disjoint_union_all([nx.path_graph(2)] * 40),
    "chain": nx.path_graph(40),
    "star": nx.star_graph(60),
    "clique": nx.complete_graph(16),
    "twins": nx.complete_bipartite_graph(3, 30),
    "hubs": nx.barabasi_albert_graph(130, 3, seed=0),
    "dense": nx.gnm_random_graph(45, 400, seed=0),
    **{
        f"random {seed}": nx.gnm_random_graph(140 - 20 * seed, 100 + 15 * seed, seed=seed)
        for seed in range(6)
    },
}


def arrays(graph):
    radius = np.random.default_rng(0).uniform(0.11, 0.26, len(graph))
    return radius, np.array(graph.edges, dtype=int).reshape(-1, 2).T


def modular(seed, sizes):
    chances = np.where(np.eye(len(sizes)), np.minimum(3 / np.array(sizes), 1), 0.002)
    graph = nx.stochastic_block_model(sizes, chances, seed=seed)
    return *arrays(graph), np.repeat(np.arange(len(sizes)), sizes)


def test_the_measures_see_faults():
    xy, radius, link = np.array([[0, 0], [2, 0], [1, 0.5]]), np.full(3, 0.2), np.array([[0], [1]])
    touches = [measures.touching(xy, radius, link, np.array([bend]))[0] for bend in (0, 0.5, -0.5)]
    assert touches == [False, True, False]
    triangle = np.array([[0, 0], [1, 0], [0, 1]])
    assert [measures.overlapping([triangle, triangle + shift]) for shift in (0.4, 0.6, 2)] == [
        1,
        0,
        0,
    ]


@pytest.mark.parametrize("name", GRAPHS)
def test_genes_links_and_components_keep_clear_of_each_other(name):
    radius, links = arrays(GRAPHS[name])
    layout = arrange(radius, links)
    assert measures.least_distance(layout.xy) >= 0.6
    assert measures.touching(layout.xy, radius, links, layout.bend).sum() <= 0.01 * links.shape[1]
    curves = measures.curves(layout.xy, links, layout.bend, samples=9)
    components = [
        np.vstack([layout.xy[list(genes)], *curves[np.isin(links[0], list(genes))]])
        for genes in nx.connected_components(GRAPHS[name])
    ]
    assert measures.overlapping(components) == 0
    assert layout.outlines == []


@pytest.mark.parametrize("name", ["chain", "pairs", "random 0", "random 1"])
def test_a_sparse_network_has_short_straight_links_and_fills_a_wide_frame(name):
    radius, links = arrays(GRAPHS[name])
    layout = arrange(radius, links)
    width, height = np.ptp(layout.xy, axis=0) + 1
    assert not layout.bend.any()
    assert 0.8 < np.median(np.linalg.norm(layout.xy[links[0]] - layout.xy[links[1]], axis=1)) < 1.3
    assert 1.4 < width / height < 1.9
    assert width * height < 2 * len(radius)


@pytest.mark.parametrize("seed", range(4))
def test_regions_hold_their_genes_and_are_packed_without_overlap(seed):
    sizes = sorted(np.random.default_rng(seed).integers(1, 30, 8 + 6 * seed).tolist(), reverse=True)
    radius, links, regions = modular(seed, sizes)
    layout = arrange(radius, links, regions=regions)
    inside = regions[links[0]] == regions[links[1]]
    assert len(layout.outlines) == len(sizes)
    assert measures.overlapping(layout.outlines) == 0
    assert measures.filled_share(layout.outlines) > 0.6
    assert measures.least_distance(layout.xy) >= 0.6
    assert (
        measures.touching(layout.xy, radius, links[:, inside], layout.bend[inside]).mean() <= 0.01
    )
    assert not layout.bend[~inside].any()
    for region, outline in enumerate(layout.outlines):
        sides = ConvexHull(outline).equations
        depth = -(layout.xy[regions == region] @ sides[:, :2].T + sides[:, 2]).max(axis=1)
        assert (depth > radius[regions == region] + 0.2).all()
        perimeter = np.linalg.norm(outline - np.roll(outline, 1, axis=0), axis=1).sum()
        assert perimeter == pytest.approx(ConvexHull(outline).area)  # only if it is convex


def test_a_chain_makes_a_roundish_region():
    (outline,) = arrange(*arrays(nx.path_graph(25)), regions=np.zeros(25, dtype=int)).outlines
    hull = ConvexHull(outline)
    assert 4 * np.pi * hull.volume / hull.area**2 > 0.85


def test_linked_regions_are_neighbours():
    radius, links = arrays(nx.disjoint_union_all([nx.cycle_graph(6)] * 24))
    pairs = np.random.default_rng(0).permutation(24).reshape(2, -1)

    def neighbouring(links):
        xy = arrange(radius, links, regions=np.arange(144) // 6).xy
        triangles = Delaunay(xy.reshape(24, 6, 2).mean(axis=1)).simplices
        return np.mean([(np.isin(triangles, pair).sum(axis=1) == 2).any() for pair in pairs.T])

    assert neighbouring(links) < 0.4
    assert neighbouring(np.hstack([links, 6 * pairs])) > 0.7


def test_the_centre_is_in_the_middle():
    graph = nx.convert_node_labels_to_integers(nx.lollipop_graph(6, 1))
    graph.add_edges_from([(0, 7), (1, 8), (2, 9), (6, 10), (6, 11)])
    xy = arrange(*arrays(graph), centre=6).xy
    middle = (xy.min(axis=0) + xy.max(axis=0)) / 2
    assert np.linalg.norm(xy - middle, axis=1).argmin() == 6


def test_the_same_input_gives_the_same_picture():
    radius, links, regions = modular(0, [30, 20, 8, 3])
    for options in ({}, {"regions": regions}, {"centre": 3}):
        first, second = arrange(radius, links, **options), arrange(radius, links, **options)
        np.testing.assert_array_equal(first.xy, second.xy)
        np.testing.assert_array_equal(first.bend, second.bend)


@pytest.mark.parametrize("genes", [0, 1])
def test_no_gene_or_one(genes):
    layout = arrange(*arrays(nx.empty_graph(genes)), regions=np.zeros(genes, dtype=int))
    assert (layout.xy.shape, layout.bend.shape, len(layout.outlines)) == ((genes, 2), (0,), genes)
    assert np.isfinite(layout.xy).all()

"""Stress majorisation: distances on the page follow distances in the graph, which untangles it."""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import shortest_path

from thp_core.plotting.layout.geometry import Graph, Points
from thp_core.support.arrays import Floats, Ints

STEPS = 50  # fixed, which bounds the time; the forces finish the job
CURL = 0.85  # far genes are drawn nearer than their path is long, so that chains curl up
LARGE = 250  # genes, above which a patch gets half the steps: each costs genes²


def untangle(graph: Graph) -> Points:
    """Each patch about the origin, long side across. Patches of like size share a batch."""
    points = np.zeros(len(graph.patch), dtype=complex)
    members, sizes = graph.members, graph.sizes
    batch_of = np.ceil(np.log2(sizes.clip(min=8)))
    for batch in np.unique(batch_of[sizes > 1]):
        patches = np.flatnonzero((batch_of == batch) & (sizes > 1))
        target = _distances(graph, [members[patch] for patch in patches])
        for patch, xy in zip(patches, _majorised(target), strict=True):
            points[members[patch]] = _levelled(xy[: sizes[patch]].astype(float))
    return points


def _distances(graph: Graph, patches: list[Ints]) -> Floats:
    """Distances (patches, genes, genes), padded with 0. One search serves all these patches.

    Links between busy genes count as longer, which opens up dense cores.
    """
    genes, degree = np.concatenate(patches), graph.degree
    place = np.full(len(graph.patch), -1, dtype=np.int32)
    place[genes] = np.arange(len(genes))
    within = place[graph.a] >= 0
    a, b = graph.a[within], graph.b[within]
    length = 0.6 + 0.2 * (np.sqrt(degree[a]) + np.sqrt(degree[b]))
    links = sparse.csr_array((length, (place[a], place[b])), shape=(len(genes), len(genes)))
    all_paths = shortest_path(links, directed=False)

    width = max(map(len, patches))
    target = np.zeros((len(patches), width, width), dtype=np.float32)
    for row, members in enumerate(patches):
        start, n = place[members[0]], len(members)
        paths = all_paths[start : start + n, start : start + n]
        joined = np.isfinite(paths)
        no_path = 0.7 * paths[joined].max() + 1  # a region need not be connected
        target[row, :n, :n] = np.where(joined, paths, no_path) ** CURL
    return target


def _majorised(target: Floats) -> Floats:
    """Places (patches, genes, 2) for distances (patches, genes, genes), in which padding is 0."""
    width = target.shape[1]
    weight = np.divide(1, target**2, out=np.zeros_like(target), where=target > 0)
    diagonal = weight.sum(axis=2)[:, None] + 1e-3  # a bare Laplacian has no inverse
    laplacian = np.eye(width, dtype=np.float32) * diagonal - weight
    inverse = np.linalg.inv(laplacian)
    wanted = weight * target
    xy = _classical_scaling(target)
    for _ in range(STEPS if width <= LARGE else STEPS // 2):
        x, y = xy[..., 0].copy(), xy[..., 1].copy()
        squares = (x[:, :, None] - x[:, None]) ** 2 + (y[:, :, None] - y[:, None]) ** 2
        pull = wanted / np.sqrt(squares + 1e-6)
        xy = inverse @ (pull.sum(axis=2, keepdims=True) * xy - pull @ xy)
    return xy


def _classical_scaling(target: Floats) -> Floats:
    """By subspace iteration, which is quick and leaves no sign for LAPACK to choose."""
    real = target.any(axis=2, keepdims=True).astype(np.float32)
    share = real / real.sum(axis=1, keepdims=True)
    squares = target**2
    noise = np.random.default_rng(0).standard_normal((target.shape[1], 2), dtype=np.float32)
    axes = noise * real
    for _ in range(12):
        axes = -0.5 * squares @ axes + 0.1 * noise
        axes = (axes - (share * axes).sum(axis=1, keepdims=True)) * real
        first, second = axes[..., :1], axes[..., 1:]
        second -= first * (first * second).sum(1, keepdims=True) / (first**2).sum(1, keepdims=True)
        lengths = np.linalg.norm(axes, axis=1, keepdims=True) + 1e-6
        axes /= lengths
    return np.asarray(axes * np.sqrt(lengths) + 0.1 * noise * real)


def _levelled(xy: Floats) -> Points:
    """Centres the points, and turns their longest axis level."""
    points = xy[:, 0] + 1j * xy[:, 1]
    points -= points.mean()
    return np.asarray(points * np.exp(-0.5j * np.angle((points**2).sum())))

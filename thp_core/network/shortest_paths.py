"""Ways through a network."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import dijkstra

from thp_core.network.network import NetworkRecord
from thp_core.support.arrays import Floats, Ints, Mask


def steps_from(net: NetworkRecord, gene: int, most: int, allowed: Mask) -> Floats:
    """Each gene's distance over the allowed links; infinite beyond `most` steps."""
    return np.asarray(
        dijkstra(
            _graph(net, np.ones(len(allowed)), allowed), directed=False, indices=gene, limit=most
        )
    )


def shortest_path(net: NetworkRecord, start: str, end: str) -> tuple[str, ...]:
    """The genes on a path of fewest links, and among those of the strongest.

    Empty if there is none.
    """
    data, links = net.data, len(net.linked.a)
    lengths = 1 + np.arange(links) / (links * len(data.genes) + 1)
    graph = _graph(net, lengths, np.ones(links, bool))
    _, before = dijkstra(graph, directed=False, indices=data.index(start), return_predecessors=True)
    path = [data.index(end)]
    while before[path[-1]] >= 0:
        path.append(int(before[path[-1]]))
    return tuple(data.genes[j] for j in reversed(path)) if len(path) > 1 else ()


def edges_along(net: NetworkRecord, path: Sequence[str]) -> Ints:
    """The rows of `Network.edges` that join each gene to the next."""
    steps = pairwise(map(net.data.index, path))
    return np.array([row for a, b in steps for row in net.linked.rows_of(a, b)], int)


def _graph(net: NetworkRecord, lengths: Floats, allowed: Mask) -> sparse.csr_array:
    ends = (net.linked.a[allowed].astype(np.int32), net.linked.b[allowed].astype(np.int32))
    return sparse.csr_array((lengths[allowed], ends), shape=(len(net.degrees),) * 2)

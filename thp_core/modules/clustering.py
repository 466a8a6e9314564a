"""Divides a weighted graph of genes into modules, whatever the order of the genes in the file."""

from collections.abc import Callable, Sequence

import graspologic_native
import networkx as nx
import numpy as np
from scipy import sparse

from thp_core.support.arrays import Floats, Ints
from thp_core.support.monitor import checkpoint

SEED = 0
POWER = 6  # of a pair's correlation, as in WGCNA's default for unsigned networks

Link = tuple[int, int, float]
Method = Callable[[list[Link]], list[set[int]]]


def weights_of(correlations: Floats) -> Floats:
    """A power of each correlation, rounded so that the order of samples cannot matter."""
    return np.asarray(np.abs(correlations).round(6).clip(min=1e-3) ** POWER)


def cluster(
    genes: Sequence[str], a: Ints, b: Ints, weights: Floats, max_size: int | None, method: Method
) -> Ints:
    """Each gene's module, from 1 for the largest; 0 if it is in none of the pairs (a, b).

    A module of over `max_size` genes is clustered again, for as long as it splits.
    """
    by_name = np.argsort(np.array(genes, dtype=object))
    ends = np.sort(np.argsort(by_name)[[a, b]], axis=0)
    links = sorted(zip(*ends.tolist(), weights.tolist(), strict=True))
    communities = _split(links, max_size, method) if links else []
    communities.sort(key=lambda members: (-len(members), min(members)))
    membership = np.zeros(len(genes), dtype=int)
    for module, members in enumerate(communities, 1):
        membership[by_name[list(members)]] = module
    return membership


def _split(links: list[Link], max_size: int | None, method: Method) -> list[set[int]]:
    checkpoint()
    found = method(links)
    if max_size is None or len(found) == 1:
        return found
    place = {gene: i for i, genes in enumerate(found) for gene in genes}
    inner: list[list[Link]] = [[] for _ in found]
    for link in links:
        if place[link[0]] == place[link[1]]:
            inner[place[link[0]]].append(link)
    parts: list[set[int]] = []
    for genes, within in zip(found, inner, strict=True):
        pieces = _split(within, max_size, method) if len(genes) > max_size else [genes]
        # Louvain can leave a member unattached.
        parts += pieces + [{gene} for gene in genes.difference(*pieces)]
    return parts


def louvain(links: list[Link]) -> list[set[int]]:
    graph = nx.Graph()
    graph.add_weighted_edges_from(links)
    return list(nx.community.louvain_communities(graph, seed=SEED))


def leiden(links: list[Link]) -> list[set[int]]:
    """Louvain with a step that keeps each module connected (Traag et al., 2019), compiled."""
    a, b, weights = map(np.array, zip(*links, strict=True))
    genes, ends = np.unique([a, b], return_inverse=True)
    graph = sparse.csr_array(
        (weights / weights.mean(), ends.reshape(2, -1)), shape=(len(genes),) * 2
    )
    graph = (graph + graph.T).sorted_indices()
    arrays = graph.indptr.astype(np.int64), graph.indices.astype(np.int32), graph.data
    _, place_of = graspologic_native.leiden_csr(*arrays, len(genes), iterations=2, seed=SEED)
    communities: dict[int, set[int]] = {}
    for node, place in sorted(place_of.items()):
        communities.setdefault(place, set()).add(int(genes[node]))
    return list(communities.values())

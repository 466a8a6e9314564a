"""Clusters of linked genes."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

import networkx as nx
import numpy as np
import pandas as pd

from thp_core.inference.fit import Fit
from thp_core.inference.scores import row_products
from thp_core.inference.transform import model_values
from thp_core.network.tables import gene_names
from thp_core.support.arrays import Floats, Ints
from thp_core.support.errors import DataError, require_whole
from thp_core.support.monitor import checkpoint

if TYPE_CHECKING:
    from thp_core.network.linked import LinkedGenes

SEED = 0
POWER = 6


@dataclass(frozen=True)
class ModuleRule:
    weighted: bool = True
    max_size: int | None = 60

    def __post_init__(self) -> None:
        if not isinstance(self.weighted, bool | np.bool_):
            raise DataError(f"weighted must be True or False, not {self.weighted!r}.")
        # Plain values, since they are written into scripts and saved files.
        object.__setattr__(self, "weighted", bool(self.weighted))
        if self.max_size is not None:
            require_whole("max_size", self.max_size, 2)
            object.__setattr__(self, "max_size", int(self.max_size))


PLAIN = ModuleRule(weighted=False, max_size=None)  # the only rule of release 1.0


class _Link(NamedTuple):
    a: int
    b: int
    weight: float


def find_modules(net: "LinkedGenes", rule: ModuleRule) -> Ints:
    """Each gene's module, from 1 for the largest; 0 if it has no link."""
    # Genes are numbered by name, so that modules do not depend on their order in the file.
    by_name = np.argsort(gene_names(net))
    number = np.argsort(by_name)
    a, b = net.linked.a, net.linked.b
    ends = np.sort([number[a], number[b]], axis=0)
    weights = link_weights(net.fit, a, b) if rule.weighted else np.ones(len(a))
    links = sorted(map(_Link, *ends.tolist(), weights.tolist()))
    communities = _communities(links, rule.max_size) if links else []
    membership = np.zeros(len(number), dtype=int)
    for module, members in enumerate(
        sorted(communities, key=lambda genes: (-len(genes), min(genes))), 1
    ):
        membership[by_name[list(members)]] = module
    return membership


def link_weights(fit: Fit, a: Ints, b: Ints) -> Floats:
    """A power of the pooled correlation within groups, rounded so that the order of the samples
    cannot matter.
    """
    if "scores" not in fit.memo:
        scores = [
            model_values(fit.data, "calibrated", group, fit.revision) for group in fit.data.groups
        ]
        fit.memo["scores"] = np.hstack(scores)
    pooled = fit.memo["scores"]
    correlation = row_products(pooled, a, b) / pooled.shape[1]
    return np.asarray(np.abs(correlation).round(6).clip(min=1e-3) ** POWER)


def _communities(links: list[_Link], max_size: int | None) -> list[set[int]]:
    """Louvain, and again within each community that is too large, for as long as it splits."""
    checkpoint()
    graph = nx.Graph()
    graph.add_weighted_edges_from(links)
    found = nx.community.louvain_communities(graph, seed=SEED)
    if max_size is None or len(found) == 1:
        return list(found)
    place = {gene: i for i, genes in enumerate(found) for gene in genes}
    inner: list[list[_Link]] = [[] for _ in found]
    for link in links:
        if place[link.a] == place[link.b]:
            inner[place[link.a]].append(link)
    parts: list[set[int]] = []
    for genes, within in zip(found, inner, strict=True):
        pieces = _communities(within, max_size) if len(genes) > max_size else [genes]
        # Louvain can leave a member unattached.
        parts += pieces + [{gene} for gene in genes.difference(*pieces)]
    return parts


def members_of(membership: Ints) -> list[Ints]:
    """The genes of module 1, module 2 and so on."""
    order = np.argsort(membership, kind="stable")
    return list(np.split(order, np.cumsum(np.bincount(membership))[:-1])[1:])


def module_table(net: "LinkedGenes", membership: Ints) -> pd.DataFrame:
    table = pd.DataFrame({"module": membership, "gene": gene_names(net), "degree": net.degrees})
    linked = table[table.module > 0]
    return linked.sort_values(
        ["module", "degree", "gene"], ascending=[True, False, True], ignore_index=True
    )

"""Clusters of linked genes."""

import copy
from dataclasses import replace
from typing import NamedTuple

import networkx as nx
import numpy as np
import pandas as pd

from thp_core.network.network import ModuleRule, NetworkRecord
from thp_core.network.tables import gene_names
from thp_core.network.view import View
from thp_core.support.arrays import Floats, Ints
from thp_core.support.monitor import checkpoint

SEED = 0
POWER = 6  # of a link's correlation, as in WGCNA's default for unsigned networks
ENOUGH_LINKS = 20  # a judgement: a module with fewer would lead a ranking of means by chance
PLAIN = ModuleRule(weighted=False, max_size=None)


class _Link(NamedTuple):
    a: int
    b: int
    weight: float


def membership_of(net: NetworkRecord) -> Ints:
    """Each gene's module, from 1 for the largest; 0 if it has no link."""
    if net.saved_modules is not None:
        return net.saved_modules
    return net.once("membership", lambda: find_modules(net, net.module_rule))


def with_modules(net: NetworkRecord, rule: ModuleRule) -> NetworkRecord:
    """A copy whose modules are found by `rule`."""
    if rule == net.module_rule:
        return copy.copy(net)
    # A view names modules by number, and places genes within them.
    choices = replace(net.choices, view=View())
    return replace(copy.copy(net), module_rule=rule, saved_modules=None, choices=choices, memo={})


def find_modules(net: NetworkRecord, rule: ModuleRule) -> Ints:
    # Genes are numbered by name, so that modules do not depend on their order in the file.
    by_name = np.argsort(gene_names(net))
    number = np.argsort(by_name)
    a, b = net.linked.a, net.linked.b
    ends = np.sort([number[a], number[b]], axis=0)
    weights = link_weights(net) if rule.weighted else np.ones(len(a))
    links = sorted(map(_Link, *ends.tolist(), weights.tolist()))
    communities = _communities(links, rule.max_size) if links else []
    membership = np.zeros(len(number), dtype=int)
    for module, members in enumerate(
        sorted(communities, key=lambda genes: (-len(genes), min(genes))), 1
    ):
        membership[by_name[list(members)]] = module
    return membership


def link_weights(net: NetworkRecord) -> Floats:
    """A power of each link's correlation, rounded so that the order of samples cannot matter."""
    correlation = net.kind.correlations(net.basis, net.linked)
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


def successor(earlier: NetworkRecord, module: int, net: NetworkRecord) -> int | None:
    """The module of `net` that holds most genes of an `earlier` network's module, if any does."""
    genes = gene_names(earlier)[membership_of(earlier) == module]
    now = membership_of(net)[pd.Index(net.data.genes).isin(genes)]
    return int(np.bincount(now[now > 0]).argmax()) if now.any() else None


def most_varied_module(net: NetworkRecord) -> int:
    """The one whose links' correlations vary most between the groups. This is not a test."""
    first, second = membership_of(net)[net.linked.a], membership_of(net)[net.linked.b]
    inner = first == second
    links = np.bincount(first[inner], minlength=2)
    spread = np.bincount(first[inner], net.linked.r[:, inner].std(axis=0), minlength=2)
    return int((spread / links.clip(min=ENOUGH_LINKS))[1:].argmax()) + 1


def module_table(net: NetworkRecord, rule: ModuleRule | None = None) -> pd.DataFrame:
    """A row for each linked gene: module, gene, degree.

    By default, under the network's own rule.
    """
    membership = find_modules(net, rule) if rule and rule != net.module_rule else membership_of(net)
    table = pd.DataFrame({"module": membership, "gene": gene_names(net), "degree": net.degrees})
    linked = table[table.module > 0]
    return linked.sort_values(
        ["module", "degree", "gene"], ascending=[True, False, True], ignore_index=True
    )

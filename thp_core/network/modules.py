"""What a network adds to its modules: their genes' degrees, its hubs, and clusters of its links."""

import copy
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from thp_core.knowledge.set_collections import GO
from thp_core.modules import enrichment
from thp_core.modules.choice import module_number
from thp_core.modules.clustering import cluster, louvain, weights_of
from thp_core.modules.gene_sets import MIN_GENES, OwnSets, built_in
from thp_core.modules.given_names import with_new_names
from thp_core.modules.record import ModuleRule, Modules
from thp_core.modules.scores import follows_score
from thp_core.network.network import GIVEN_NAMES, NetworkRecord
from thp_core.network.tables import gene_names, is_top_hub
from thp_core.network.view import View
from thp_core.support.arrays import Floats, Ints
from thp_core.support.errors import DataError

ENOUGH_LINKS = 20  # a judgement: a module with fewer would lead a ranking of means by chance
HUBS = "hubs"


def link_clusters(net: NetworkRecord, rule: ModuleRule) -> Modules:
    """Louvain on the links themselves. A gene with no link has no module."""
    if net.own_modules and net.own_modules.rule == rule:
        return net.own_modules
    a, b = net.linked.a, net.linked.b
    weights: Floats = np.ones(len(a))
    if rule.weighted:
        weights = weights_of(net.kind.correlations(net.basis, net.linked))
    return Modules(net.data, cluster(net.data.genes, a, b, weights, rule.max_size, louvain), rule)


def with_modules(net: NetworkRecord, rule: ModuleRule) -> NetworkRecord:
    """A copy whose modules are the clusters of its links."""
    modules = link_clusters(net, rule)
    if modules is net.own_modules:
        return copy.copy(net)
    # A view names modules by number, and places genes within them.
    choices = replace(net.choices, view=View())
    return replace(copy.copy(net), own_modules=modules, choices=choices, memo={})


def rename_modules(net: NetworkRecord, names: Any) -> NetworkRecord:
    """Changes `net`, all or nothing. Later networks of its data start with the same names."""
    if not isinstance(names, Mapping):
        raise DataError('Give the new names as a dict, such as {"CD2": "T cells"}.')
    by_number: dict[int, object] = {}
    for which, name in names.items():
        module = module_number(net.modules, which)
        if by_number.setdefault(module, name) != name:
            raise DataError(
                f"Module {module} would be both {by_number[module]!r} and {name!r}. Give it one "
                "name."
            )
    net.choices.given_names = net.data.memo[GIVEN_NAMES] = with_new_names(net.modules, by_number)
    return net


def most_varied_module(net: NetworkRecord) -> int:
    """The one whose links' correlations vary most between the groups. This is not a test."""
    first, second = net.modules.membership[net.linked.a], net.modules.membership[net.linked.b]
    inner = first == second
    links = np.bincount(first[inner], minlength=2)
    spread = np.bincount(first[inner], net.linked.r[:, inner].std(axis=0), minlength=2)
    return int((spread / links.clip(min=ENOUGH_LINKS))[1:].argmax()) + 1


def module_table(net: NetworkRecord, modules: Modules | None = None) -> pd.DataFrame:
    """A row for each gene that has a module: module, gene, degree. By default, the network's."""
    membership = (modules or net.modules).membership
    table = pd.DataFrame({"module": membership, "gene": gene_names(net), "degree": net.degrees})
    return table[table.module > 0].sort_values(
        ["module", "degree", "gene"], ascending=[True, False, True], ignore_index=True
    )


def module_genes(net: NetworkRecord, module: int | None = None) -> pd.DataFrame:
    """A row for each gene of a module, or of all: module, gene, follows_score, degree.

    Within a module, those that follow its score most closely come first, whichever their sign.
    """
    table = module_table(net)
    if module is not None:
        table = table[table.module == module]
    by_gene = pd.Series(follows_score(net.modules), net.data.genes)
    table.insert(2, "follows_score", by_gene[table.gene].to_numpy())
    # Rounded, so that the two genes of a pair tie, and keep their order.
    order = np.lexsort((-table.follows_score.abs().round(9), table.module))
    return table.iloc[order].reset_index(drop=True)


def tested_lists(net: NetworkRecord) -> dict[str, Ints]:
    """The genes of each module and the top hubs, by name, for the tests of gene sets."""
    tested = enrichment.tested_modules(net.modules)
    lists = {f"module {module}": genes for module, genes in tested.items()}
    hubs = np.flatnonzero(is_top_hub(net.degrees))
    if len(hubs) >= MIN_GENES:
        lists[HUBS] = hubs
    return lists


def in_collection(net: NetworkRecord, collection: str = GO, level: float = 1) -> pd.DataFrame:
    """The overlaps of three or more genes whose q-value is at most `level`.

    Each list is corrected on its own.
    """
    sets = built_in(net.data, collection=collection)
    return enrichment.of_lists(net.data, tested_lists(net), sets, level)


def in_own_sets(net: NetworkRecord, own: OwnSets) -> pd.DataFrame:
    """Every overlap. All analysed genes are the background, and each list is corrected alone."""
    found = enrichment.of_lists(net.data, tested_lists(net), own.among(len(net.data.genes)), 1)
    found = found.drop(columns="term_id")
    return found.sort_values(["p_value", "tested", "gene_set"], ignore_index=True)

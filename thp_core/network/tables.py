"""The edge table, the hub table and the graph."""

from collections.abc import Collection
from typing import TYPE_CHECKING

import networkx as nx
import numpy as np
import pandas as pd

from thp_core.inference.pairs import ScoredPairs
from thp_core.inference.scores import fisher_interval
from thp_core.support.arrays import Floats, Ints
from thp_core.support.wording import count

if TYPE_CHECKING:
    from thp_core.network.linked import LinkedGenes

TOP_HUBS = 10
ALL_ROWS = slice(None)


def gene_names(net: "LinkedGenes") -> np.ndarray:
    return np.array(net.fit.data.genes, dtype=object)


def edge_table(net: "LinkedGenes", rows: Ints | slice = ALL_ROWS) -> pd.DataFrame:
    linked, genes, groups = net.linked.take(rows), gene_names(net), net.fit.data.groups
    columns = {
        "gene_a": genes[linked.a],
        "gene_b": genes[linked.b],
        "statistic": linked.statistic,
        "p_value": linked.p_value,
        "q_value": net.selection.q_value[rows],
        **group_columns(groups, linked),
    }
    if net.settings.test == "difference":
        low, high = fisher_interval(linked.r, net.fit.residuals.n[:, None])
        for t, group in enumerate(groups):
            columns |= {f"low_{group}": low[t], f"high_{group}": high[t]}
    if "stability" in net.checks:
        columns["stability"] = net.checks["stability"].values["edges"][rows]
    return pd.DataFrame(columns)


def group_columns(groups: Collection[str], scored: ScoredPairs) -> dict[str, Floats]:
    """r_<group>..., then z_<group>..."""
    correlations = {f"r_{group}": r for group, r in zip(groups, scored.r, strict=True)}
    return correlations | {f"z_{group}": z for group, z in zip(groups, scored.z, strict=True)}


def ranks(degrees: Ints) -> Ints:
    """One more than the number of genes with a higher degree.

    >>> ranks(np.array([5, 3, 3, 1])).tolist()
    [1, 2, 2, 4]
    """
    return 1 + np.searchsorted(np.sort(-degrees), -degrees)


def is_top_hub(degrees: Ints) -> np.ndarray:
    """Genes ranked in the top ten. One link makes no hub, however few the other genes have."""
    return (ranks(degrees) <= TOP_HUBS) & (degrees > 1)


def top_hubs_in_words(degrees: Ints) -> str:
    """
    >>> top_hubs_in_words(np.array([3] * 12 + [1]))
    '12 top hubs (the top ten and those tied with them)'
    """
    hubs = int(is_top_hub(degrees).sum())
    return count(hubs, "top hub") + (
        " (the top ten and those tied with them)" if hubs > TOP_HUBS else ""
    )


def hub_table(net: "LinkedGenes") -> pd.DataFrame:
    table = pd.DataFrame(
        {"gene": gene_names(net), "degree": net.degrees, "rank": ranks(net.degrees)}
    )
    if "stability" in net.checks:
        table["stability"] = net.checks["stability"].values["hubs"]
    return table[table.degree > 0].sort_values(["rank", "gene"], ignore_index=True)


def graph(net: "LinkedGenes") -> nx.Graph:
    result = nx.Graph()
    result.add_nodes_from(
        (gene, {"degree": int(d)}) for gene, d in zip(net.fit.data.genes, net.degrees, strict=True)
    )
    result.add_edges_from(
        (row.pop("gene_a"), row.pop("gene_b"), row) for row in edge_table(net).to_dict("records")
    )
    return result

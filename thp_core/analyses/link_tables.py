"""The tables of links and of hubs as users get them, with the columns that analyses add."""

from typing import Any

import networkx as nx
import numpy as np
import pandas as pd

from thp_core.analyses.analysis import Detail
from thp_core.analyses.declared import gene_columns, link_columns
from thp_core.network.annotation import annotation_columns
from thp_core.network.network import NetworkRecord
from thp_core.network.tables import ALL_ROWS, edge_table, hub_table
from thp_core.support.arrays import Ints


def edges(net: NetworkRecord, rows: Ints | slice = ALL_ROWS) -> pd.DataFrame:
    return edge_table(net, rows).assign(**added_columns(net, Detail.PLAIN, rows))


def annotated(net: NetworkRecord, rows: Ints | slice = ALL_ROWS) -> pd.DataFrame:
    table = edges(net, rows).assign(**annotation_columns(net, rows))
    return table.assign(**added_columns(net, Detail.ANNOTATED, rows))


def links_for_reading(net: NetworkRecord, rows: Ints | slice = ALL_ROWS) -> pd.DataFrame:
    """The links with all that is known about them. Only genes have symbols and interactions."""
    if net.names.are_genes:
        return annotated(net, rows)
    return edges(net, rows).assign(**added_columns(net, Detail.ANNOTATED, rows))


def added_columns(net: NetworkRecord, detail: Detail, rows: Ints | slice) -> dict[str, Any]:
    return {name: values[rows] for name, values in link_columns(net, detail).items()}


def hubs(net: NetworkRecord) -> pd.DataFrame:
    return hub_table(net, **gene_columns(net, Detail.PLAIN))


def neighbours(net: NetworkRecord, gene: str) -> pd.DataFrame:
    j = net.data.index(gene)
    table = edges(net, np.flatnonzero((net.linked.a == j) | (net.linked.b == j)))
    gene_a, gene_b = table.pop("gene_a"), table.pop("gene_b")
    table.insert(0, "neighbour", gene_b.where(gene_a == gene, gene_a))
    return table


def graph(net: NetworkRecord) -> nx.Graph:
    result = nx.Graph()
    for gene, degree in zip(net.data.genes, net.degrees.tolist(), strict=True):
        result.add_node(gene, degree=degree)
    for row in edges(net).to_dict("records"):
        result.add_edges_from([(row.pop("gene_a"), row.pop("gene_b"), row)])
    return result

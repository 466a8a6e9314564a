"""Every table of an analysis, for the workbook, the report and the CSV files alike."""

import numpy as np
import pandas as pd

from thp_core.analyses import link_tables
from thp_core.analyses.declared import TABLES, table_of
from thp_core.inference.precision import precision_tables
from thp_core.network.network import NetworkRecord
from thp_core.network.tables import gene_names, with_symbols


def sheets(net: NetworkRecord) -> dict[str, pd.DataFrame]:
    """The tables that apply. Those that list genes gain their symbols and names."""
    tables = {}
    if net.kind.is_network:
        tables = {"edges": link_tables.links_for_reading(net), "hubs": link_tables.hubs(net)}
    for name in TABLES:
        if (table := table_of(net, name)) is not None:
            tables[name] = table
    for name, table in tables.items():
        if "gene" in table and "symbol" not in table:
            tables[name] = with_symbols(net, table)
    return tables


def annotated_links(net: NetworkRecord) -> pd.DataFrame | None:
    return link_tables.annotated(net) if net.kind.is_network and net.names.are_genes else None


def precision_table(net: NetworkRecord) -> pd.DataFrame:
    """The diagonal and the edges of each group's matrix. All other entries are zero."""
    linked, genes = net.linked, gene_names(net)
    matrices = precision_tables(net.fit, net.settings, linked.a, linked.b, as_sparse=True)
    diagonal = np.arange(len(genes))
    a, b = np.concatenate([diagonal, linked.a]), np.concatenate([diagonal, linked.b])
    values = {f"precision_{group}": matrix[a, b] for group, matrix in matrices.items()}
    return pd.DataFrame({"gene_a": genes[a], "gene_b": genes[b], **values})

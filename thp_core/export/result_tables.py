"""Every table of an analysis, for the workbook and the CSV files alike.

One that does not apply is None.
"""

from collections.abc import Callable

import pandas as pd

from thp_core.analyses import rewired
from thp_core.export.findings import check_table, differences_of, replication_table
from thp_core.network import enrichment
from thp_core.network.network import Network

Table = Callable[[Network], pd.DataFrame | None]


def _if_genes(table: Table) -> Table:
    return lambda net: table(net) if net.fit.data.names.are_genes else None


def link_table(net: Network) -> pd.DataFrame:
    """The edges, with what is known about them if the data is genes."""
    return net.annotated() if net.fit.data.names.are_genes else net.edges


def with_symbols(net: Network, table: pd.DataFrame) -> pd.DataFrame:
    """A table with a column `gene`, and after its own columns that gene's symbol and name, if the
    data is genes.
    """
    if not net.fit.data.names.are_genes:
        return table
    info = net.fit.data.gene_info().filter(["gene", "symbol", "name", "file_id"])
    return table.merge(info, "left", "gene")


def _filled(table: pd.DataFrame) -> pd.DataFrame | None:
    return None if table.empty else table.dropna(axis=1, how="all")


def _module_scores(net: Network) -> pd.DataFrame | None:
    return net.module_scores().reset_index().rename(columns=str) if net.membership.any() else None


def _own_enrichment(net: Network) -> pd.DataFrame | None:
    own = net.additions.tested_sets
    return _filled(enrichment.in_own_sets(net, own)) if own else None


def _rewired_genes(net: Network) -> pd.DataFrame | None:
    """Empty, not None, if the groups were compared and no gene was found."""
    diff = differences_of(net)
    return with_symbols(net, rewired.gene_table(diff)) if diff else None


def _changed_links(net: Network) -> pd.DataFrame | None:
    diff = differences_of(net)
    return rewired.link_table(diff) if diff else None


FURTHER_TABLES: dict[str, Table] = {
    "gene_info": _if_genes(lambda net: _filled(net.fit.data.gene_info())),
    "module_summary": lambda net: _filled(net.module_summary()),
    "module_scores": _module_scores,
    "go_enrichment": _if_genes(lambda net: _filled(enrichment.in_ontology(net, enrichment.LEVEL))),
    "own_enrichment": _own_enrichment,
    "rewired_genes": _rewired_genes,
    "changed_links": _changed_links,
    "checks": check_table,
    "replication": replication_table,
}
CSV_TABLES = {"edges_annotated": _if_genes(Network.annotated), **FURTHER_TABLES}


def sheets(net: Network) -> dict[str, pd.DataFrame]:
    tables = {
        "edges": link_table(net),
        "hubs": with_symbols(net, net.hubs(None)),
        "modules": with_symbols(net, net.modules()),
    }
    return tables | {
        name: table for name, make in FURTHER_TABLES.items() if (table := make(net)) is not None
    }

"""Tables of genes and links as GraphML."""

import io
from typing import Any

import networkx as nx
import pandas as pd

from thp_core.support.escape import for_xml


def graphml_bytes(genes: pd.DataFrame, links: pd.DataFrame) -> bytes:
    """Columns besides `gene`, `gene_a` and `gene_b` are attributes. Missing cells are left out."""
    graph = nx.Graph()
    for row in genes.to_dict("records"):
        graph.add_nodes_from([(for_xml(row.pop("gene")), _attributes(row))])
    for row in links.to_dict("records"):
        graph.add_edges_from(
            [(for_xml(row.pop("gene_a")), for_xml(row.pop("gene_b")), _attributes(row))]
        )
    content = io.BytesIO()
    nx.write_graphml_xml(graph, content)
    return content.getvalue()


def _attributes(row: dict[str, Any]) -> dict[str, Any]:
    filled = {name: value for name, value in row.items() if pd.notna(value)}
    return {
        for_xml(name): for_xml(value) if isinstance(value, str) else value
        for name, value in filled.items()
    }

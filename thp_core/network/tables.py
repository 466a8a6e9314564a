"""The tables of links and of hubs, as the test gives them."""

from typing import Any

import numpy as np
import pandas as pd

from thp_core.network.network import NetworkRecord
from thp_core.support.arrays import Ints
from thp_core.support.wording import count

TOP_HUBS = 10
ALL_ROWS = slice(None)


def gene_names(net: NetworkRecord) -> np.ndarray:
    return np.array(net.data.genes, dtype=object)


def edge_table(net: NetworkRecord, rows: Ints | slice = ALL_ROWS) -> pd.DataFrame:
    linked, genes = net.linked.take(rows), gene_names(net)
    evidence = net.kind.columns(net.basis, linked, net.selection.q_value[rows])
    for name, values in net.selection.columns.items():
        evidence[name] = values[rows]
    return pd.DataFrame({"gene_a": genes[linked.a], "gene_b": genes[linked.b], **evidence})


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


def hub_table(net: NetworkRecord, **columns: Any) -> pd.DataFrame:
    """The linked genes by rank. Further `columns` have a value for every gene."""
    table = pd.DataFrame(
        {"gene": gene_names(net), "degree": net.degrees, "rank": ranks(net.degrees), **columns}
    )
    return table[table.degree > 0].sort_values(["rank", "gene"], ignore_index=True)


def hubs_beside(net: NetworkRecord, published: list[str]) -> pd.DataFrame:
    """A paper's ranked hubs with their rank here (missing if unlinked), and as many of ours."""
    ours = hub_table(net).convert_dtypes()
    table = pd.DataFrame({"in_the_paper": published})
    table["its_rank_here"] = table.in_the_paper.map(ours.set_index("gene")["rank"])
    return table.assign(ours=ours.gene, its_links=ours.degree)


def with_symbols(net: NetworkRecord, table: pd.DataFrame) -> pd.DataFrame:
    """Adds the symbol and the name of each `gene`, if the data is genes."""
    if not net.names.are_genes:
        return table
    info = net.names.table().filter(["gene", "symbol", "name", "file_id"])
    return table.merge(info, "left", "gene")

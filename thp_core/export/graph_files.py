"""GraphML and SIF, for Cytoscape."""

import pandas as pd

from thp_core.export.findings import differences_of
from thp_core.export.graphml import graphml_bytes
from thp_core.export.result_tables import link_table
from thp_core.inference.pairs import as_tuples
from thp_core.network.annotation import verdict_column
from thp_core.network.link_labels import changes
from thp_core.network.network import Network
from thp_core.support.escape import for_one_cell


def graphml(net: Network) -> bytes:
    data = net.fit.data
    genes = data.gene_info() if data.names.are_genes else data.gene_info()[["gene"]]
    genes = genes.rename(columns={"name": "full_name"})
    genes = genes.assign(name=data.genes, degree=net.degrees, module=net.membership)
    genes["module_name"] = genes.module.map(net.module_names.set_index("module").name)
    if diff := differences_of(net):
        genes["rewired"] = genes.gene.isin(diff.genes.gene)
        genes["rewired_q_value"] = pd.Series(diff.rewiring.q_values).where(diff.rewiring.links > 0)
    return graphml_bytes(genes, _links(net))


def _links(net: Network) -> pd.DataFrame:
    links = link_table(net)
    if diff := differences_of(net):
        changed = diff.network.linked
        change_of = dict(
            zip(as_tuples(changed.a, changed.b), changes(diff.network, changed.z), strict=True)
        )
        links = links.assign(
            change=[change_of.get(pair) for pair in as_tuples(net.linked.a, net.linked.b)]
        )
    links = links.assign(**verdict_column(net))
    if check := net.checks.get("hidden_factors"):
        links = links.assign(needs_hidden_factors=check.values["edges"] > 0)
    return links


def sif(net: Network) -> bytes:
    """Separated by tabs, so that names may hold spaces. Genes without links are left out."""
    relation = "differs" if net.settings.test == "difference" else "linked"
    genes = [for_one_cell(gene) for gene in net.fit.data.genes]
    lines = (
        f"{genes[a]}\t{relation}\t{genes[b]}\n" for a, b in as_tuples(net.linked.a, net.linked.b)
    )
    return "".join(lines).encode()

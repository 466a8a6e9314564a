"""GraphML and SIF, for Cytoscape."""

from thp_core.analyses.analysis import Detail
from thp_core.analyses.declared import gene_columns, link_columns
from thp_core.analyses.link_tables import links_for_reading
from thp_core.export.graphml import graphml_bytes
from thp_core.inference.pairs import as_tuples
from thp_core.network.modules import module_genes
from thp_core.network.network import NetworkRecord
from thp_core.support.escape import for_one_cell


def graphml(net: NetworkRecord, module: int | None = None) -> bytes:
    """All genes and links, or those within one module."""
    genes = net.names.table().rename(columns={"name": "full_name"})
    if not net.names.are_genes:
        genes = genes[["gene"]]
    genes = genes.assign(name=net.data.genes, degree=net.degrees)
    genes = genes.assign(**gene_columns(net, Detail.GRAPH_FILE))
    links = links_for_reading(net).assign(**link_columns(net, Detail.GRAPH_FILE))
    if module is not None:
        genes = genes.merge(module_genes(net, module)[["gene", "follows_score"]], on="gene")
        links = links[links.gene_a.isin(genes.gene) & links.gene_b.isin(genes.gene)]
    return graphml_bytes(genes, links)


def sif(net: NetworkRecord) -> bytes:
    """Separated by tabs, so that names may hold spaces. Genes without links are left out."""
    relation = net.kind.relation
    genes = [for_one_cell(gene) for gene in net.data.genes]
    lines = (
        f"{genes[a]}\t{relation}\t{genes[b]}\n" for a, b in as_tuples(net.linked.a, net.linked.b)
    )
    return "".join(lines).encode()

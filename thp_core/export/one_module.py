"""One module alone, as a table of genes or as a graph."""

from thp_core.export.graph_files import graphml
from thp_core.export.spreadsheets import csv_bytes
from thp_core.modules.names import module_names
from thp_core.network.modules import module_genes
from thp_core.network.network import NetworkRecord
from thp_core.support.errors import DataError


def module_file(net: NetworkRecord, module: int, suffix: str) -> bytes:
    if suffix.lower() == ".graphml":
        return graphml(net, module)
    if suffix.lower() != ".csv":
        raise DataError("End the file's name in .csv for the genes, or in .graphml for the graph.")
    genes = module_genes(net, module).assign(module_name=module_names(net.modules).name[module - 1])
    if net.names.are_genes:
        genes = genes.merge(net.names.table()[["gene", "symbol"]], "left", "gene")
    return csv_bytes(genes)

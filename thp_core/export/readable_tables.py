"""Tables as people read them: plain headings and rounded numbers."""

import pandas as pd
from pandas.api.types import is_numeric_dtype

from thp_core.analyses.levels.table import shown_names
from thp_core.data.dataset import DataRecord, every_gene
from thp_core.knowledge.gene_names import GeneNames, names_of
from thp_core.support.wording import readable

HEADINGS = {
    "gene_a": "Gene A",
    "gene_b": "Gene B",
    "p_value": "p-value",
    "q_value": "q-value",
    "p_value_first": "p-value, first",
    "p_value_second": "p-value, second",
    "degree": "Links (degree)",
    "degree_first": "Links, first",
    "degree_second": "Links, second",
    "rank_first": "Rank, first",
    "rank_second": "Rank, second",
    "r": "Partial correlation (r)",
    "r_low": "95% from",
    "r_high": "95% to",
    "z": "z score",
    "low": "95% from",
    "high": "95% to",
    "name_a": "Name A",
    "name_b": "Name B",
    "id_a": "Your id, A",
    "id_b": "Your id, B",
    "id": "Your id",
    "term_id": "Set id",
    "groups_q_value": "q-value, groups",
    "log2_change": "log2 change",
    "tested_size": "Of",
    "gene_set": "Term",
    "level_q_value": "q-value, level",
}
CHANGES = ("log2_change", "low", "high")  # in a table of levels
_GENE_COLUMNS = {"gene": "", "neighbour": "", "gene_a": "_a", "gene_b": "_b"}
_GENE_LISTS = ("genes", "hub", "hubs")
_FOR_DOWNLOADS = ("z_", "symbol", "file_id", "groups_p_value", "low_", "high_", "estimate_")


def for_reading(
    table: pd.DataFrame, data: DataRecord | None = None, *, as_text: bool = False
) -> pd.DataFrame:
    """Given their `data`, genes go by symbol and name.

    Unless `as_text`, p-values stay numbers, so that they sort.
    """
    if data and names_of(data).are_genes:
        table = _with_names(table, _names_for(table, data))
    of_levels = "absent_in" in table
    if of_levels:
        table = _arranged_levels(table)
    columns = {}
    for name, values in table.items():
        if name.startswith(_FOR_DOWNLOADS) or (len(values) and values.isna().all()):
            continue
        if "p_value" in name or "q_value" in name:
            values = values.map(readable, na_action="ignore") if as_text else values
        elif of_levels and name in CHANGES:  # a slope for one unit can be very small
            values = values.map("{:.3g}".format, na_action="ignore")
            values = values if as_text else values.astype(float)
        elif pd.api.types.is_float_dtype(values):
            values = values.map("{:.2f}".format, na_action="ignore") if as_text else values.round(2)
        elif pd.api.types.is_bool_dtype(values) and as_text:
            values = values.map({True: "yes", False: ""})
        columns[_heading(name, table)] = (
            values.astype(object).where(values.notna(), "") if as_text else values
        )
    return pd.DataFrame(columns)


def _arranged_levels(table: pd.DataFrame) -> pd.DataFrame:
    """Genes go by the table's symbols, which are the file's own where it has any."""
    labels = shown_names(table)
    if "id" not in table and (labels != table.gene).any():
        table = table.assign(id=table.gene)
    first = ["gene", *CHANGES, "higher_in", "absent_in", "p_value", "q_value"]
    return table.assign(gene=labels)[[*first, *table.columns.drop(first)]]


def with_full_names(links: pd.DataFrame, data: DataRecord) -> pd.DataFrame:
    """For a download of links, which keeps the ids and digits but has all that the screen has."""
    if not names_of(data).are_genes:
        return links
    named = _with_names(links, names_of(data))
    return links.assign(name_a=named.name_a, name_b=named.name_b)


def gene_headings(table: pd.DataFrame) -> set[str]:
    """The headings under which `for_reading` may put a gene, its id or a list of genes."""
    ids = [f"id{suffix}" for suffix in _GENE_COLUMNS.values()]
    lists = [name for name in _GENE_LISTS if name in table and not is_numeric_dtype(table[name])]
    return {_heading(name, table) for name in (*_GENE_COLUMNS, *ids, *lists)}


def _names_for(table: pd.DataFrame, data: DataRecord) -> GeneNames:
    """The tables of levels list genes that the network does not hold."""
    listed = set(table.get("gene", ()))
    if "genes" in table and "gene_set" in table:
        listed.update(gene for cell in table.genes for gene in cell.split(", "))
    return names_of(data if listed <= set(data.genes) else every_gene(data))


def _with_names(table: pd.DataFrame, names: GeneNames) -> pd.DataFrame:
    table, full_name = table.copy(), dict(zip(names.genes, names.full_names, strict=True))
    for column in [column for column in _GENE_COLUMNS if column in table]:
        ids, suffix = table[column], _GENE_COLUMNS[column]
        table[column] = ids.map(names.label_of)
        table[f"name{suffix}"] = ids.map(full_name)
        if names.labels != names.genes:
            table[f"id{suffix}"] = ids
    if "genes" in table and "gene_set" in table:
        table["genes"] = [
            ", ".join(names.label_of.get(gene, gene) for gene in cell.split(", "))
            for cell in table.genes
        ]
    return table


def _heading(name: str, table: pd.DataFrame) -> str:
    prefix, _, group = name.partition("_")
    if prefix == "r" and f"z_{group}" in table:
        return f"r in {group}"
    if prefix == "r" and "tightest_in" in table:
        return f"Tightness in {group}"
    return HEADINGS.get(name, name.replace("_", " ").capitalize())

"""Tables of genes and links as GraphML.

Rows are written one by one. NetworkX would first build a graph and then a tree of XML elements,
which take many times the memory of the file.
"""

import io
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple
from xml.sax.saxutils import escape, quoteattr

import pandas as pd

from thp_core.support.errors import DataError
from thp_core.support.escape import for_xml
from thp_core.support.monitor import checkpoint

START = (
    '<?xml version="1.0" encoding="utf-8"?>\n'
    '<graphml xmlns="http://graphml.graphdrawing.org/xmlns"'
    ' xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"'
    ' xsi:schemaLocation="http://graphml.graphdrawing.org/xmlns'
    ' http://graphml.graphdrawing.org/xmlns/1.0/graphml.xsd">\n'
)
# GraphML's type for what pandas finds in a column. Anything else is a string.
TYPES = {
    "boolean": "boolean",
    "integer": "long",
    "floating": "double",
    "mixed-integer-float": "double",
}
SPELLINGS: dict[str, Callable[[Any], str]] = {
    "boolean": lambda cell: "true" if cell else "false",
    "long": str,
    "double": lambda cell: repr(float(cell)).replace("inf", "Infinity"),  # as Java reads it
    "string": lambda cell: escape(for_xml(str(cell)), {"\r": "&#13;"}),
}


class Attribute(NamedTuple):
    key: str
    name: str
    type: str
    cells: pd.Series


def graphml_bytes(genes: pd.DataFrame, links: pd.DataFrame) -> bytes:
    """Columns besides `gene`, `gene_a` and `gene_b` are attributes. Missing cells are left out."""
    content = io.BytesIO()
    for line in _lines(genes, links):
        content.write(line.encode())
    return content.getvalue()


def _lines(genes: pd.DataFrame, links: pd.DataFrame) -> Iterator[str]:
    ids = _quoted_ids(genes["gene"])
    of_genes = _attributes(genes.drop(columns="gene"), "n")
    of_links = _attributes(links.drop(columns=["gene_a", "gene_b"]), "e")
    yield START
    for element, attributes in (("node", of_genes), ("edge", of_links)):
        for key, name, kind, _ in attributes:
            yield f'  <key id="{key}" for="{element}" attr.name={name} attr.type="{kind}"/>\n'
    yield '  <graph edgedefault="undirected">\n'
    for gene, *data in zip(genes["gene"], *map(_data, of_genes), strict=True):
        yield f"    <node id={ids[gene]}>{''.join(data)}</node>\n"
    for a, b, *data in zip(links["gene_a"], links["gene_b"], *map(_data, of_links), strict=True):
        checkpoint()
        yield f"    <edge source={ids[a]} target={ids[b]}>{''.join(data)}</edge>\n"
    yield "  </graph>\n</graphml>\n"


def _quoted_ids(genes: pd.Series) -> dict[str, str]:
    gene_of: dict[str, str] = {}
    for gene in genes:
        other = gene_of.setdefault(quoteattr(for_xml(gene)), gene)
        if other != gene:
            raise DataError(
                f"The genes {other!r} and {gene!r} would have one name in GraphML, which cannot "
                "hold all their characters. Rename one of them."
            )
    return {gene: quoted for quoted, gene in gene_of.items()}


def _attributes(table: pd.DataFrame, key_prefix: str) -> list[Attribute]:
    attributes = []
    for number, (name, cells) in enumerate(table.items()):
        filled = cells.dropna()
        if len(filled):
            kind = TYPES.get(pd.api.types.infer_dtype(filled), "string")
            quoted = quoteattr(for_xml(str(name)))
            attributes.append(Attribute(f"{key_prefix}{number}", quoted, kind, cells))
    return attributes


def _data(attribute: Attribute) -> Iterator[str]:
    """The attribute's element for each row, or "" where its cell is missing."""
    spell = SPELLINGS[attribute.type]
    for cell, filled in zip(attribute.cells, attribute.cells.notna(), strict=True):
        yield f'<data key="{attribute.key}">{spell(cell)}</data>' if filled else ""

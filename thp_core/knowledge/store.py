"""The built-in tables, each read on first use. tables/NOTICE.md says where they come from."""

import lzma
from functools import cache
from pathlib import Path

import pandas as pd

TABLES = Path(__file__).parent / "tables"
NO_GENE = -1  # in place of a row of the human table

CREDITS = {
    "human": "HGNC (July 2024; CC0)",
    "mouse": "MGI (July 2024; CC BY 4.0)",
    "interactions": "STRING v12.0 (physical links with a score of 0.9 or more; CC BY 4.0)",
    "ontology": "the Gene Ontology (July 2022; CC BY 4.0)",
    "affymetrix": "Jetset 3.4.0 (Li et al. 2011; Artistic License 2.0)",
    "orthologues": "HGNC's HCOP, as babelgene 22.9 has it (Eyre et al. 2007; MIT licence)",
    "bands": "NCBI Gene (September 2022)",
}


@cache
def table(name: str) -> pd.DataFrame:
    """Columns of text, in which an empty cell is an empty string.

    Callers share the table, and must not change it.
    """
    with lzma.open(TABLES / f"{name}.tsv.xz") as file:
        return pd.read_csv(file, sep="\t", dtype=object, na_filter=False)

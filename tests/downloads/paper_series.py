"""A stand-in for GEO's GSE9891: its layout, titles and probes, with simulated values."""

import gzip
import lzma

import numpy as np
import pandas as pd

from tests.helpers import ROOT

MATRIX = "/series/GSE9nnn/GSE9891/matrix/GSE9891_series_matrix.txt.gz"
ANNOTATION = "/platforms/GPLnnn/GPL570/annot/GPL570.annot.gz"
GENES = pd.read_csv(ROOT / "sample_data/apoptosis_87.csv", dtype=str).set_index("entrez").symbol


def patients(public_data):
    file = public_data / "data/tothill/Tothill_supplemental.csv"
    return "X" + pd.read_csv(file, encoding="latin-1", dtype=str).ID


def probes(others=100):
    """The Entrez id of every probe of the 87 genes, and of some others."""
    with lzma.open(ROOT / "thp_core/knowledge/tables/affymetrix.tsv.xz") as file:
        entrez = pd.read_csv(file, sep="\t", dtype=str, index_col="probe").entrez
    entrez = entrez[entrez.index.str.match(r"2\d{5}_|15\d{5}_")]
    listed = entrez.isin(GENES.index)
    return pd.concat([entrez[listed], entrez[~listed].head(others)]).sort_index()


def values(probe_ids, titles):
    rng = np.random.default_rng(0)
    shared = rng.normal(size=(12, len(titles)))[rng.integers(12, size=len(probe_ids))]
    drawn = rng.uniform(4, 11, (len(probe_ids), 1)) + rng.normal(0.4 * shared, 0.5)
    return pd.DataFrame(drawn.round(4), probe_ids, titles)


def series(table):
    samples = [f"GSM{249714 + i}" for i in range(table.shape[1])]
    histology = ["Endo" if i % 14 == 0 else "Ser/PapSer" for i in range(len(samples))]
    lines = [
        ["!Series_title", "Simulated values"],
        ["!Series_geo_accession", "GSE9891"],
        ["!Sample_title", *table.columns],
        ["!Sample_geo_accession", *samples],
        ["!Sample_type", *["RNA"] * len(samples)],
        ["!Sample_characteristics_ch1", *["Type : Malignant"] * len(samples)],
        ["!Sample_characteristics_ch1", *(f"Subtype : {kind}" for kind in histology)],
        ["!Sample_platform_id", *["GPL570"] * len(samples)],
        ["!series_matrix_table_begin"],
    ]
    head = "".join(
        "\t".join([key, *(f'"{cell}"' for cell in cells)]) + "\n" for key, *cells in lines
    )
    body = table.set_axis(samples, axis=1).to_csv(sep="\t", index_label="ID_REF")
    return gzip.compress(f"{head}{body}!series_matrix_table_end\n".encode(), 1)


def platform(entrez):
    table = pd.DataFrame({"Gene symbol": entrez.map(GENES), "Gene ID": entrez})
    body = table.to_csv(sep="\t", index_label="ID")
    return gzip.compress(
        f"^Annotation\n!platform_table_begin\n{body}!platform_table_end\n".encode()
    )

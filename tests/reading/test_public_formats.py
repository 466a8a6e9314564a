"""Public files as their owners saved them.

The expected readings were recorded independently of this code.
"""

import numpy as np
import pytest

import thp_core as thp
from tests.helpers import noticed
from thp_core.data.recipe import Recipe
from thp_core.data.source import Source
from thp_core.preparing.loading import inspect, read
from thp_core.reading.formats.gmt import read_gmt

# file, label files, group column; samples, genes, missing cells, zero cells, largest value; the
# sizes of the groups
MATRICES = [
    (
        "cbioportal/data_rppa.txt",
        "data_clinical_sample.txt data_clinical_patient.txt",
        "SUBTYPE",
        (876, 120, 0, 156, 10.92339251),
        [27, 71, 143, 167, 389],
    ),
    ("featurecounts/counts.txt", "metadata.csv", "Group", (12, 800, 0, 2849, 53975), [3] * 4),
    ("featurecounts/featureCounts.txt", "", None, (6, 1378, 0, 3891, 33535), []),
    ("gct_cls/Leukemia_hgu95av2.gct", "Leukemia.cls", None, (48, 3000, 0, 486, 53067), [24, 24]),
    ("gct_cls/test_p100.gct", "", "pert_iname", (96, 96, 1, 0, 4.990315033), [3] * 32),
    (
        "geo_series_matrix/GSE14520-GPL571_series_matrix.txt.gz",
        "",
        "Tissue",
        (43, 3000, 0, 0, 13.84),
        [1, 1, 19, 22],
    ),
    (
        "h5ad/pbmc68k_legacy.h5ad",
        "",
        "bulk_labels",
        (700, 765, 0, 67, 28.40800095),
        [8, 13, 19, 31, 43, 54, 68, 95, 129, 240],
    ),
    (
        "h5ad/pbmc68k_modern_DERIVED.h5ad",
        "",
        "bulk_labels",
        (300, 765, 0, 154317, 6.473999977),
        [4, 5, 8, 16, 23, 24, 26, 40, 51, 103],
    ),
    ("htseq/brca_male.csv", "", None, (13, 5000, 0, 2943, 1416481), []),
    (
        "htseq/dfe06359-c16a-4959-bb04-298f18474a17.htseq.counts.gz",
        "",
        None,
        (1, 60483, 0, 27054, 1039340),
        [],
    ),
    ("maxquant/proteinGroups_lfq.txt", "", None, (21, 907, 0, 14657, 1.6088e10), [3] * 7),
    (
        "maxquant/proteinGroups_tmt.txt",
        "metadata_tmt.txt",
        "Condition",
        (20, 301, 0, 1945, 20146000),
        [2, 3, 3, 6, 6],
    ),
    (
        "r_write_csv2/Datos.Normalizados.Filtrados.csv2",
        "targets.txt",
        "Group",
        (15, 2000, 0, 0, 13.44947434),
        [5] * 3,
    ),
    (
        "r_write_table/GSE7191-data.txt",
        "GSE7191-design.txt",
        "Genotype",
        (50, 2000, 0, 0, 12.88),
        [10, 20, 20],
    ),
    ("r_write_table/GSE4051_MINI.txt", "", "gType", (39, 3, 0, 0, 10.34), [19, 20]),
    ("salmon/salmon.merged.gene_counts.tsv", "", None, (48, 3000, 0, 3354, 937496.129), []),
    (
        "xena/miRNA_HiSeq_gene.gz",
        "KIRC_clinicalMatrix.gz",
        "sample_type",
        (311, 2048, 419061, 0, 19.13868798),
        [1, 70, 240],
    ),
    (
        "xlsx/mRNAdata.xlsx",
        "mRNAmetadata.xlsx",
        "group",
        (80, 1000, 0, 0, 18.65177396),
        [3, 9, 10, 11, 12, 35],
    ),
]


@pytest.mark.parametrize(
    ("name", "labels", "group", "facts", "sizes"), MATRICES, ids=[row[0] for row in MATRICES]
)
def test_matrices(public_data, name, labels, group, facts, sizes):
    if name.endswith(".h5ad"):
        pytest.importorskip("h5py")
    path = public_data / "formats" / name
    recipe = Recipe.of(
        files=path, labels=[path.with_name(label) for label in labels.split()], group=group
    )
    x = read(recipe).dense().values
    assert (*x.shape, np.isnan(x).sum(), (x == 0).sum(), np.nanmax(x)) == pytest.approx(
        facts, rel=1e-9
    )
    assert sorted(inspect(recipe)["groups"].values()) == sizes


@pytest.mark.parametrize(
    ("pattern", "message"),
    [
        ("cbioportal/data_clinical*", "clinical data"),
        ("excel_mangled/*.rnk", "ranked gene list.*7-Mar, 10-Mar, 1-Mar, 15-Sep"),
        ("*/*metadata*", "labels"),
        ("gct_cls/*.cls", "CLS file"),
        ("geo_series_matrix/GSE99709*", "12 samples.*supplementary files"),
        ("gmt/*.gmt", "gene sets"),
        ("r_write_csv2/targets.txt", "labels"),
        ("r_write_table/*de[sf]i*", "labels"),
        ("xena/KIRC*", "clinical data"),
        ("xlsx/Lehmann*", "No sheet"),
    ],
)
def test_other_files_are_told_for_what_they_are(public_data, pattern, message):
    paths = list((public_data / "formats").glob(pattern))
    assert paths
    for path in paths:
        with pytest.raises(thp.DataError, match=message):
            thp.load(path)


def test_gene_sets(public_data):
    for name, sets, genes in (
        ("h.all.v7.0.symbols.gmt", 50, 4384),
        ("enrichr.KEGG_2016.gmt", 293, 7010),
    ):
        found = read_gmt(Source.of(public_data / "formats/gmt" / name))
        assert (len(found), len(set().union(*found.values()))) == (sets, genes)


def test_maxquant_flags_and_salmon_counts(public_data):
    proteins = thp.load(public_data / "formats/maxquant/proteinGroups_tmt.txt", one_group=True)
    assert noticed(proteins, "Set aside 43", "contaminant") and noticed(
        proteins, "zero means not quantified"
    )
    assert noticed(
        thp.load(public_data / "formats/salmon/salmon.merged.gene_counts.tsv", one_group=True),
        "CPM",
    )


def test_raw_counts_with_symbols_and_covariates(public_data):
    folder = public_data / "data/rnaseq_counts"
    options = {
        "symbols": folder / "gene_symbols.csv",
        "covariates": ["gender", "study"],
        "top": 200,
    }
    data = thp.load(folder / "counts.tsv.gz", folder / "sample_sheet.csv", "population", **options)
    assert data.sizes == {"CEU": 60, "YRI": 69}
    assert noticed(data, "study is completely confounded") and noticed(data, "Adjusted for gender")
    assert sum(gene.startswith("ENSG") for gene in data.genes) < 50

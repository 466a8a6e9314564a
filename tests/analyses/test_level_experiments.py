"""Levels on whole experiments: simulated ones with planted genes, and published ones with limma's
answers.
"""

import pandas as pd
import pytest

import thp_core as thp
from tests.helpers import ROOT

SIMULATED = ROOT / "tests/data/levels"


def passing(table):
    return table[table.q_value <= 0.05].set_index("gene")


def simulated(name, file, **options):
    return thp.load(
        SIMULATED / name / file, SIMULATED / name / "samples.csv", "condition", **options
    )


@pytest.mark.parametrize(
    ("name", "file", "options", "groups", "needed"),
    [
        ("zero_in_one_group", "counts.csv", {}, None, 5),
        ("zero_in_a_third_group", "counts.csv", {}, ["IFN", "LPS"], 12),
        ("small_control_group", "counts.csv", {}, ["carcinoma", "normal"], 20),
        ("two_replicates", "counts.csv", {}, None, 18),
        (
            "batch_in_triplicates",
            "counts.csv",
            {"covariates": ["batch"]},
            ["control", "treated"],
            18,
        ),
        ("one_gap_in_a_small_group", "proteins_log2.csv", {}, None, 10),
        ("protein_missing_in_one_group", "lfq_intensities.csv", {}, None, 4),
    ],
)
def test_planted_genes_pass_on_the_right_side(name, file, options, groups, needed):
    found = passing(simulated(name, file, **options).levels(groups)).higher_in
    planted = pd.read_csv(SIMULATED / name / "planted.csv", index_col="gene").higher_in
    assert (found.reindex(planted.index) == planted).sum() >= needed


def test_a_group_that_was_sequenced_deeper_does_not_differ():
    assert len(passing(simulated("depth_differs_by_group", "counts.csv.gz").levels())) <= 2


@pytest.fixture
def textbook(public_data):
    return public_data / "data/textbook"


def assert_like_limma(table, path):
    limma = pd.read_csv(path, index_col=0)
    ours, theirs = set(passing(table).index), set(limma.index[limma.q_value <= 0.05])
    assert len(ours & theirs) / len(ours | theirs) >= 0.9
    gaps = (table.set_index("gene").log2_change - limma.log2_change).dropna().abs()
    assert len(gaps) >= 0.95 * len(limma)
    assert gaps.quantile(0.99) <= 0.15


@pytest.mark.parametrize(
    "options", [{"subject": "celltype"}, {"subject": "none", "covariates": ["celltype"]}]
)
def test_airway(textbook, options):
    folder = textbook / "airway"
    files = folder / "airway_rawcounts.csv.gz", folder / "airway_metadata.csv"
    table = thp.load(*files, "dex", **options).levels()
    assert_like_limma(table, folder / "limma.csv.gz")
    assert table.log2_change[table.symbol == "FKBP5"].item() > 3


def test_pasilla(textbook, tmp_path):
    folder = textbook / "pasilla"
    sheet = pd.read_csv(folder / "pasilla_sample_annotation.csv")
    sheet.assign(file=sheet.file.str.removesuffix("fb")).to_csv(tmp_path / "sheet.csv", index=False)
    files = folder / "pasilla_gene_counts.tsv", tmp_path / "sheet.csv"
    table = thp.load(*files, "condition", covariates=["type"]).levels()
    assert_like_limma(table, folder / "limma.csv.gz")


def test_fission(textbook):
    data = thp.load(textbook / "fission/fission.RData", group="strain + minute")
    table = data.levels(interaction=True)
    assert (table.gene[0], table.symbol[0]) == ("SPAC1002.18", "urg3")
    assert len(passing(table)) <= 4


@pytest.mark.filterwarnings("ignore:::rdata")
def test_ubilength(textbook, tmp_path):
    import rdata

    folder = textbook / "ubilength"
    (proteins,) = rdata.read_rda(folder / "UbiLength.rda").values()
    proteins.columns = [title.replace(".", " ") for title in proteins]  # as MaxQuant writes them
    proteins.to_csv(tmp_path / "proteinGroups.txt", sep="\t", index=False)
    data = thp.load(tmp_path / "proteinGroups.txt", folder / "UbiLength_ExpDesign.rda", "condition")
    found = passing(data.levels(["Ubi6", "Ctrl"])).higher_in
    enriched = pd.read_csv(folder / "enriched.csv").protein_ids
    assert (found.reindex(enriched) == "Ubi6").sum() >= 160

"""The exports of proteomics and metabolomics programs. All values are simulated."""

import numpy as np
import pandas as pd
import pytest

import thp_core as thp
from tests.helpers import file
from thp_core.data.recipe import Recipe
from thp_core.preparing.loading import read
from thp_core.support.errors import Question

PROTEINS = {
    "P04637": "TP53",
    "P00533": "EGFR",
    "P01106": "MYC",
    "P60484": "PTEN",
    "P38398": "BRCA1",
    "P03372": "ESR1",
}
IDS, SYMBOLS = list(PROTEINS), list(PROTEINS.values())
RUNS = [f"liver{i}" for i in range(26)]
DIETS = ["fat", "lean"] * 13
VALUES = np.exp2(np.random.default_rng(0).normal(21, 1, (6, 26))).round(1)


def columns(title, values=VALUES):
    return {title.format(run, i + 1): values[:, i] for i, run in enumerate(RUNS)}


def table(content):
    return pd.DataFrame(content).to_csv(sep="\t", index=False)


def lines(*rows):
    return "".join("\t".join(map(str, row)) + "\n" for row in rows)


def diann():
    names = {"Protein.Group": IDS, "Protein.Ids": IDS, "Genes": SYMBOLS, "N.Sequences": range(6)}
    return table(names | columns("/data/{}.mzML") | {"fold": np.linspace(-1, 1, 6)})


def fragpipe():
    names = {
        "Protein ID": IDS,
        "Gene": SYMBOLS,
        "Protein Probability": 1.0,
        "Combined Spectral Count": 90,
    }
    counts = columns("{} Spectral Count", VALUES // 1e5) | columns(
        "{} Total Spectral Count", VALUES // 1e4
    )
    return table(
        names | columns("{} Intensity", 2 * VALUES) | columns("{} MaxLFQ Intensity") | counts
    )


def fragpipe_tmt():
    names = {"Index": IDS, "NumberPSM": 7, "Gene": SYMBOLS, "ReferenceIntensity": 2e6}
    return table(
        names
        | columns("{}")
        | {"RefInt_pool1": VALUES.mean(axis=1), "RefDInt_pool1": VALUES[:, 0] + 1}
    )


def spectronaut():
    precursors = columns("[{1}] {0}.PG.NrOfPrecursorsIdentified", VALUES // 1e5)
    return table(
        {"PG.Genes": SYMBOLS, "PG.ProteinGroups": IDS}
        | precursors
        | columns("[{1}] {0}.PG.Quantity")
    )


def maxquant():
    return table(
        {"Protein IDs": IDS} | columns("iBAQ {}", VALUES / 4) | columns("LFQ intensity {}")
    )


def perseus(values=VALUES):
    return lines(
        [*RUNS, "Reverse", "Score", "Organism", "Protein"],
        ["#!{Type}E", *"E" * 25, *"CNTT"],
        ["#!{C:Diet}fat", *DIETS[1:]],
        ["#!{N:Age}0", *range(1, 26)],
        *([*row, "", 2e6, "human", name] for row, name in zip(values, IDS, strict=True)),
    )


def olink():
    return lines(
        ["Project", "NPX Manager"],
        ["Assay", *SYMBOLS, "Inc Ctrl 1", "Plate ID", "QC Deviation from median"],
        ["Uniprot ID", *IDS],
        ["OlinkID", *(f"OID0{i}" for i in range(7))],
        *([run, *row, 5, "p1", 0.01] for run, row in zip(RUNS, VALUES.T, strict=True)),
        ["Max LOD", *VALUES[:, 0]],
        ["LLOQ", *VALUES[:, 1]],
        ["PlateLOD", *VALUES[:, 2]],
    )


def mztab():
    assays = [f"assay[{i + 1}]" for i in range(26)]
    return lines(
        ["COM", "simulated"],
        ["MTD", "mzTab-version", "2.0.0-M"],
        *(["MTD", assay, run] for assay, run in zip(assays, RUNS, strict=True)),
        *(["MTD", f"study_variable[{i + 1}]", DIETS[i]] for i in range(2)),
        *(
            ["MTD", f"study_variable[{i + 1}]-assay_refs", " | ".join(assays[i::2])]
            for i in range(2)
        ),
        [
            "SMH",
            "SML_ID",
            "chemical_name",
            *(f"abundance_{a}" for a in assays),
            "abundance_study_variable[1]",
        ],
        *(["SML", i, IDS[i], *row, row.mean()] for i, row in enumerate(VALUES)),
        ["SFH", "SMF_ID"],
        ["SMF", 1],
    )


def mwtab():
    return lines(
        ["#METABOLOMICS WORKBENCH"],
        *(
            [
                "SUBJECT_SAMPLE_FACTORS  ",
                "-",
                run,
                f"Diet:{diet} | Organ:liver",
                f"Cage={i % 3}; Weight={i}",
            ]
            for i, (run, diet) in reversed(list(enumerate(zip(RUNS, DIETS, strict=True))))
        ),
        ["NMR_METABOLITE_DATA_START"],
        ["Samples", *RUNS],
        *([name, *row] for name, row in zip(IDS, VALUES, strict=True)),
        ["NMR_METABOLITE_DATA_END"],
        ["#END"],
    )


WRITERS = [diann, fragpipe, fragpipe_tmt, spectronaut, maxquant, perseus, olink, mztab, mwtab]


@pytest.fixture
def saved(tmp_path):
    def save(text):
        (tmp_path / "export.txt").write_text(text, encoding="utf-8")
        return tmp_path / "export.txt"

    return save


@pytest.mark.parametrize("write", WRITERS)
def test_the_values_are_read_and_lead_to_named_genes(saved, write):
    path = saved(write())
    matrix = read(Recipe.of(files=path))
    np.testing.assert_array_equal(matrix.values, VALUES.T)
    assert all(run in sample for run, sample in zip(RUNS, matrix.samples, strict=True))
    assert list(thp.load(path, one_group=True).gene_info().symbol) == SYMBOLS


@pytest.mark.parametrize("write", [perseus, mztab, mwtab])
def test_the_groups_come_from_the_file(saved, write):
    data = thp.load(saved(write()))
    assert list(data.samples["lean"]) == RUNS[1::2]
    np.testing.assert_allclose(data.groups["lean"], np.log2(VALUES.T[1::2] + 1))


@pytest.mark.parametrize("title", ["Reverse", "Decoy"])
@pytest.mark.parametrize(
    ("roles", "kept"), [({}, IDS[2:]), ({"Gene names": "gene name"}, SYMBOLS[2:])]
)
def test_flags_go_by_row_whatever_names_the_rows(saved, title, roles, kept):
    names = {"Protein IDs": IDS, "Gene names": ["", SYMBOLS[2], *SYMBOLS[2:]]}
    flags = {title: ["+", *[""] * 5], "Potential contaminant": ["", "+", *[""] * 4]}
    data = thp.load(
        saved(table(names | columns("LFQ intensity {}") | flags)), one_group=True, roles=roles
    )
    assert data.genes == kept
    np.testing.assert_allclose(data.groups["all samples"], np.log2(VALUES[2:].T + 1))


def test_a_protein_that_one_of_several_files_flags_is_set_aside():
    first = table({"Protein IDs": IDS, "Reverse": ["+", *[""] * 5]} | columns("LFQ intensity a{}"))
    second = table(
        {"Protein IDs": IDS[::-1], "Reverse": ["+", *[""] * 5]}
        | columns("LFQ intensity b{}", VALUES + 9)
    )
    assert thp.load([file(first, "a.txt"), file(second, "b.txt")]).genes == IDS[1:-1]


def test_mztab_decoys_and_dummy_rows_are_set_aside(saved):
    marks = [(1, "single_protein"), (0, "protein_details"), *[(0, "single_protein")] * 4]
    assays = [f"protein_abundance_assay[{i + 1}]" for i in range(26)]
    text = lines(
        ["MTD", "mzTab-version", "1.0.0"],
        [
            "PRH",
            "accession",
            *assays,
            "opt_global_cv_PRIDE:0000303_decoy_hit",
            "opt_global_result_type",
        ],
        *(["PRT", name, *row, *mark] for name, row, mark in zip(IDS, VALUES, marks, strict=True)),
    )
    assert thp.load(saved(text), one_group=True).genes == IDS[2:]


def test_logged_intensities_are_not_logged_again(saved):
    data = thp.load(saved(perseus(np.log2(VALUES))))
    np.testing.assert_allclose(data.groups["fat"], np.log2(VALUES.T[::2]))


@pytest.mark.parametrize(
    ("write", "measure", "values", "units"),
    [
        (fragpipe, "intensity", 2 * VALUES, "intensities"),
        (fragpipe, "Spectral Count", VALUES // 1e5, "counts"),
        (maxquant, "iBAQ", VALUES / 4, "intensities"),
    ],
)
def test_another_measure(saved, write, measure, values, units):
    matrix = read(Recipe.of(files=saved(write()), measure=measure))
    np.testing.assert_array_equal(matrix.values, values.T)
    assert (matrix.units, matrix.layout.measure.lower()) == (units, measure.lower())


def test_a_measure_is_refused_where_there_is_only_one(saved):
    with pytest.raises(thp.DataError, match="one measure"):
        read(Recipe.of(files=saved(diann()), measure="iBAQ"))


def test_an_unknown_measure_lists_those_of_the_file(saved):
    with pytest.raises(Question) as question:
        read(Recipe.of(files=saved(maxquant()), measure="FPKM"))
    assert question.value.choices == ["LFQ intensity", "iBAQ"]


@pytest.mark.parametrize("title", ["liver3", "liver3 MaxLFQ Intensity"])
def test_roles_override_the_format(saved, title):
    matrix = read(Recipe.of(files=saved(fragpipe()), roles={title: "ignored", "Gene": "gene name"}))
    assert (matrix.genes, matrix.samples) == (SYMBOLS, RUNS[:3] + RUNS[4:])
    np.testing.assert_array_equal(matrix.values, np.delete(VALUES.T, 3, axis=0))


@pytest.mark.parametrize(
    ("titles", "instead"),
    [
        (["Run", "Protein.Group", "Precursor.Id", "PG.MaxLFQ"], "pg_matrix"),
        (["Spectrum", "Peptide", "Protein", "Intensity"], "combined_protein"),
        (["R.FileName", "PG.ProteinGroups", "EG.PrecursorId", "FG.Quantity"], "Run Pivot"),
        (["Sequence", "Proteins", "Raw file", "Intensity"], "proteinGroups"),
    ],
)
def test_peptide_tables_say_what_to_export(saved, titles, instead):
    with pytest.raises(thp.DataError, match=instead):
        thp.load(saved(lines(titles, *[["a", "b", "c", 1.5]] * 5)))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (mwtab().split("NMR_METABOLITE_DATA_END")[0], "cut short"),
        (mwtab().replace("DATA_START", "RESULTS_FILE"), "results file"),
        (mztab().replace("abundance_assay", "opt_assay"), "complete quantification"),
    ],
    ids=["cut", "no block", "no assays"],
)
def test_files_without_a_whole_matrix(saved, text, message):
    with pytest.raises(thp.DataError, match=message):
        thp.load(saved(text))


def test_an_unnamed_row_of_sums_is_no_protein():
    with_sums = np.vstack([VALUES, VALUES.sum(axis=0)])
    names = {"Master": ["Master Protein"] * 6 + ["Total"], "Accession": [*IDS, ""]}
    data = thp.load(file(table(names | columns("Abundance: F{1}: Sample", with_sums))))
    assert sorted(data.genes) == sorted(IDS)
    assert any("sum of the genes" in notice for notice in data.notices)


@pytest.mark.parametrize("form", ["({})", "{}-"])
def test_negatives_as_in_a_ledger_are_named_as_the_cause(form):
    ratios = (np.log2(VALUES) - 24).round(2)
    written = np.array([[form.format(-x) if x < 0 else x for x in row] for row in ratios])
    with pytest.raises(thp.DataError, match=r"negative numbers as .*minus sign"):
        thp.load(file(table({"Gene": SYMBOLS} | columns("{} Log Ratio", written))))


def test_maxquants_experiments_give_their_conditions_as_written(saved):
    runs = ["WT 1", "WT 2", "WT 3", "WT/heat rep1", "WT/heat rep2", "WT/heat rep3"]
    intensities = {f"LFQ intensity {run}": VALUES[:, i] for i, run in enumerate(runs)}
    data = thp.load(saved(table({"Protein IDs": IDS} | intensities)))
    assert data.sizes == {"WT": 3, "WT/heat": 3}

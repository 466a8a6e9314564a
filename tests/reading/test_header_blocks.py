"""Blocks of annotation around the values, and several measures for each sample. All simulated."""

import numpy as np
import pytest

import thp_core as thp
from thp_core.data.recipe import Recipe
from thp_core.preparing.loading import read

GENES = ["TP53", "EGFR", "MYC", "KRAS", "PTEN", "BRCA1", "CDH1", "VIM", "ESR1", "ERBB2"]
SEQ_IDS = [f"{10000 + 7 * i}-{i + 2}" for i in range(10)]
SIZES = [6, 24]


def simulated(n):
    """Returns the samples' names, and their values with genes in rows."""
    values = np.random.default_rng(n).lognormal(7, 0.5, (len(GENES), n)).round(1)
    return [f"P{i + 1}" for i in range(n)], values


@pytest.fixture
def saved(tmp_path):
    def save(rows, name="values.txt"):
        text = "".join("\t".join(map(str, row)) + "\n" for row in rows)
        (tmp_path / name).write_text(text, encoding="utf-8")
        return tmp_path / name

    return save


def ncounter(samples, values, ids=None):
    n = len(samples)
    return [
        ["File Attributes"],
        ["File name", "", "", *(f"run_{name}.RCC" for name in samples)],
        ["Sample ID", "", "", *(ids or samples)],
        ["Lane Attributes"],
        ["Lane ID", "", "", *range(1, n + 1)],
        ["FOV Count", "", "", *[555] * n],
        ["Code Class", "Name", "Accession"],
        *(["Endogenous", gene, f"NM_{i}", *values[i]] for i, gene in enumerate(GENES)),
    ]


def titled_throughout(samples, values):
    rows = ncounter(samples, values)
    rows[6] += [f"lane {i}" for i in range(len(samples))]
    return rows


def with_totals_beside_the_titles(samples, values):
    rows = ncounter(samples, values)
    rows[6] += [14000 + i for i in range(len(samples))]
    return rows


def with_notes_at_the_right(samples, values):
    rows = ncounter(samples, values)
    rows[6] += [*[""] * len(samples), "Notes"]
    return rows[:7] + [[*row, "checked"] for row in rows[7:]]


def adat(samples, values):
    side = ["PlateId", "PlatePosition", "SampleId", "SampleType", "NormScale_20"]
    gap = [""] * len(side)
    return [
        ["^HEADER"],
        *([f"!Step{i}", "Raw RFU, Hyb Normalization, plateScale, 0.5, 1"] for i in range(70)),
        ["^ROW_DATA"],
        ["!Name", *side],
        ["^TABLE_BEGIN"],
        [*gap, "SeqId", *SEQ_IDS],
        [*gap, "EntrezGeneSymbol", *GENES],
        [*gap, "Type", *["Protein"] * len(GENES)],
        *([*gap, f"Cal_Set_{i}", *[1.01] * len(GENES)] for i in range(30)),
        side,
        *(["A", f"W{i}", name, "Sample", 1.1, "", *values[:, i]] for i, name in enumerate(samples)),
    ]


def metabolon(samples, values):
    return [
        ["", "", "SAMPLE NAME", *samples],
        ["", "", "RUN DAY", *(i % 3 for i in range(len(samples)))],
        ["BIOCHEMICAL", "MASS", "Group", *["lean", "obese"] * (len(samples) // 2)],
        *([gene, 100.5 + i, "HMDB1", *values[i]] for i, gene in enumerate(GENES)),
    ]


def cptac(samples, values):
    tags = ("Unshared Log Ratio", "Log Ratio")
    return [
        ["Gene", *(f"{name} {tag}" for name in samples for tag in tags), "NCBIGeneID"],
        ["StdDev", *[0.5] * 2 * len(samples), ""],
        *([gene, *np.c_[values[i] + 1, values[i]].ravel(), i] for i, gene in enumerate(GENES)),
    ]


@pytest.mark.parametrize("n", SIZES)
@pytest.mark.parametrize(
    "write",
    [
        ncounter,
        titled_throughout,
        with_totals_beside_the_titles,
        with_notes_at_the_right,
        adat,
        metabolon,
        cptac,
    ],
)
def test_only_the_values_are_read_as_values(saved, write, n):
    samples, values = simulated(n)
    matrix = read(Recipe.of(files=saved(write(samples, values))))
    assert (matrix.samples, matrix.genes) == (samples, GENES)
    np.testing.assert_array_equal(matrix.values, values.T)


def test_the_label_file_or_the_user_chooses_the_row_of_names(saved):
    samples, values = simulated(6)
    files = [f"run_{name}.RCC" for name in samples]
    path = saved(ncounter(samples, values))
    labels = saved([["file", "group"], *zip(files, "aaabbb", strict=True)], "labels.txt")
    assert read(Recipe.of(files=path, labels=labels)).samples == files
    matrix = read(Recipe.of(files=path, roles={"File name": "sample name", "Lane ID": "ignored"}))
    assert matrix.samples == files
    assert list(matrix.sample_info) == ["Sample ID", "FOV Count"]
    assert [line.title for line in matrix.layout.rows[:2]] == ["Sample ID", "Lane ID"]
    assert read(Recipe.of(files=saved(ncounter(samples, values, ["x"] * 6)))).samples == files


def test_probes_that_the_file_calls_controls_are_set_aside(saved):
    samples, values = simulated(24)
    rows = [*ncounter(samples, values), ["Ligation", "LIG_POS_A", "x", *values[0] + 1]]
    data = thp.load(saved(rows), one_group=True)
    assert data.genes == GENES
    assert any("control probes" in notice and "LIG_POS_A" in notice for notice in data.notices)


def test_a_first_gene_without_values_is_no_header(saved):
    samples, values = simulated(6)
    rows = [["", "", *samples], ["AKT1", "a gene", *[""] * 6]]
    rows += [[gene, f"the {gene} gene", *values[i]] for i, gene in enumerate(GENES)]
    assert read(Recipe.of(files=saved(rows))).genes == ["AKT1", *GENES]


@pytest.mark.parametrize("n", SIZES)
@pytest.mark.parametrize("logged", [False, True])
def test_scale_factors_beside_numbered_analytes_are_no_genes(saved, n, logged):
    samples, values = simulated(n)
    values = np.log10(values) if logged else values
    analytes = ["seq." + name.replace("-", ".") for name in SEQ_IDS]
    factors = np.random.default_rng(0).uniform(0.7, 1.3, (n, 3))
    rows = [["SampleId", "HybControlNormScale", "NormScale_20", "NormScale_0_5", *analytes, "Age"]]
    rows += [[name, *factors[i], *values[:, i], 40 + i] for i, name in enumerate(samples)]
    rows = [[*row, *(f"{word}{bool(i)}" for word in "abcdef")] for i, row in enumerate(rows)]
    matrix = read(Recipe.of(files=saved(rows)))
    assert (matrix.samples, matrix.genes) == (samples, analytes)


def test_named_metabolites_before_numbered_ones_stay(saved):
    samples, values = simulated(24)
    names = ["glucose", "lactate", "alanine", *(f"X-{11000 + i}" for i in range(7))]
    rows = [["Sample", *names], *([name, *values[:, i]] for i, name in enumerate(samples))]
    assert read(Recipe.of(files=saved(rows))).genes == names


def test_log_ratios_alone_are_samples_and_not_statistics(saved):
    _, values = simulated(6)
    samples = ["A2-A0CM", "BH-A18U", "AO-A12D.1", "C8-A131", "E2-A154", "Pool"]
    rows = [["Gene", *(f"{name} Log Ratio" for name in samples)]]
    rows += [[gene, *np.log2(values[i] / 1000)] for i, gene in enumerate(GENES)]
    assert len(read(Recipe.of(files=saved(rows))).samples) == 6


@pytest.mark.parametrize(
    ("form", "name"),
    [
        ("{measure}: F{i}: Sample, {group}", "F{i}"),
        ("{measure}: F1: {channel}, Sample, n/a, {group}", "F1: {channel}"),
        ("{bare} F1 {channel} Sample {group}", "F1 {channel}"),
    ],
)
def test_proteome_discoverers_titles_give_measure_sample_and_group(saved, form, name):
    _, values = simulated(6)
    channels = ["126", "127N", "127C", "128N", "128C", "129N"]
    groups = ["lean", "obese"] * 3
    parts = [{"i": i + 1, "channel": channels[i], "group": groups[i]} for i in range(6)]
    titles = [
        form.format(measure=measure, bare=measure.replace("(", "").replace(")", ""), **part)
        for measure in ("Abundances Count", "Abundance", "Abundances (Normalized)")
        for part in parts
    ]
    rows = [["Accession", "# PSMs", "Abundance Ratio: (lean) / (obese)", *titles]]
    rows += [[f"P0463{i}", 9, 1.2, *[3] * 6, *row + 1, *row] for i, row in enumerate(values)]
    matrix = read(Recipe.of(files=saved(rows)))
    assert matrix.samples == [name.format(**part) for part in parts]
    assert matrix.sample_info[matrix.group_columns[0]] == groups
    np.testing.assert_array_equal(matrix.values, values.T)
    raw = read(Recipe.of(files=saved(rows), measure="Abundance"))
    np.testing.assert_array_equal(raw.values, values.T + 1)


def test_what_a_search_says_of_each_protein_is_no_sample(saved):
    samples, values = simulated(6)
    facts = ["Coverage [%]", "# Peptides", "MW [kDa]", "Abundance Ratio: (a) / (b)"]
    rows = [["Gene Symbol", *facts, *samples]]
    rows += [[gene, *values[i, :4], *values[i]] for i, gene in enumerate(GENES)]
    assert read(Recipe.of(files=saved(rows))).samples == samples


def test_a_block_with_nothing_under_it_is_refused(saved):
    with pytest.raises(thp.DataError, match="no rows of data"):
        read(Recipe.of(files=saved(ncounter(*simulated(6))[:7])))


@pytest.mark.parametrize("note", ["", "as diagnosed"])
def test_rows_of_labels_under_an_ordinary_header_are_no_block(saved, note):
    samples, values = simulated(6)
    rows = [["Gene", "Description", *samples], ["sex", "", *"MFMFMF"], ["stage", "", *"aabbcc"]]
    rows += [["group", note, *"aaabbb"]]
    rows += [[gene, f"the {gene} gene", *values[i]] for i, gene in enumerate(GENES)]
    matrix = read(Recipe.of(files=saved(rows)))
    assert (matrix.samples, matrix.genes) == (samples, GENES)


def test_an_ncounter_sheet_in_another_order_never_gives_lanes_as_genes(saved):
    samples, values = simulated(6)
    rows = [row + [""] * (9 - len(row)) for row in ncounter(samples, values)]

    def in_order(*order):
        path = saved([[row[j] for j in order] for row in rows])
        return thp.load(path, assign=dict.fromkeys(samples, "all"))

    assert sorted(in_order(0, 2, 3, 4, 5, 6, 7, 8, 1).genes) == sorted(GENES)
    with pytest.raises(thp.DataError, match=r"row 7 .*Move them before the first sample"):
        in_order(0, 1, 3, 2, 4, 5, 6, 7, 8)

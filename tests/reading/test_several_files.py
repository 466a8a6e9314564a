"""Long reports, RCC files, parts of one table and 10x runs: what is joined, and what is said."""

import numpy as np
import pandas as pd
import pytest

import thp_core as thp
from tests.helpers import ROOT, file
from tests.reading.liver_files import COUNTS, matrix_of, said, tenx, zipped

RCC = sorted((ROOT / "tests/cases/nanostring_rcc_files/rcc").iterdir())


def test_spectronauts_long_report_gives_each_protein_once():
    rows = [
        (condition, run, protein, f"gene of {protein}", value, f"_PEP{n}_.2", value / (n + 2))
        for (run, column), condition in zip(COUNTS.items(), "AAABBB", strict=True)
        for protein, value in (column * 100.5 + 50).items()
        for n in range(3)
    ]
    titles = (
        "R.Condition R.FileName PG.ProteinGroups PG.Genes PG.Quantity EG.PrecursorId FG.Quantity"
    )
    report = pd.DataFrame(rows, columns=titles.split()).sample(frac=1, random_state=0)
    matrix = matrix_of(file(report, "report.tsv", sep="\t", index=False))
    found = pd.DataFrame(matrix.values.T, matrix.genes, matrix.samples)
    np.testing.assert_allclose(found.loc[COUNTS.index, COUNTS.columns], COUNTS * 100.5 + 50)
    assert dict(zip(matrix.samples, matrix.sample_info["R.Condition"], strict=True)) == dict(
        zip(COUNTS, "AAABBB", strict=True)
    )
    roles = {column.title: column.role for column in matrix.layout.columns}
    assert roles["PG.Genes"] == "gene annotation" and roles["PG.Quantity"] == "measurement"


def test_parts_are_joined_by_the_samples_names():
    first, second = COUNTS[:5], COUNTS[5:].iloc[:, :0:-1]  # reversed, and without one sample
    matrix = matrix_of([file(first, "a.csv"), file(second, "b.csv")])
    assert (matrix.genes, matrix.samples) == (list(COUNTS.index), list(COUNTS.columns[1:]))
    np.testing.assert_array_equal(matrix.values.T, COUNTS.iloc[:, 1:])
    assert f"not every file has: {COUNTS.columns[0]}" in said(matrix)


def test_groups_whose_samples_share_names_are_no_parts():
    matrix = matrix_of([file(COUNTS, "sick.csv"), file(COUNTS[1:] + 1, "well.csv")])
    assert matrix.values.shape == (12, len(COUNTS) - 1)


def test_a_raw_run_is_never_dropped_without_a_word():
    both = tenx("a/outs/filtered_feature_bc_matrix/") | tenx("a/outs/raw_feature_bc_matrix/")
    matrix = matrix_of(zipped(both | tenx("b/outs/raw_feature_bc_matrix/")))
    assert matrix.sample_info["file"] == ["a"] * 6 + ["b"] * 6
    assert "raw one beside it, of: a." in said(matrix) and "empty droplets: b." in said(matrix)
    assert matrix.layout.cells[1][-5:] == [str(n) for n in COUNTS.iloc[0, :5]]


def test_rcc_files_give_their_counts_and_flag_the_controls():
    matrix = matrix_of(RCC[:3])
    assert matrix.values[0, matrix.genes.index("GAPDH")] == 384
    assert sum(map(bool, matrix.flags)) == 14 and matrix.sample_info["Sample ID"][0] == "S01"
    text = RCC[0].read_text("utf-8")
    for damaged in (text[: text.index("CDH2")], text.replace(",384", ",many")):
        with pytest.raises(thp.DataError, match="Code_Summary"):
            matrix_of([file(damaged, "x.RCC"), *RCC[1:3]])

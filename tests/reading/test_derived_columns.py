"""Columns that were computed from the samples, or describe genes, are no samples.

All values are simulated.
"""

import re

import numpy as np
import pandas as pd
import pytest

from tests.helpers import file
from tests.reading.role_tables import COUNTS, LOGS, measures
from thp_core.data.recipe import Recipe
from thp_core.preparing.loading import read

RUNS = [f"SRR10{i}" for i in range(8)]
RAW = (COUNTS.iloc[:, :8] * [1, 3, 2, 1, 4, 2, 1, 5]).set_axis(RUNS, axis=1)
SCALED = RAW / RAW.sum() * RAW.sum().mean()


def matrix_of(content, **options):
    return read(Recipe.of(files=file(content), **options))


def assert_reads(matrix, frame):
    assert sorted(matrix.samples) == sorted(frame.columns)
    np.testing.assert_allclose(matrix.values.T, frame.loc[matrix.genes, matrix.samples])


@pytest.mark.parametrize("how", ["mean", "sum", "median"])
@pytest.mark.parametrize("samples", [RAW, LOGS.iloc[:, :8]], ids=["counts", "logs"])
def test_a_summary_of_some_samples_is_known_under_a_sample_s_title(how, samples):
    frame = samples.assign(
        SRR200=samples.iloc[:, [0, 3, 6]].agg(how, axis=1).round(2),
        SRR201=samples.iloc[:, [1, 2, 4, 5, 7]].agg(how, axis=1).round(2),
    )
    matrix = matrix_of(frame.sample(frac=1, axis=1, random_state=1))
    assert_reads(matrix, samples)
    assert any(f"{how} of" in notice.sentence for notice in matrix.notices)


def test_means_of_pairs_and_of_all_beside_copies():
    frame = RAW.join(SCALED.round().add_prefix("n."))
    for i, title in enumerate("ABCD"):
        frame[title] = SCALED.iloc[:, 2 * i : 2 * i + 2].mean(axis=1).round()
    assert_reads(matrix_of(frame.assign(overall=SCALED.mean(axis=1))), RAW)


def test_means_of_normalised_values_beside_raw_counts():
    means = {"A": SCALED.iloc[:, :4].mean(axis=1), "B": SCALED.iloc[:, 4:].mean(axis=1)}
    assert_reads(matrix_of(RAW.assign(**means).round(2)), RAW)


def test_a_mean_that_the_user_calls_a_measurement_stays():
    frame = RAW.assign(pool=RAW.iloc[:, :3].mean(axis=1))
    assert_reads(matrix_of(frame, roles={"pool": "measurement"}), frame)


@pytest.mark.parametrize("copy", [SCALED.round(), np.log2(SCALED + 1).round(3)])
def test_the_raw_set_is_taken_and_its_copy_can_be_chosen(copy):
    frame = measures("{tag}.{s}", a=copy, bb=RAW)
    assert_reads(matrix_of(frame), RAW)
    assert_reads(matrix_of(frame, measure="a"), copy)


def test_copies_whose_titles_tell_nothing():
    copy = SCALED.round().set_axis([f"lib{i}" for i in range(8)], axis=1)
    assert_reads(matrix_of(copy.join(RAW)), RAW)


def test_replicate_numbers_are_no_measures():
    frame = measures("{s}_{tag}", count=COUNTS, FPKM=LOGS)
    frame["wt_spread_FPKM"] = LOGS.iloc[:, :11].std(axis=1)
    matrix = matrix_of(frame)
    assert_reads(matrix, COUNTS)
    assert sorted(matrix.layout.measures) == ["FPKM", "count"]


def test_text_among_the_numbers_of_an_annotation():
    frame = RAW.assign(scaffold=[*range(1, 18), "X"] * 2)
    matrix = matrix_of(frame)
    assert_reads(matrix, RAW)
    assert matrix.gene_info["scaffold"][16:18] == ["17", "X"]


def test_many_ids_of_another_kind_at_the_end_raise_no_doubt():
    ids = [f"ENSG{i:011}" for i in range(400)] + [f"LRG_{i}" for i in range(1, 9)]
    values = np.random.default_rng(0).poisson(50, (len(ids), 8))
    matrix = matrix_of(pd.DataFrame(values, ids, RUNS))
    assert matrix.genes == ids
    assert not any("LRG" in notice.sentence for notice in matrix.notices)


@pytest.mark.parametrize(
    ("names", "title"),
    [
        (["Protein IDs", "Gene names"], "LFQ intensity {}"),
        (["Protein ID", "Entry Name"], "{} MaxLFQ Intensity"),
        (["PG.ProteinGroups", "PG.Genes"], "[1] {}.PG.Quantity"),
    ],
)
def test_titles_as_r_rewrites_them_are_the_same_titles(names, title):
    frame = RAW.rename(columns=title.format).reset_index(drop=True)
    for name in names:
        frame[name] = RAW.index
    frame["Razor + unique peptides"] = np.arange(len(frame))
    dotted = frame.rename(columns=lambda name: re.sub(r"\W", ".", re.sub(r"^\[", "X[", name)))
    before, after = (matrix_of(table.to_csv(index=False)) for table in (frame, dotted))
    assert [name.replace(" ", ".") for name in before.samples] == after.samples
    assert (after.genes, after.units) == (list(RAW.index), "intensities")
    np.testing.assert_array_equal(after.values.T, RAW)


def test_maxquant_s_titles_in_lower_case_with_underscores():
    frame = RAW.add_prefix("lfq_intensity_").rename_axis("protein_ids")
    matrix = matrix_of(frame.assign(reverse=["+"] + [""] * 35))
    np.testing.assert_array_equal(matrix.values.T, RAW)
    assert [bool(flag) for flag in matrix.flags] == [True] + [False] * 35


@pytest.mark.parametrize("seed", range(5))
def test_low_counts_that_agree_by_chance_are_samples(seed):
    counts = np.random.default_rng(seed).poisson(0.5, (12, 24))
    frame = pd.DataFrame(counts, COUNTS.index[:12], [f"SRR1{i:02}" for i in range(24)])
    assert_reads(matrix_of(frame), frame)

"""Objects of Bioconductor and Seurat, which R wrote from simulated values (tests/data/r/make.R)."""

import gzip
import lzma
from contextlib import suppress
from random import Random

import numpy as np
import pandas as pd
import pytest
import rdata

import thp_core as thp
from scripts.mutations import mutated
from tests.helpers import ROOT, file
from tests.reading.liver_files import assert_is, matrix_of, said
from thp_core.support.errors import Question

FOLDER = ROOT / "tests/data/r"
SAMPLES = [f"S{j}" for j in range(1, 7)]
COUNTS = pd.DataFrame(
    np.add.outer(100 * np.arange(1, 6), np.arange(1, 7)), [f"G{i}" for i in range(1, 6)], SAMPLES
)
DIET = ["lean", "fat", "lean", "", "fat", "fat"]


def saved(name):
    return file((FOLDER / name).read_bytes(), name)


def labels(matrix, column):
    by_sample = dict(zip(matrix.samples, matrix.sample_info[column], strict=True))
    return [by_sample[sample] for sample in SAMPLES]


@pytest.mark.parametrize("name", ["summarized.rds", "reference_assays.rds"])
def test_a_summarized_experiment_with_every_kind_of_column(name):
    matrix = matrix_of(saved(name))
    assert_is(matrix, COUNTS)
    assert matrix.sample_info == {
        "diet": DIET,
        "fasted": ["", *["TRUE"] * 5],
        "age": ["31", "32", "33", "34", "35", ""],
        "day": [f"2020-01-0{day}" for day in range(1, 7)],
    }
    assert matrix.gene_info == {"symbol": list("abcde")}
    assert "the columns nested of" in said(matrix)
    assert "The values are counts. The measure option chooses another: tpm." in said(matrix)


def test_choosing_an_assay():
    assert_is(matrix_of(saved("summarized.rds"), measure="TPM"), COUNTS / 2)
    with pytest.raises(Question, match=r"no measure 'vst'.*'counts', 'tpm'"):
        matrix_of(saved("summarized.rds"), measure="vst")


def test_a_delayed_assay_is_refused_and_the_others_are_read():
    with pytest.raises(thp.DataError, match=r"DelayedMatrix.*as\.matrix"):
        matrix_of(saved("delayed.rds"))
    assert_is(matrix_of(saved("delayed.rds"), measure="tpm"), COUNTS / 2)


def test_the_split_layers_of_seurat_5_are_joined():
    matrix = matrix_of(saved("seurat_5.rds"))
    assert_is(matrix, COUNTS)
    assert labels(matrix, "diet") == DIET
    assert labels(matrix, "active.ident") == list("BBBTTT")
    assert "Joined the 2 layers" in said(matrix)
    assert_is(matrix_of(saved("seurat_5.rds"), measure="ADT/counts"), COUNTS[:3] * 2)


def test_several_objects_are_a_question():
    with pytest.raises(Question, match="'se', 'arrays'"):
        matrix_of(saved("two.RData"))
    with pytest.raises(Question, match=r"no object 'dds'.*'se', 'arrays'"):
        matrix_of(saved("two.RData"), sheet="dds")


def test_labels_are_joined_by_name_and_probes_name_the_rows():
    matrix = matrix_of(saved("two.RData"), sheet="arrays")
    assert_is(matrix, COUNTS)
    assert labels(matrix, "diet") == ["", *DIET[1:]]
    assert "has no row for 1 sample: S1" in said(matrix)


def test_a_sheet_with_numbers_is_no_second_matrix():
    matrix = matrix_of(saved("list.rds"))
    assert_is(matrix, COUNTS)
    assert labels(matrix, "diet") == DIET


def test_an_object_as_the_label_file_of_a_crowded_workspace():
    matrix = matrix_of(saved("crowded.RData"), labels=saved("seurat_5.rds"))
    assert_is(matrix, COUNTS)
    assert labels(matrix, "diet") == DIET


@pytest.mark.parametrize("name", ["summarized.rds", "seurat_5.rds", "list.rds"])
def test_damage_gives_a_data_error_or_nothing(name):
    content, random = gzip.decompress((FOLDER / name).read_bytes()), Random(name)
    for _ in range(15):
        with suppress(thp.DataError):
            matrix_of(file(mutated(content, random), name))


def test_the_counts_of_tximport_are_scaled_for_length():
    """Simulated: 30 genes switch to a longer transcript, and no gene changes in abundance."""
    folder = ROOT / "tests/cases/r_tximport_lengths"
    held = rdata.read_rds(folder / "txi.rds")
    counts, abundance, length = (
        np.asarray(held[part]) for part in ("counts", "abundance", "length")
    )
    scaled = abundance * length.mean(axis=1)[:, None]
    matrix = matrix_of(folder / "txi.rds")
    assert np.allclose(matrix.values.T, scaled * counts.sum(axis=0) / scaled.sum(axis=0))

    def passing(**options):
        data = thp.load(folder / "txi.rds", folder / "samples.csv", group="condition", **options)
        return (data.levels().q_value <= 0.05).sum()

    assert passing() <= 2
    assert passing(measure="counts") >= 25


def test_the_lengths_that_deseq2_keeps_are_used():
    """The fitted means of a simulated study stand in for the lengths."""
    original = ROOT / "tests/cases/r_deseq_local_fit/dds.rds"
    counts, lengths = (matrix_of(original, measure=name).values for name in ("counts", "mu"))
    content = lzma.decompress(original.read_bytes())
    content = content.replace(b"\0\0\0\x02mu", b"\0\0\0\x0bavgTxLength")
    scaled = counts / lengths * lengths.mean(axis=0)
    scaled *= (counts.sum(axis=1) / scaled.sum(axis=1))[:, None]
    assert np.allclose(matrix_of(file(gzip.compress(content), "dds.rds")).values, scaled)

"""Each reader honours or refuses the user's options, and copes with tables at the edge of its
format.
"""

import warnings

import numpy as np
import pytest

import thp_core as thp
from thp_core.data.recipe import Recipe
from thp_core.data.source import Source
from thp_core.preparing.loading import inspect, read

VALUES = ["lost"] * 4 + ["1.5", "2.5"]  # mostly the user's word for a gap
SOFT = "^SAMPLE = GSM{}\n!sample_table_begin\nID_REF\tSIGNAL\n{}!sample_table_end\n"
GENES = "".join(f"g{i}\t{value}\n" for i, value in enumerate(VALUES))


def source(text, name="data.txt"):
    return Source(name, text.encode())


def long_table(values):
    return "gene,sample,value\n" + "".join(
        f"g{i // 2},s{i % 2},{value}\n" for i, value in enumerate(values)
    )


@pytest.mark.parametrize(
    ("files", "shape", "gaps"),
    [
        (
            source(
                "gene,s1,s2,s3\n" + "".join(f"g{i},{v},{i}.2,{i}.7\n" for i, v in enumerate(VALUES))
            ),
            (3, 6),
            4,
        ),
        (source(long_table(VALUES)), (2, 3), 4),
        ([source("gene\tTPM\n" + GENES, name) for name in ("a.txt", "b.txt")], (2, 6), 8),
        (source(SOFT.format(1, GENES) + SOFT.format(2, GENES), "family.soft"), (2, 6), 8),
    ],
    ids=["wide", "long", "per sample", "soft"],
)
def test_a_column_mostly_of_the_users_word_for_a_gap_holds_numbers(files, shape, gaps):
    matrix = read(Recipe.of(files=files, missing=["lost"], genes_in="rows"))
    assert (matrix.values.shape, np.isnan(matrix.values).sum()) == (shape, gaps)


@pytest.mark.parametrize(
    "text",
    [
        "#1.2\n1\t2\nName\tDescription\ta\tb\ng\tx\t1\t2\n",
        "!Series_title\tx\n!series_matrix_table_begin\nID_REF\ta\tb\ng\t1\t2\n!series_matrix_table_end\n",
    ],
    ids=["gct", "geo"],
)
def test_a_measure_is_refused_where_the_format_has_one(text):
    assert read(Recipe.of(files=source(text))).samples == ["a", "b"]
    with pytest.raises(thp.DataError, match="'TPM' cannot be chosen"):
        read(Recipe.of(files=source(text), measure="TPM"))


def test_infinite_values_in_a_long_table_raise_no_warning():
    with warnings.catch_warnings(action="error"):
        matrix = read(Recipe.of(files=source(long_table(["Inf"] * 4 + [1, 2]))))
    assert np.isinf(matrix.values).sum() == 4


def test_an_empty_header_is_refused():
    with pytest.raises(thp.DataError, match="no header"):
        read(Recipe.of(files=source("#\n")))


def test_fragpipes_contaminants_and_decoys_are_set_aside():
    proteins = ["contam_sp|P0", "rev_sp|P1", "sp|P2", "sp|P3", "sp|P4|rev_HUMAN"]
    header = ["Protein", "Protein ID", "Entry Name", *(f"s{i} Intensity" for i in range(12))]
    values = np.random.default_rng(0).uniform(1e5, 1e6, (5, 12))
    body = [[protein, f"P{i}", f"E{i}", *map(str, values[i])] for i, protein in enumerate(proteins)]
    file = source("\n".join(map("\t".join, [header, *body])))
    data = thp.load(file, one_group=True)
    assert data.genes == ["P2", "P3", "P4"]
    assert "Set aside 2 genes that FragPipe marks as contaminant or decoy: P0, P1." in data.notices
    assert "FragPipe marks 2 rows" in inspect(Recipe.of(files=file))["notices"][-1]

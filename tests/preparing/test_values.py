"""Gaps written as words, codes, zeros or nothing, and whole numbers that are not counts.

All values are simulated.
"""

import numpy as np
import pandas as pd
import pytest

import thp_core as thp
from thp_core.data.recipe import Recipe
from thp_core.preparing.loading import inspect, read

LOGS = np.random.default_rng(1).normal(np.linspace(18, 26, 30)[:, None], 1, (30, 22)).round(3)
GENES = [f"ENSG{i:011}" for i in range(1, 900, 30)]
GAPS = np.zeros(LOGS.shape, bool)
GAPS[[0, 4, 4, 9, 17, 29], [3, 20, 21, 21, 8, 11]] = True


def text(values, gap=None, genes=GENES):
    frame = pd.DataFrame(values, pd.Index(genes, name="gene"), [f"m{i}" for i in range(22)])
    return (frame if gap is None else frame.astype(object).mask(GAPS, gap)).to_csv()


@pytest.fixture
def saved(tmp_path):
    def save(content):
        (tmp_path / "values.csv").write_text(content, encoding="utf-8")
        return tmp_path / "values.csv"

    return save


def values_of(path, **options):
    data = thp.load(path, one_group=True, **options)
    return next(iter(data.groups.values())).T, " ".join(data.notices)


@pytest.mark.parametrize(
    ("mark", "missing"),
    [
        (mark, None)
        for mark in (
            "< LLOQ",
            "BLQ",
            "No Ct",
            "not detected",
            "<0.05",
            "N/F",
            "-9999",
            "-99",
            "999",
        )
    ]
    + [("failed", ["Failed"]), ("-1", [-1]), ("40", "40.0")],
)
def test_marks_are_gaps_and_are_named(saved, mark, missing):
    recipe = Recipe.of(files=saved(text(LOGS, mark)), missing=missing)
    np.testing.assert_array_equal(read(recipe).values.T, np.where(GAPS, np.nan, LOGS))
    assert any("6 cells" in notice and mark in notice for notice in inspect(recipe)["notices"])


def test_an_unknown_word_is_refused(saved):
    with pytest.raises(thp.DataError, match="'failed'.*missing"):
        thp.load(saved(text(LOGS, "failed")))


@pytest.mark.parametrize(
    ("values", "number"), [(LOGS.round(), 999), (LOGS * 30, 999), ((LOGS - 22) * 150, -999)]
)
def test_nines_that_can_be_measurements_are_kept(saved, values, number):
    matrix = read(Recipe.of(files=saved(text(values, number))))
    assert (matrix.values.T[GAPS] == number).all()


@pytest.mark.parametrize("labels", [["<50", ">50"], ["male", "Undetermined"]])
def test_labels_are_not_marks(saved, labels):
    matrix = read(Recipe.of(files=saved(text(LOGS) + ",".join(["class", *labels * 11]))))
    assert matrix.sample_info["class"] == labels * 11


def trimmed(content):
    return "\n".join(line.rstrip(",") for line in content.splitlines())


def test_trimmed_rows_end_in_gaps(saved):
    matrix = read(Recipe.of(files=saved(trimmed(text(LOGS, "")))))
    np.testing.assert_array_equal(matrix.values.T, np.where(GAPS, np.nan, LOGS))
    assert any(notice.kind == "short_rows" for notice in matrix.notices)


@pytest.mark.parametrize(
    "content",
    [
        trimmed(text(LOGS, ""))[:-60],
        text(LOGS, "")[:-10],
        text(LOGS).replace(f",{LOGS[7, 2]},", ",", 1),
        text(LOGS, "").replace(f",{LOGS[2, 2]},", ",", 1),
    ],
    ids=["trimmed and cut", "cut", "a lost cell", "a lost cell where other rows are not trimmed"],
)
def test_rows_that_lost_values_are_refused(saved, content):
    with pytest.raises(thp.DataError, match="cut short"):
        read(Recipe.of(files=saved(content)))


@pytest.mark.parametrize(
    ("values", "zeros", "are_gaps"),
    [
        (LOGS, "auto", True),
        (LOGS * 0.30103, "auto", True),
        (np.exp2(LOGS), "auto", True),
        (LOGS, "measured", False),
        (abs(LOGS - 18), "auto", False),
        (abs(LOGS - 18), "missing", True),
        (LOGS - 22, "auto", False),
    ],
)
def test_zeros(saved, values, zeros, are_gaps):
    loaded, notices = values_of(saved(text(values, 0)), zeros=zeros)
    np.testing.assert_allclose(loaded[~GAPS], values[~GAPS])
    assert list(loaded[GAPS] != 0) == [are_gaps] * 6
    assert ("6 zeros as missing" in notices) == are_gaps


def test_zeros_a_little_apart_are_kept_with_a_warning(saved):
    loaded, notices = values_of(saved(text(LOGS - 12, 0)))
    assert not loaded[GAPS].any() and "set zeros to missing" in notices


@pytest.mark.parametrize(
    ("shift", "genes", "are_counts"),
    [
        (-14, [f"PC({i}:1)" for i in range(30, 60)], False),
        (-4, [f"peak {i}" for i in range(30)], False),
        (3, GENES, False),
        (-4, GENES, True),
        (-14, [f"contig {i}" for i in range(30)], True),
    ],
)
def test_whole_numbers(saved, shift, genes, are_counts):
    whole = np.exp2(LOGS + shift).round()
    path = saved(text(whole, genes=genes))
    per_million = whole / whole.sum(axis=0) * 1e6
    np.testing.assert_allclose(
        values_of(path, normalise="total" if are_counts else "auto")[0],
        np.log2((per_million if are_counts else whole) + 1),
    )
    np.testing.assert_allclose(
        values_of(path, transform="log2-cpm", normalise="total")[0], np.log2(per_million + 1)
    )


@pytest.mark.parametrize(
    "titles", [["LFQ intensity {}"], ["{}_iBAQ"], ["{}.Peak.Area"], ["{} intensity", "{} CV"]]
)
def test_whole_numbers_titled_as_intensities_are_not_counts(saved, titles):
    whole = np.round(2 ** (LOGS - 14))
    measures = (whole, np.random.default_rng(0).random(whole.shape))
    columns = {
        title.format(f"m{i}"): x[:, i]
        for title, x in zip(titles, measures, strict=False)
        for i in range(22)
    }
    values, notices = values_of(saved(pd.DataFrame(columns, pd.Index(GENES, name="gene")).to_csv()))
    np.testing.assert_allclose(values, np.log2(whole + 1))
    assert "their titles say so" in notices
    assert "raw counts" in values_of(saved(text(whole)))[1]

import pandas as pd
import pytest

import thp_core as thp
from tests.helpers import assert_holds, file, noticed, table, transposed
from thp_core.reading.sample_ids import match_ids

CLEAN = table()
MATRIX, LABELS = transposed(CLEAN)


@pytest.mark.parametrize(
    ("in_matrix", "in_labels"),
    [
        ("s{}", "S{}"),
        ("s{}", "s{}fb"),
        ("s{}RNA", "S{}"),
        ("X{}.a.b", "{}-a b"),
        ("/runs/{}x.sorted.bam", "{}x"),
        ("C:\\runs\\s{}.CEL.gz", "s{}"),
        ("star/s{}/Aligned.out.bam", "s{}"),
        ("TCGA.AB.00{}.01A.11R", "TCGA-AB-00{}"),
        ("TCGA-AB-00{}-01", "TCGA-AB-00{}-01A-11R"),
    ],
)
def test_labels_join_by_id_not_by_order(in_matrix, in_labels):
    matrix = MATRIX.rename(columns=lambda name: in_matrix.format(name[1:]))
    labels = LABELS.rename(lambda name: in_labels.format(name[1:])).sample(frac=1, random_state=0)
    data = thp.load(file(matrix), file(labels))
    assert_holds(data, CLEAN)
    assert noticed(data, "Matched 50 of 50")


@pytest.mark.parametrize(
    ("samples", "ids", "rows"),
    [
        (["ab"], ["AB", "Ab"], [None]),
        (["ab", "Ab"], ["AB"], [None, None]),
        (["ab", "AB"], ["AB", "ab"], [1, 0]),
        (["ab", "AB"], ["AB"], [None, 0]),
        (["a", "b"], ["a", "a", "b"], [None, 2]),
        (["S1"], ["S10", "S11"], [None]),
        (["TCGA-AB-0001"], ["TCGA-AB-0001-01", "TCGA-AB-0001-11"], [None]),
        (["TCGA-AB-0001-01", "TCGA-AB-0001-06"], ["TCGA-AB-0001"], [None, None]),
        (["TCGA-AB-0001-01", "TCGA-AB-0001-11"], ["TCGA-AB-0001"], [0, None]),
        (["TCGA-AB-0001-01"], ["TCGA-AB-0001-11A"], [None]),
    ],
)
def test_only_unique_matches_count(samples, ids, rows):
    assert match_ids(samples, ids, range(len(ids))).rows == rows


def test_a_second_file_joins_through_the_first_in_either_order():
    patients = [f"patient {i // 2}" for i in range(50)]
    samples = file(pd.DataFrame({"patient": patients}, CLEAN.index), "samples.csv")
    subtypes = file(LABELS.set_axis(patients).rename_axis("patient")[::2], "patients.csv")
    for labels in ([samples, subtypes], [subtypes, samples]):
        assert_holds(thp.load(file(MATRIX), labels, subject="none"), CLEAN)


def test_unmatched_samples_are_reported():
    data = thp.load(file(MATRIX), file(LABELS.rename({"P03": "other"}), "labels.csv"))
    assert (
        noticed(data, "Matched 49 of 50")
        and noticed(data, "no labels", "P03")
        and noticed(data, "no sample", "other")
    )
    with pytest.raises(thp.DataError, match="No id in labels.csv.*P00.*xP00"):
        thp.load(file(MATRIX), file(LABELS.rename("x{}".format), "labels.csv"))


def test_row_numbers_are_not_ids():
    with pytest.raises(thp.DataError, match="No id"):
        thp.load(file(MATRIX.set_axis(range(50), axis=1)), file(LABELS.reset_index(drop=True)))


def test_label_files_without_a_full_header():
    assert_holds(thp.load(file(MATRIX), file(LABELS, header=False)), CLEAN)
    assert_holds(thp.load(file(MATRIX), file(LABELS, index_label=False), "subtype"), CLEAN)


def test_only_empty_and_na_mean_unlabelled():
    frame = CLEAN.assign(subtype=["None"] * 22 + ["n/a"] * 24 + ["", "NA"] * 2)
    for data in (thp.load(file(frame)), thp.load(file(MATRIX), file(frame[["subtype"]]))):
        assert data.sizes == {"n/a": 24, "None": 22}
        assert noticed(data, "4 samples with no label", "P46")


def test_groups_can_be_left_out_merged_and_contrasted():
    four = file(table((10, 11, 12, 13)))
    assert thp.load(four, leave_out=["B"]).sizes == {"A": 10, "C": 12, "D": 13}
    assert thp.load(four, merge={"AB": ["A", "B"]}).sizes == {"AB": 21, "C": 12, "D": 13}
    assert thp.load(four, leave_out="D", versus_rest="A").sizes == {"A": 10, "rest": 23}
    assert thp.load(four, one_group=True).sizes == {"all samples": 46}
    for options in ({"leave_out": ["Z"]}, {"versus_rest": "Z"}, {"merge": {"X": ["Z"]}}):
        with pytest.raises(thp.DataError, match="groups are A, B, C, D"):
            thp.load(four, **options)


def test_small_groups():
    small = thp.load(file(table((30, 10))[:-1]))
    assert small.sizes == {"A": 30, "B": 9}
    with pytest.raises(thp.DataError, match="coexpression"):
        thp.fit(small)
    data = thp.load(file(table((30, 19, 10))[:-5]))
    fit = thp.fit(data)
    assert (list(data.groups), list(fit.data.groups)) == (["A", "B", "C"], ["A", "B"])
    assert noticed(fit, "too few samples", "C (5)") and noticed(fit, "fewer than 20", "B (19)")
    with pytest.raises(thp.DataError, match="leaves out C, for having too few samples"):
        fit.differences(versus_rest="C")
    assert not noticed(data, "C (5)")


@pytest.mark.parametrize("odd", ["é\u00a0A", "é  A", "é A\u200b", "e\u0301 A"])
def test_labels_that_look_the_same_are_one_group(odd):
    data = thp.load(file(CLEAN.assign(subtype=[odd] + ["é A"] * 23 + ["B"] * 26)))
    assert data.sizes == {"B": 26, "é A": 24}
    assert noticed(data, "unseen characters", "é A")


@pytest.mark.parametrize(
    ("sample", "other"), [("S{}", "S{}0"), ("P{}T", "P{}N"), ("d{}", "d{}.5x")]
)
def test_a_shared_ending_that_makes_another_name_is_no_match(sample, other):
    samples, ids = ([name.format(i) for i in range(1, 5)] for name in (sample, other))
    assert "ending" not in str(match_ids(samples, ids, ids).how)

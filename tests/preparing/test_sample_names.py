"""Sample sheets and names of many kinds, on simulated values."""

import numpy as np
import pandas as pd
import pytest

import thp_core as thp
from tests.helpers import assert_holds, file, noticed, table, transposed
from thp_core.reading.labels.tables import read_label_file
from thp_core.reading.name_groups import suggested_groups
from thp_core.reading.sample_ids import match_ids
from thp_core.support.errors import Question

CLEAN = table()
MATRIX, LABELS = transposed(CLEAN)
SHUFFLED = LABELS.sample(frac=1, random_state=0)
NAMED = MATRIX.set_axis([f"{group}_{i}" for i, group in enumerate(CLEAN.subtype)], axis=1)


def renamed(pattern):
    return lambda name: pattern.format(n=int(name[1:]) + 1, back=50 - int(name[1:]))


@pytest.mark.parametrize(
    ("in_matrix", "in_labels", "way"),
    [
        ("S{n}_S{back}_L002_R1_001", "S{n}", "whole words"),
        ("[{back}] liver-{n}.raw.PG.Quantity", "Liver {n}", "whole words"),
        ("GSM77{back:03}_m{n}.CEL.gz", "m{n}", "whole words"),
        ("GSM77{back:03}_m{n}.CEL.gz", "GSM77{back:03}", "whole words"),
        ("out/m{n}_quant/abundance", "E:\\raw\\m{n}.d", "whole words"),
        ("m{n}", "2024_run7_m{n}_trimmed", "whole words"),
        ("lib_m{n:03}_final", "m{n}", "whole words"),
        ("m{n:03}", "m{n}", "leading zeros"),
        ("X{n:04}", "{n}", "leading zeros"),
    ],
)
def test_decorated_names_are_paired_openly(in_matrix, in_labels, way):
    data = thp.load(
        file(MATRIX.rename(columns=renamed(in_matrix))), file(SHUFFLED.rename(renamed(in_labels)))
    )
    assert_holds(data, CLEAN)
    assert noticed(data, "Matched 50 of 50") and noticed(data, "were paired", way, " with ")


@pytest.mark.parametrize(
    ("samples", "ids", "rows"),
    [
        (["a10_x", "a11_x", "a12_x"], ["a1", "a2", "a3"], [None] * 3),
        (["a1_T", "a1_N", "a2_T", "a3_T"], ["a1", "a2", "a3"], [None, None, 1, 2]),
        (["a1_a2", "a2_a3", "a3_a1"], ["a1", "a2", "a3"], [None] * 3),
        (["a_1_x", "a_1_b_x", "a_2_x"], ["a_1_b", "a_1", "a_2"], [1, 0, 2]),
        (["wt_1", "wt_2", "ko_3"], ["1", "2", "3"], [None] * 3),
        (["a1", "a2", "a3_normal"], ["a1", "a2", "a3"], [0, 1, None]),
        (["d0.05"], ["d0.5"], [None]),
        (["01", "001"], ["1"], [None, None]),
        (
            ["a1_x", "a2_x", "a3_x", "a4_x", "a9_a5"],
            ["a1", "a2", "a3", "a4", "a5"],
            [0, 1, 2, 3, None],
        ),
    ],
)
def test_doubtful_pairs_are_not_made(samples, ids, rows):
    assert match_ids(samples, ids, range(len(ids))).rows == rows


def test_a_column_that_numbers_the_rows_does_not_beat_the_ids():
    sheet = SHUFFLED.rename(renamed("{n}")).reset_index()
    for title in ("No", "ID"):
        numbered = sheet.set_axis(pd.RangeIndex(1, 51, name=title))
        assert_holds(
            thp.load(file(MATRIX.rename(columns=renamed("{n:03}"))), file(numbered)), CLEAN
        )


@pytest.mark.parametrize("lanes", [2, 4, 8])
def test_a_row_for_each_lane(lanes):
    sheet = pd.concat([SHUFFLED.assign(Lane=f"L{lane}") for lane in range(lanes)])
    data = thp.load(file(MATRIX), file(sheet))
    assert_holds(data, CLEAN)
    assert noticed(data, "several rows for 50 ids", "Lane") and not noticed(data, "disagree")


def test_lanes_that_disagree_give_no_label():
    second = LABELS.assign(lane=2)
    second.loc["P03", "subtype"] = "B"
    data = thp.load(file(MATRIX), file(pd.concat([LABELS.assign(lane=1), second])))
    assert_holds(data, CLEAN.drop("P03"))
    assert noticed(data, "Warning", "disagree on subtype", "P03")


@pytest.mark.parametrize("decoration", ["{}", "{}_sorted_counts_v2"])
def test_a_sheet_with_the_samples_across(decoration):
    sheet = file(
        SHUFFLED.assign(age=np.arange(50) + 20.5)[["age", "subtype"]].T.rename_axis("factor")
    )
    data = thp.load(file(MATRIX.rename(columns=decoration.format)), sheet)
    assert_holds(data, CLEAN)
    assert noticed(data, "samples across") and "age" in data._record.annotations
    assert {name.lower() for name in CLEAN.index} <= read_label_file(sheet, None, None).keys()


@pytest.mark.parametrize(
    ("pattern", "groups"),
    [
        ("{group}_{i}", ["Ctrl", "KO"]),
        ("{group}{i}", ["wt", "mut", "het"]),
        ("/data/GSM10{serial}_{group}_rep{i}.bam", ["day0", "day7"]),
        ("P{i}-{group}", ["T", "N"]),
        ("{group}.{i}", ["WT_0.5uM", "KO_0.5uM", "WT_5uM", "KO_5uM"]),
    ],
)
def test_names_suggest_groups(pattern, groups):
    truth = groups * 11
    samples = [
        pattern.format(group=group, i=k // len(groups), serial=k) for k, group in enumerate(truth)
    ]
    assert suggested_groups(samples) == truth


@pytest.mark.parametrize("pattern", ["S{}", "{}", "GSM100{}", "patient_{}_R1.bam", "TCGA-A{}-0001"])
def test_serial_names_suggest_nothing(pattern):
    assert suggested_groups([pattern.format(i) for i in range(30)]) == []


def test_suggested_groups_are_asked_about_and_never_taken_unasked():
    with pytest.raises(Question, match=r"A \(24\), B \(26\)") as asked:
        thp.load(file(NAMED))
    data = thp.load(file(NAMED), **{asked.value.option: asked.value.choices[0]})
    assert_holds(data, CLEAN)
    assert noticed(data, "from the sample names")
    with pytest.raises(thp.DataError, match="suggest no groups"):
        thp.load(file(MATRIX), group="sample names")


def test_groups_are_assigned_overridden_and_completed():
    assert_holds(thp.load(file(MATRIX), assign=SHUFFLED.subtype.to_dict()), CLEAN)
    flawed = CLEAN.assign(subtype=["B", "", *CLEAN.subtype[2:]])
    data = thp.load(file(flawed), assign={"P00": "A", "P01": "A", "P49": ""})
    assert_holds(data, CLEAN.drop("P49"))
    assert noticed(data, "3 samples by hand", "column subtype", "P00 to A")
    assert thp.load(file(NAMED), group="sample names", assign={"A_0": "B"}).sizes == {
        "A": 23,
        "B": 27,
    }


def test_assignments_that_cannot_be_followed():
    with pytest.raises(thp.DataError, match="no sample P99.*P00"):
        thp.load(file(CLEAN), assign={"P99": "A"})
    with pytest.raises(thp.DataError, match="not both"):
        thp.load(file(CLEAN), assign={"P00": "A"}, one_group=True)
    with pytest.raises(Question, match="More than one column"):
        thp.load(file(CLEAN.assign(sex=["F", "M"] * 25)), assign={"P00": "A"})


@pytest.mark.parametrize("prefix", ["Liver_", "LFQ.intensity."])
def test_a_word_that_all_names_share_makes_no_subjects_of_replicates(prefix):
    samples = [f"{prefix}{group}_{i}" for group in ("Ctrl", "KO") for i in (1, 2, 3)]
    values = np.random.default_rng(0).normal(8, 1, (40, 6))
    frame = pd.DataFrame(values, pd.Index([f"g{i}" for i in range(40)], name="gene"), samples)
    data = thp.load(file(frame.to_csv()), group="sample names")
    assert data.sizes == {"Ctrl": 3, "KO": 3}
    assert not noticed(data, "patients, donors or litters")

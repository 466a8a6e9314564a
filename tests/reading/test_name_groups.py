"""The design that sample names hold."""

import pytest

from thp_core.reading.name_groups import suggested_groups


@pytest.mark.parametrize(
    ("pattern", "groups"),
    [
        ("{group}_{i}", ["Ubi1", "Ubi4", "Ubi6", "Ctrl"]),
        ("{group}_{i}", ["day0", "day3", "day7", "day14"]),
        ("{group}_{i}", ["WT_0", "WT_24", "KO_0", "KO_24"]),
        ("{group}_{i}", ["Ctrl", "Ctrl_LPS"]),
        ("{group}_{i}", ["CD4+", "CD4-"]),
        ("{group} {i}", ["WT heat", "WT cold", "KO heat"]),
        ("{group}-rep{i}", ["KO1", "KO2", "WT"]),
        ("{group}, biological replicate {i}", ["mock 6 h", "mock 24 h", "virus 6 h"]),
        ("{group}_{letter}", ["WT", "KO", "Het"]),
        ("{group}_R{i}_count", ["WT-mock", "WT-LPS", "KO-mock", "KO-LPS"]),
        ("{group}_{i}_S{serial}_L001.bam", ["wt", "mut"]),
        ("{serial}_{group}", ["day1", "day2", "day3"]),
        ("mouse{i}_{group}", ["0h", "2h", "4h", "8h"]),
        ("LFQ.intensity.{group}_{i}", ["Ctrl", "Heat"]),
    ],
)
@pytest.mark.parametrize("replicates", [2, 3, 6])
def test_each_combination_is_a_group_as_it_is_spelt(pattern, groups, replicates):
    truth, names = [], []
    for group in groups:
        for i in range(replicates):
            truth.append(group)
            names.append(
                pattern.format(group=group, i=i + 1, letter="ABCDEF"[i], serial=len(truth))
            )
    assert suggested_groups(names) == truth


def test_a_combination_with_one_sample_is_not_pooled():
    truth = ["WT_mock", "WT_LPS", "KO_mock"] * 3 + ["KO_LPS"]
    assert suggested_groups([f"{group}_{i // 3 + 1}" for i, group in enumerate(truth)]) == truth


def test_lanes_are_no_replicates():
    names = [f"{g}_{i}_L00{lane}" for g in ("WT", "KO") for i in (1, 2, 3) for lane in (1, 2)]
    assert suggested_groups(names) == ["WT"] * 6 + ["KO"] * 6


@pytest.mark.parametrize(
    "names",
    [
        ["WT_mock", "WT_LPS", "KO_mock", "KO_LPS"],
        [f"S{i}_{run}" for i in range(1, 31) for run in (1, 2)],
        ["liver", "lung", "heart"],
        [],
    ],
)
def test_names_without_replicated_factors_suggest_nothing(names):
    assert suggested_groups(names) == []

"""Odd and look-alike samples are named at loading, and beside the verdict on differences."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import cdist

import thp_core as thp
from tests.helpers import file, simulated
from thp_core.analyses.declared import findings_of, table_of
from thp_core.data.dataset import DataRecord
from thp_core.preparing import sample_checks
from thp_core.preparing.sample_checks import check_samples


def faulty(sizes, genes=200):
    """The first sample is odd, and the last repeats the one before it."""
    random = np.random.default_rng(0)
    groups = {f"g{t}": random.normal(size=(n, genes)) for t, n in enumerate(sizes)}
    first, *_, last = [*groups.values()] * 2
    first[0] *= 6
    last[-1] = last[-2] + random.normal(0, 0.1, genes)
    return DataRecord([f"G{j}" for j in range(genes)], groups)


def test_load_names_the_faults_and_the_exports_carry_them():
    x = np.vstack(list(faulty((20, 20), 40).groups.values()))
    frame = pd.DataFrame(x + 20, columns=[f"G{j}" for j in range(40)])
    frame.insert(0, "subtype", ["A"] * 20 + ["B"] * 20)
    frame.insert(0, "sample", [f"S{i}" for i in range(40)])
    data = thp.load(file(frame), group="subtype")
    notes = {note.kind: note for note in data._record.notes if note.warning}
    assert notes["odd_samples"].facts == {"samples": ["S0"]}
    assert notes["alike_samples"].facts == {"pairs": [["S38", "S39"]]}
    assert "(drop_samples)" in notes["odd_samples"].sentence
    assert "(subject)" in notes["alike_samples"].sentence
    assert data.sample_checks().alike.dropna().to_dict() == {38: "S39", 39: "S38"}

    net = thp.fit(data).differences().network._record
    assert list(table_of(net, "sample_checks")["sample"]) == ["S0", "S38", "S39"]
    (differences,) = [found for found in findings_of(net) if found.title == "Differences"]
    assert "S38 and S39" in differences.explanation


def test_sound_data_has_no_warning_and_no_table():
    data = simulated(genes=40, model="independent")
    assert not sample_checks.sample_warnings(data._record)
    assert table_of(thp.fit(data).test()._record, "sample_checks") is None


def test_the_blocks_follow_the_rule(monkeypatch):
    monkeypatch.setattr(sample_checks, "BLOCK", 7)
    random = np.random.default_rng(1)
    x = random.normal(size=(60, 3)) @ random.normal(size=(3, 30))  # so that many are near the limit
    checks = check_samples(DataRecord(list(map(str, range(30))), {"A": x}))
    scores = (x - x.mean(axis=0)) / x.std(axis=0)
    distances = cdist(scores, scores) + np.diag(np.full(60, np.inf))
    fifth = np.sort(distances, axis=1)[:, 4]
    distances[distances >= 2 / 3 * np.minimum.outer(fifth, fifth)] = np.inf
    expected = np.where(np.isfinite(distances).any(axis=1), distances.argmin(axis=1), -1)
    assert 5 < (expected >= 0).sum() < 55 and np.array_equal(checks.alike, expected)
    centred = x - np.median(x, axis=0)
    size = np.linalg.norm(centred / np.abs(centred).mean(axis=0), axis=1)
    assert checks.spread == pytest.approx(size / np.median(size))


@pytest.mark.parametrize("sizes", [(3, 3), (4, 4), (5, 5), (3, 3, 3)])
def test_small_groups(sizes):
    checks, n = check_samples(faulty(sizes)), sum(sizes)
    assert 0 in checks.odd and (n - 2, n - 1) in checks.pairs
    sound = {str(t): np.random.default_rng(t).normal(size=(k, 200)) for t, k in enumerate(sizes)}
    assert not sample_checks.sample_warnings(DataRecord(list(map(str, range(200))), sound))


def test_what_is_not_checked():
    few_genes = check_samples(faulty((20, 20), 29))
    assert not few_genes.odd and not few_genes.pairs and few_genes.table().spread.isna().all()
    assert not check_samples(faulty((5,))).pairs


def test_part_of_the_genes_serves_in_a_large_table(monkeypatch):
    monkeypatch.setattr(sample_checks, "MOST_VALUES", 1)
    checks = check_samples(faulty((20, 20), 1000))
    assert checks.odd == [0] and checks.pairs == [(38, 39)]


def test_samples_of_one_subject_are_not_alike():
    data = faulty((20, 20))
    data.groups["g1"][3] = data.groups["g0"][3]
    assert (3, 23) in check_samples(data).pairs
    subjects = {group: [f"P{i}" for i in range(20)] for group in data.groups}
    assert check_samples(replace(data, subjects=subjects)).pairs == [(38, 39)]

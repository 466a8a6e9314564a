"""Which modules are wired differently: against a plain computation, and on planted answers."""

import runpy
import threading

import numpy as np
import pandas as pd
import pytest
from scipy import sparse, stats

import thp_core as thp
from tests.helpers import file
from thp_core.inference.settings import DifferenceSettings
from thp_core.modules import shuffles, wiring
from thp_core.modules.record import no_modules


def programmes(loadings, size=60, seed=0):
    """Simulated: for each group, how strongly each block of eight genes follows its factor."""
    random, groups = np.random.default_rng(seed), {}
    for group, by_block in loadings.items():
        factors = np.repeat(random.normal(size=(size, len(by_block))) * by_block, 8, axis=1)
        groups[group] = factors + random.normal(size=factors.shape)
    return thp.Dataset.from_arrays(groups)


def plain_statistic(x, labels, a, b):
    sizes = np.bincount(labels)
    f = np.array([np.arctanh(np.corrcoef(x[:, labels == t])[a, b]) for t in range(len(sizes))])
    return ((sizes - 3)[:, None] * np.square(f - np.average(f, 0, sizes - 3))).sum()


@pytest.mark.parametrize("many_groups", [3, 4])
def test_statistics_and_p_values_agree_with_a_plain_loop(many_groups, monkeypatch):
    monkeypatch.setattr(shuffles, "MANY_GROUPS", many_groups)
    monkeypatch.setattr(shuffles, "TILE_PAIRS", 2)
    random = np.random.default_rng(0)
    x, sides = (
        stats.zscore(random.normal(size=(10, 45)), axis=1),
        np.repeat([0, 1, 2], [10, 15, 20]),
    )
    a, b = np.triu_indices(10, 1)
    sets = sparse.csc_array(np.array([a < 2, a >= 0], np.float32))
    pairs = shuffles.Wiring(x, sides, np.zeros(45, int), a, b, sets)
    labels = np.array([sides, *(random.permutation(sides) for _ in range(1500))])
    plain = np.array(
        [[plain_statistic(x, row, a[s], b[s]) for row in labels] for s in (a < 2, ...)]
    )
    np.testing.assert_allclose(shuffles._statistics(pairs, labels), plain, rtol=1e-4)
    expected = (plain >= plain[:, :1]).mean(axis=1)
    np.testing.assert_allclose(shuffles.shuffle_p_values(pairs, 1999), expected, atol=0.05)


def test_a_planted_programme_is_found_where_it_is_tight():
    data = programmes({"A": [1, 1, 1], "B": [1, 1, 1], "C": [3, 1, 1]})
    net = thp.coexpression(data)
    module = net.module_genes("gene1").module[0]
    for asked, sides in [
        ({}, "ABC"),
        ({"groups": "CA"}, "CA"),
        ({"versus_rest": "C"}, ["C", "rest"]),
    ]:
        found = net.module_wiring(**{k: v if k != "groups" else list(v) for k, v in asked.items()})
        columns = [f"r_{side}" for side in sides]
        assert list(found) == ["module", "name", *columns, "tightest_in", "p_value", "q_value"]
        assert list(found.module[found.q_value <= 0.05]) == [module]
        assert found.tightest_in[0] == "C" and found.r_C[0] == pytest.approx(0.9, abs=0.05)
        assert found.attrs["p_value"] == 0.0005
        assert found.attrs["summary"].startswith("1 of 3 programmes is wired differently")
    assert net.module_wiring(["A", "B"]).q_value.min() > 0.05


def test_the_overall_p_value_is_that_of_the_differences(leukaemia):
    pair = ["B BCR-ABL", "B no fusion"]
    overall = leukaemia.test().module_wiring(pair).attrs["p_value"]
    assert overall == leukaemia.differences(pair).p_value > 0.0005  # not merely the least of all


def test_a_subjects_samples_change_places_only_with_each_other():
    """Both samples of a subject are nearly the same, so free shuffles would give p = 1."""
    (first,) = programmes({"A": [1, 1]}, size=30).groups.values()
    random, p_values = np.random.default_rng(1), []
    for _ in range(8):
        twice = np.vstack([first, first]) + random.normal(0, 0.2, (60, 16))
        frame = pd.DataFrame(twice).add_prefix("g")
        frame = frame.assign(visit=np.repeat(["x", "y"], 30), who=[f"p{i}" for i in range(30)] * 2)
        data = thp.load(file(frame, index=False), group="visit", subject="who")
        p_values.append(thp.coexpression(data).module_wiring().attrs["p_value"])
    assert stats.kstest(p_values, "uniform").pvalue > 0.01


def test_another_alpha_takes_the_same_shuffles(monkeypatch):
    net = thp.coexpression(programmes({"A": [1, 1, 1], "C": [3, 1, 1]}))
    first = net.module_wiring()
    monkeypatch.delattr(shuffles, "run_tasks")
    assert net.module_wiring(alpha=0.2).p_value.tolist() == first.p_value.tolist()


def test_a_strict_alpha_gets_enough_shuffles():
    net = thp.coexpression(programmes({"A": [1, 1, 1], "C": [3, 1, 1]}))
    assert net.module_wiring(alpha=0.001).q_value[0] <= 0.001


@pytest.mark.parametrize(
    ("loadings", "size", "message"),
    [({"A": [1]}, 30, "only one"), ({"A": [1], "B": [1]}, 6, "two groups of 10")],
)
def test_studies_that_cannot_answer_are_refused(loadings, size, message):
    with pytest.raises(thp.DataError, match=message):
        thp.coexpression(programmes(loadings, size)).module_wiring()


def test_it_can_be_cancelled():
    net, stop = thp.coexpression(programmes({"A": [1], "B": [1]})), threading.Event()
    net.modules()
    stop.set()
    with thp.progress(cancel=stop), pytest.raises(thp.Cancelled):
        net.module_wiring()


def test_it_reaches_every_export_and_the_saved_file(tmp_path, monkeypatch):
    net = thp.coexpression(thp.example("leukaemia"))
    found = net.module_wiring(versus_rest="T-lineage")
    net.export(tmp_path)
    for name in ("methods.txt", "report.html"):
        assert "programmes" in (tmp_path / name).read_text("utf-8")
    sheet = pd.read_excel(tmp_path / "results.xlsx", "module_wiring", engine="openpyxl")
    assert len(sheet) == len(found)
    monkeypatch.chdir(tmp_path)
    runpy.run_path("repeat_analysis.py")
    table = (tmp_path / "module_wiring.csv").read_bytes()
    assert (tmp_path / "repeated/module_wiring.csv").read_bytes() == table
    monkeypatch.delattr(shuffles, "run_tasks")
    (again,) = thp.open_analysis("analysis.thp").export("again", ["module_wiring.csv"])
    assert again.read_bytes() == table


def test_known_answers(tcga, leukaemia):
    found = tcga.test().module_wiring()
    t_cells = found.set_index("name").loc["T and NK cells"]
    assert (found.attrs["p_value"], t_cells.tightest_in) == (0.0005, "C2")
    assert list(t_cells.filter(like="r_")) == pytest.approx([0.58, 0.63, 0.46, 0.42], abs=0.03)
    assert leukaemia.test().module_wiring().attrs["summary"].startswith("3 of 6 programmes")


def test_few_pairs_of_tight_programmes_seldom_differ_by_chance():
    """Simulated. Ranks taken within each group would make the true labels stand out."""
    p_values = []
    for seed in range(20):
        person, x, y = programmes(dict.fromkeys("pxy", [4] * 6), 12, seed).groups.values()
        subjects = {key: [f"p{i}" for i in range(12)] for key in "xy"}
        groups = {"x": 2 * person + x, "y": 2 * person + y}
        data = thp.Dataset([f"g{j}" for j in range(48)], groups, subjects=subjects)
        p_values.append(thp.coexpression(data).module_wiring().attrs["p_value"])
    assert np.mean(p_values) > 0.35


def test_few_pairs_show_a_programme_that_one_visit_loses():
    groups = programmes({"x": [6, 3], "y": [1, 3]}, size=25).groups
    subjects = {key: [f"p{i}" for i in range(25)] for key in "xy"}
    data = thp.Dataset([f"g{j}" for j in range(16)], dict(groups), subjects=subjects)
    clearest = thp.coexpression(data).module_wiring().iloc[0]
    assert clearest.q_value <= 0.05 and clearest.tightest_in == "x"


def test_three_odd_samples_seldom_pass_for_a_difference():
    findings = 0
    for seed in range(20):
        groups = programmes({"A": [1] * 8, "B": [1] * 8}, size=40, seed=seed).groups
        groups["A"][:3] += np.random.default_rng(seed).normal(0, 4, 64)
        net = thp.coexpression(thp.Dataset.from_arrays(groups))
        findings += net.module_wiring().attrs["p_value"] <= 0.05
    assert findings <= 2


def test_a_group_that_is_not_compared_does_not_set_the_common_spread():
    groups = dict(programmes({"A": [1, 1, 1], "B": [1, 1, 1], "C": [1, 1, 1]}).groups)
    groups["A"] = groups["A"][:15]
    plain = thp.coexpression(thp.Dataset.from_arrays(groups)).module_wiring(["A", "B"])
    groups["C"] = 4 * groups["C"]
    wide = thp.coexpression(thp.Dataset.from_arrays(groups)).module_wiring(["A", "B"])
    assert wide.p_value.equals(plain.p_value)


def test_batches_of_zeros_in_one_group_leave_the_ranks_of_the_others():
    """Simulated. Adjusted for their batch, these zeros differ by rounding alone."""
    groups = dict(programmes({"A": [3, 1], "B": [3, 1]}).groups)
    groups["A"] = np.where(np.arange(60)[:, None] < 40, 0, groups["A"] + 20)
    groups["B"] = groups["B"][:20]
    batches = np.repeat(np.eye(3), 20, axis=0)[:, 1:]
    data = thp.Dataset([f"g{j}" for j in range(16)], groups, covariates={"A": batches})
    x = wiring._ranked_together(data._record, np.arange(16), groups)
    for gene, scores in zip(groups["B"].T, x[:, 60:], strict=True):
        assert stats.spearmanr(gene, scores).statistic == pytest.approx(1, abs=1e-3)


def test_a_negative_pair_that_one_group_lacks_counts_overall():
    groups = dict(zip("AB", np.random.default_rng(0).normal(size=(2, 80, 6)), strict=True))
    groups["A"][:, 1] -= 3 * groups["A"][:, 0]
    found = thp.coexpression(thp.Dataset.from_arrays(groups)).module_wiring()
    assert found.attrs["p_value"] == 0.0005


def test_what_a_covariate_does_in_one_group_is_no_wiring():
    groups = dict(programmes({"A": [1, 1], "B": [1, 1]}).groups)
    age = np.random.default_rng(1).normal(size=(60, 1))
    p_values = []
    for slope in (0, 5):
        shifted = groups | {"A": groups["A"] + slope * age}
        data = thp.Dataset([f"g{j}" for j in range(16)], shifted, covariates={"A": age})
        p_values.append(thp.coexpression(data).module_wiring().attrs["p_value"])
    assert min(p_values) > 0.05 and p_values[1] == pytest.approx(p_values[0], abs=0.1)


def test_how_much_wider_a_much_wider_group_is_does_not_matter():
    groups, p_values = dict(programmes({"A": [1, 1], "B": [1, 1]}).groups), []
    for factor in (10, 1000):
        data = thp.Dataset.from_arrays(groups | {"A": factor * groups["A"]})
        p_values.append(thp.coexpression(data).module_wiring().attrs["p_value"])
    assert p_values[0] == p_values[1]


def test_tight_programmes_with_other_spreads_seldom_differ_by_chance():
    findings = 0
    for seed in range(200):
        groups = programmes(dict.fromkeys("AB", [1.5] * 5), size=50, seed=seed).groups
        factors = np.random.default_rng([seed, 1]).lognormal(0, 1, 40)
        data = thp.Dataset.from_arrays({"A": groups["A"], "B": factors * groups["B"]})._record
        found = wiring.module_wiring(no_modules(data), DifferenceSettings(), shuffles=99)
        findings += found.p_value <= 0.05
    assert findings <= 16

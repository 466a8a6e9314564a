"""The models, the scores, and small seeded versions of the validation.

All data here is simulated.
"""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import thp_core as thp
from benchmarks import differences as benchmark
from tests.helpers import simulated
from thp_core import simulation as sim
from thp_core.synthetic import difference_study


def test_the_papers_models():
    one, two = (sim.simulate(model, (100,) * 5, 50) for model in ("I", "II"))
    assert one.linked.sum() // 2 == 6 * 28 + 1
    assert np.diag(one.precision[0]).tolist() == [1] * 24 + [3] * 26
    entries = (one.precision / np.diag(one.precision[0]))[:, one.linked]
    assert 0.2 <= entries.min() < 0.21 and 0.39 < entries.max() <= 0.4
    groups_with_entry = (two.precision != 0).sum(axis=0)[one.linked]
    assert set(groups_with_entry) == {1, 5}
    assert (groups_with_entry == 1).mean() == pytest.approx(0.5, abs=0.12)


def test_the_scale_free_model():
    truth = sim.simulate(genes=200, changed=7)
    assert truth.linked.sum() // 2 == 2 * 200 - 3
    assert truth.different.sum() // 2 == 7
    assert np.linalg.eigvalsh(truth.precision[0])[0] == pytest.approx(0.08)
    assert truth.linked.sum(axis=0).max() > 15


@pytest.mark.parametrize(("noise", "heavy"), [("normal", False), ("laplace", True), ("t5", True)])
def test_samples_have_the_models_covariance(noise, heavy):
    truth = sim.simulate("I", (100_000,), 8, noise=noise)
    x = truth.data.groups["group 1"]
    np.testing.assert_allclose(np.cov(x.T), np.linalg.inv(truth.precision[0]), atol=0.015)
    assert (stats.kurtosis(x).mean() > 1) == heavy
    assert not np.array_equal(truth.draw(0).groups["group 1"], x)


def test_scores_against_scipy():
    truth = sim.simulate(genes=30)
    fit = thp.fit(truth.data)
    z, upper = fit.z_scores(), np.triu_indices(30, 1)
    u, real = np.linalg.norm(z, axis=0)[upper], truth.linked[upper]
    scores, curve = sim.score(truth, z), sim.roc_curve(truth, z)
    assert scores["auc"] == pytest.approx(
        stats.mannwhitneyu(u[real], u[~real]).statistic / real.sum() / (~real).sum()
    )
    assert scores["auc"] == pytest.approx(np.trapezoid(curve.tpr, curve.fpr))
    assert scores["fnr"] == pytest.approx(
        1 - sim.recovery(truth, fit.test(correction="none"))["power"]
    )
    off = {
        group: omega + np.diag([3.0, 4.0] + [0] * 28)
        for group, omega in zip(truth.data.groups, truth.precision, strict=True)
    }
    assert sim.losses(truth, off) == pytest.approx({"l1": 4, "spectral": 4, "frobenius": 5})


def test_the_naive_combination_fits_each_group_alone():
    data = simulated()
    alone = thp.fit(thp.Dataset.from_arrays({"B": data.groups["group 2"]}), "published")
    np.testing.assert_allclose(sim.naive_z_scores(data)[1], alone.z_scores()[0])


@pytest.mark.parametrize(
    ("model", "n", "linear", "chi"),
    [
        ("I", 100, (0.0037, 0.0504, 0.9990), (0.0316, 0.0512, 0.9926)),
        ("II", 200, (0.224, 0.0515, 0.9454), (0.064, 0.0513, 0.9842)),
    ],
)
def test_the_papers_first_setting(model, n, linear, chi):
    rows = []
    for seed in range(30):
        truth = sim.simulate(model, (n,) * 5, 50, seed=seed)
        z = thp.fit(truth.data, "published").z_scores()
        scores = sim.score(truth, z, "linear", alternative="less"), sim.score(truth, z)
        rows.append([[s["fnr"], s["fpr"], s["auc"]] for s in scores])
    assert (np.abs(np.mean(rows, axis=0) - [linear, chi]) <= [0.035, 0.008, 0.015]).all()


def test_calibrated_is_quiet_on_noise_where_published_is_not():
    noise = [simulated((20, 20), 100, seed, "independent") for seed in range(60)]
    assert np.mean([len(thp.fit(data).test().edges) > 0 for data in noise]) <= 0.12
    assert np.mean([len(thp.fit(data, "published").test().edges) > 0 for data in noise[:20]]) > 0.5


def test_the_difference_test_finds_cut_links_and_little_else():
    results = []
    for seed in range(8):
        truth = sim.simulate(sizes=(600, 600), genes=30, changed=8, seed=seed)
        results.append(sim.recovery(truth, thp.fit(truth.data).test("difference")))
    assert np.mean([r["power"] for r in results]) > 0.5
    assert np.mean([r["false_share"] for r in results]) < 0.15


def test_trees():
    truth = sim.simulate("trees", (30, 30, 30), 25, changed=4)
    a, b = np.nonzero(np.triu(truth.linked))
    assert len(a) == 22 and (a // 10 == b // 10).all()
    covariance = np.linalg.inv(truth.precision)
    slopes = covariance[:, a, b] / covariance[:, a, a]
    assert slopes[:2].min() >= 0.5 and slopes.max() <= 1.1
    assert truth.cut[a, b].sum() == 4
    np.testing.assert_allclose(slopes[2], np.where(truth.cut[a, b], 0, slopes[0]), atol=1e-9)


def mean_of(measure, runs, **design):
    return pd.DataFrame(
        measure(sim.simulate("trees", seed=seed, **design)) for seed in range(runs)
    ).mean()


def test_equal_networks_seldom_give_a_finding():
    shares = mean_of(benchmark.other_variances, 20, sizes=(20, 150, 40), genes=30)
    assert len(shares) == 9 and shares.mean() <= 0.08 and shares.max() <= 0.15


def test_weighting_finds_more_cut_links_than_the_plain_test():
    found = mean_of(benchmark.cut_links, 20, genes=100, changed=10)
    assert found.power >= 1.4 * found.plain_power > 0
    assert found.uncut_share <= 0.07


def test_planted_factors_are_counted_and_their_links_go():
    found = mean_of(benchmark.planted_factors, 4, genes=300)  # 100 genes estimate them too roughly
    assert found.factors == pytest.approx(3, abs=0.5)
    assert found.auto_false_share < 0.1 < found.plain_false_share


def test_links_do_not_replicate_in_shuffled_genes(leukaemia):
    assert benchmark.replicated_in_noise(leukaemia.test(), seed=0) == 0


def test_a_difference_study_cuts_links_in_a_compared_group(monkeypatch):
    monkeypatch.setattr(difference_study, "MOST_RUNS", 3)
    design = difference_study.DifferenceDesign(
        "trees", (40, 60, 20), 20, changed=4, compared=(1, 0)
    )
    study = difference_study.run_difference_study(design)
    assert study.power.samples.tolist() == [60, 120, 240, 480, 960, 1920]
    assert study.power.links.iloc[0] < 0.5 and (study.power.iloc[-1] > 0.9).all()
    assert "4 links cut in the group of 40 samples" in study.assumptions
    curve = study.power.assign(links=[0, 0.3, 0.79, 0.9, 1, 1])
    assert "between 240 and 480 samples" in difference_study.DifferenceStudy(design, curve).summary


def test_power_is_repeatable_and_grows():
    first = sim.power_curve(genes=20, factors=(0.3, 1, 6), runs=3, seed=5)
    with thp.parallel(jobs=1):
        assert sim.power_curve(genes=20, factors=(0.3, 1, 6), runs=3, seed=5).equals(first)
    assert first.samples.tolist() == [57, 191, 1146]
    assert first.power[0] < first.power[1] < first.power[2]


@pytest.mark.parametrize(
    "options",
    [
        {"model": "III"},
        {"sizes": (5, 20)},
        {"sizes": ()},
        {"genes": 2},
        {"genes": 10**5},
        {"seed": -1},
        {"model": "I", "changed": 1},
        {"model": "trees", "genes": 25, "changed": 23},
    ],
)
def test_bad_designs(options):
    with pytest.raises(thp.DataError):
        sim.simulate(**options)

"""Hidden factors, on simulated data in which they are planted."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

import thp_core as thp
from tests.helpers import pairs, planted
from thp_core.inference.factors import count_factors, spectrum
from thp_core.inference.inputs import Method, fit_inputs
from thp_core.plotting.check_charts import check_chart


@pytest.mark.parametrize("shape", [(60, 200), (200, 60)])
def test_the_spectrum_is_that_of_a_singular_value_decomposition(shape):
    scores = np.random.default_rng(0).normal(size=shape)
    _, singular, components = np.linalg.svd(scores, full_matrices=False)
    found = spectrum(scores)
    np.testing.assert_allclose(found.eigenvalues, singular**2 / shape[1])
    np.testing.assert_allclose(np.abs(components @ found.components), np.eye(60), atol=1e-8)


@pytest.mark.parametrize("factors", [0, 1, 3, 6])
def test_the_rule_counts_planted_factors_and_none_in_noise(factors):
    counts = []
    for seed in range(40):
        random = np.random.default_rng(seed)
        x = random.normal(size=(150, 80)) + 0.6 * random.normal(
            size=(150, factors)
        ) @ random.normal(size=(factors, 80))
        counts.append(count_factors(spectrum(x).eigenvalues, x.shape))
    assert counts.count(factors) >= 36


def test_the_rule_needs_a_gap_of_twice_the_slope():
    edge = 30 - np.arange(40) ** (2 / 3)  # a slope of 1
    for gap, expected in ((1.95, 0), (2.05, 2)):
        eigenvalues = np.r_[edge[2] + gap + 0.1, edge[2] + gap, edge[2:]]
        assert count_factors(eigenvalues, (100, 100)) == expected


def test_taking_out_three_factors_brings_the_false_share_under_a_tenth():
    true = {frozenset((f"gene{j}", f"gene{j + 1}")) for j in range(1, 100, 2)}
    found = {0: [], "auto": []}
    for seed in range(5):
        data = thp.Dataset.from_arrays(
            {"A": planted(3, seed=seed), "B": planted(3, seed=seed + 50)}
        )
        for option, links in found.items():
            fit = thp.fit(data, hidden_factors=option)
            links += [pair in true for pair in pairs(fit.test())]
        assert fit._record.factors == [3, 3]
    assert 1 - np.mean(found["auto"]) < 0.1 < 1 - np.mean(found[0])
    assert sum(found["auto"]) >= sum(found[0])


def test_each_factor_costs_one_degree_of_freedom():
    random = np.random.default_rng(1)
    x = random.normal(size=(45, 30))
    # No gene predicts another.
    fit = thp.fit(thp.Dataset.from_arrays({"A": x}), penalty=50, hidden_factors=4)
    scores = stats.zscore(stats.norm.ppf((stats.rankdata(x, axis=0) - 0.5) / 45))
    leading = np.linalg.svd(scores)[0][:, :4]
    r = np.corrcoef((scores - leading @ leading.T @ scores).T)[0, 1:]
    df = 45 - 4 - 2
    expected = stats.norm.ppf(stats.t.cdf(r * np.sqrt(df / (1 - r**2)), df))
    np.testing.assert_allclose(fit.z_scores()[0, 0, 1:], expected, atol=1e-4)


def test_the_check_names_the_recorded_batch_and_the_links_that_go():
    random = np.random.default_rng(2)
    batch = random.integers(2, size=160)
    x = planted(0, n=160) + 2.5 * np.outer(batch, random.normal(size=100))
    recorded = {
        "plate": ["xy"[b] for b in batch],
        "age": [str(age) for age in random.integers(30, 80, 160)],
    }
    data = thp.Dataset.from_arrays({"A": x[:80], "B": x[80:]})
    data = thp.Dataset._of(replace(data._record, annotations=recorded))
    net, without = thp.fit(data).test(), thp.fit(data, hidden_factors="auto").test()
    check = net.hidden_factors()
    assert check.values["factors"].tolist() == [1, 1]
    assert "resemble: plate (" in check.verdict and "age" not in check.verdict
    assert "biological programme" in check.advice
    kept = pairs(without)
    gone = [
        frozenset(pair) not in kept for pair in zip(net.edges.gene_a, net.edges.gene_b, strict=True)
    ]
    assert any(gone) and check.values["edges"].tolist() == gone
    assert check.passed == (np.mean(gone) <= 0.2)
    assert "has taken them out" in without.hidden_factors().verdict
    traces = check_chart(check._record, data._record).data
    assert [(trace.name, trace.marker.size.count(12)) for trace in traces] == [("A", 1), ("B", 1)]


def test_a_group_too_small_to_spare_its_factors_is_not_called_free_of_them():
    data = thp.Dataset.from_arrays({"A": planted(1, n=10, strength=3), "B": planted(1, strength=3)})
    fit = thp.fit(data, hidden_factors="auto")
    check = fit.test().hidden_factors()
    assert fit._record.factors[0] == 0 < check.values["factors"][0]
    assert "as many as each group's size allows" in check.verdict


@pytest.mark.parametrize("option", [-1, 1.5, True, "all", 40])
def test_a_bad_number_of_factors_is_refused(leukaemia, option):
    with pytest.raises(thp.DataError, match="auto"):
        thp.fit(leukaemia.data, hidden_factors=option)


def test_an_annotation_with_many_levels_is_not_named_for_what_it_explains_by_chance():
    data = thp.Dataset.from_arrays({"A": planted(2), "B": planted(2, seed=1)})
    # In 80 samples, they explain half of anything.
    wards = [f"ward {sample % 40}" for sample in range(160)]
    check = (
        thp.fit(thp.Dataset._of(replace(data._record, annotations={"ward": wards})))
        .test()
        .hidden_factors()
    )
    assert "They resemble none" in check.verdict


def test_genes_weigh_the_same_again_once_factors_are_taken_out():
    (values,), _ = fit_inputs(
        thp.Dataset.from_arrays({"A": planted(3)})._record, Method("calibrated", hidden_factors=3)
    )
    np.testing.assert_allclose(values.std(axis=1), 1, rtol=1e-5)

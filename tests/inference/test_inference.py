"""The tiled tests against a plain computation over all pairs, and the properties that results must
have.
"""

import tracemalloc

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, stats

import thp_core as thp
from tests.helpers import noticed, pairs, simulated
from tests.plain_maths import own_and_stacked, partly_paired
from thp_core.inference import cost, selection, tiles
from thp_core.inference.scores import correlation_to_z

TESTS = [
    {"test": "chi"},
    {"test": "linear", "signs": (1, 1, 1)},
    {"test": "linear", "signs": (1, -1, 1), "alternative": "greater"},
    {"test": "linear", "signs": (-1, -1, -1), "alternative": "less"},
    {"test": "difference"},
]


def plain_test(fit, test, signs=None, alternative="two-sided"):
    """The statistic and p-value of every pair a < b. Of two fits, the larger p-value counts."""
    fits, k = own_and_stacked(fit), len(fit.data.groups)
    if test == "chi":
        squared = fits[0].form(fits[0].z, fits[0].z)
        return np.sqrt(squared), stats.chi2.sf(squared, k)
    if test == "difference":
        w = np.array(list(fit.data.sizes.values())) - 3
        q = np.min([scores.q(w) for scores in fits], axis=0)
        return q, stats.chi2.sf(q, k - 1)
    v = np.array([scores.standardised(np.array(signs)) for scores in fits])
    strength = {"two-sided": abs(v), "greater": v, "less": -v}[alternative]
    p = stats.norm.sf(strength.min(axis=0)) * (2 if alternative == "two-sided" else 1)
    return v[strength.argmin(axis=0), np.arange(v.shape[1])], p


@pytest.fixture(scope="module", params=["calibrated", "published", "paired"])
def fit(request):
    if request.param == "paired":
        return thp.fit(partly_paired(simulated((20, 150, 90), 70)))
    groups = thp.simulation.simulate(sizes=(10, 150, 90), genes=70, changed=60, seed=3).data.groups
    # R close to 1 in one group.
    groups["group 1"][:, 5] = groups["group 1"][:, 60] + 0.01 * groups["group 1"][:, 5]
    return thp.fit(thp.Dataset.from_arrays(groups), request.param)


@pytest.mark.parametrize("options", TESTS)
@pytest.mark.parametrize("correction", ["fdr", "none", "bonferroni", "recovery"])
@pytest.mark.parametrize(("alpha", "guess"), [(0.05, 10), (0.6, 1), (0.999, 0)])
def test_tiles_agree_with_all_pairs(fit, options, correction, alpha, guess, monkeypatch):
    if options["test"] == "difference" and fit.method == "published":
        with pytest.raises(thp.DataError, match="needs the calibrated method"):
            fit.test("difference")
        return
    monkeypatch.setattr(tiles, "STRIP_GENES", 33)
    monkeypatch.setattr(tiles, "TILE_CELLS", 1)
    monkeypatch.setattr(selection, "GUESSED_EDGES_PER_GENE", guess)
    statistic, p = plain_test(fit, **options)
    q = stats.false_discovery_control(p)
    passed = {
        "fdr": q <= alpha,
        "none": p <= alpha,
        "bonferroni": p <= alpha / len(p),
        "recovery": p <= 70**-2.1,
    }[correction]
    net = fit.test(alpha=alpha, correction=correction, **options)
    a, b = np.triu_indices(70, 1)
    position = np.searchsorted(a * 70 + b, net._record.linked.a * 70 + net._record.linked.b)
    assert sorted(position) == np.flatnonzero(passed).tolist()
    assert net.edges.p_value.is_monotonic_increasing
    for column, expected in (("statistic", statistic), ("p_value", p), ("q_value", q)):
        np.testing.assert_allclose(
            net.edges[column], expected[position], rtol=1e-8, atol=1e-12 * (column == "statistic")
        )


@pytest.mark.parametrize("options", TESTS[:2] + TESTS[4:])
@pytest.mark.parametrize("paired", [False, True])
def test_a_pair_just_past_the_threshold_is_never_screened_out(options, paired):
    data = simulated((10, 12, 11), 30, model="independent")
    fit = thp.fit(partly_paired(data) if paired else data)
    p = np.sort(plain_test(fit, **options)[1])
    for rank in range(1, 60, 3):
        assert (
            len(fit.test(alpha=p[rank - 1] * (1 + 1e-9), correction="none", **options).edges)
            == rank
        )


def test_z_is_the_t_tail_also_where_that_underflows():
    for r, nu in [(0.3, 8), (-0.7, 40), (0.99, 898), (0.5, 7000), (1 - 1e-12, 100)]:
        t = abs(r) * np.sqrt(nu / ((1 - r) * (1 + r)))
        ratio = integrate.quad(
            lambda u, t=t, nu=nu: np.exp(stats.t.logpdf(t * u, nu) - stats.t.logpdf(t, nu)),
            1,
            50,
            points=[1.01, 1.1, 2],
        )[0]
        z = correlation_to_z(np.array([r]), np.array([nu]))[0]
        assert stats.norm.logsf(abs(z)) == pytest.approx(
            stats.t.logpdf(t, nu) + np.log(t * ratio), rel=1e-6
        )
        assert np.sign(z) == np.sign(r)


@pytest.mark.parametrize("method", ["calibrated", "published"])
def test_r_estimates_the_partial_correlation_with_its_sign(method):
    truth = thp.simulation.simulate(sizes=(4000,), genes=8)
    net = thp.fit(truth.data, method).test(correction="bonferroni")
    assert thp.simulation.recovery(truth, net) == {"links": 13, "false_share": 0, "power": 1}
    np.testing.assert_allclose(
        net.edges["r_group 1"],
        -truth.precision[0, net._record.linked.a, net._record.linked.b],
        atol=0.06,
    )
    assert (net.edges["z_group 1"] > 0).all()


@given(st.integers(0, 999), st.sampled_from(["calibrated", "published"]))
def test_order_and_units_do_not_matter(seed, method):
    data, random = simulated((20, 35, 50), 25, seed), np.random.default_rng(seed)
    order, unit, shift = (
        random.permutation(25),
        10 ** random.uniform(-4, 4, 25),
        random.normal(size=25),
    )
    groups = {
        g: (random.permutation(x + shift) * unit)[:, order]
        for g, x in reversed(data.groups.items())
    }
    first = thp.fit(data, method)
    second = thp.fit(thp.Dataset.from_arrays(groups, np.array(data.genes)[order]), method)
    np.testing.assert_allclose(
        second.z_scores()[::-1], first.z_scores()[:, order][:, :, order], atol=1e-4
    )
    assert pairs(second.test()) == pairs(first.test())
    assert second.test().hubs().equals(first.test().hubs())
    assert second.test().modules().equals(first.test().modules())


@given(
    st.floats(1e-9, 0.99),
    st.floats(0.01, 1),
    st.sampled_from(["fdr", "none", "bonferroni"]),
    st.sampled_from(TESTS),
)
def test_a_smaller_alpha_gives_a_subset(leukaemia, alpha, factor, correction, options):
    strict, loose = (
        leukaemia.test(alpha=a, correction=correction, **options) for a in (alpha * factor, alpha)
    )
    strict, loose = strict._record.linked, loose._record.linked  # tables of thousands are slow
    assert set(zip(strict.a, strict.b, strict=True)) <= set(zip(loose.a, loose.b, strict=True))


def test_calibrated_depends_on_ranks_alone():
    data = simulated()
    skewed = thp.Dataset.from_arrays({group: np.exp(3 * x) for group, x in data.groups.items()})
    np.testing.assert_allclose(thp.fit(skewed).z_scores(), thp.fit(data).z_scores())


def test_tied_values_get_the_mean_of_their_ranks():
    x = simulated((40,), 3).groups["group 1"].round()
    scores = stats.norm.ppf((stats.rankdata(x, axis=0) - 0.5) / 40)
    r = stats.pearsonr(scores[:, 0], scores[:, 1])
    link = thp.fit(thp.Dataset.from_arrays({"A": x}), penalty=5).test().link("gene1", "gene2")
    assert (link.groups.r[0], link.p_value) == pytest.approx((r.statistic, r.pvalue))


def test_no_genes_by_genes_array_is_made():
    p, random = 9000, np.random.default_rng(0)
    data = thp.Dataset.from_arrays({"A": random.normal(size=(12, p))})
    tracemalloc.start()
    with thp.parallel(jobs=1):
        thp.fit(data).test()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < p * p  # not even one byte for each pair


def test_fit_changes_nothing():
    x = simulated().groups["group 1"]
    data = thp.Dataset.from_arrays({"A": x})
    thp.fit(data, "published").test()
    assert np.array_equal(data.groups["A"], x)


def test_signs_by_name(leukaemia):
    by_name = leukaemia.test("linear", signs={"T-lineage": -1, "B BCR-ABL": 1, "B no fusion": 1})
    assert by_name.settings.signs == (1, 1, -1)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (
            {"test": "linear", "signs": (1, 1)},
            "2 signs for 3 groups.*B BCR-ABL, B no fusion, T-lineage",
        ),
        ({"test": "linear", "signs": (1, 0, 2)}, r"holds 0, 2, but signs are \+1 or -1"),
        ({"test": "linear", "signs": {"x": 1}}, "other groups"),
        ({"signs": (1, 1, 1)}, "takes no signs"),
        *(
            ({"alpha": alpha}, "alpha must be")
            for alpha in (0, 1, -0.1, float("nan"), "0.05", None)
        ),
        ({"test": "t"}, "chi, linear, difference"),
        ({"correction": "holm"}, "fdr, none"),
        ({"rho": 0}, "rho must be"),
    ],
)
def test_bad_settings(leukaemia, options, message):
    with pytest.raises(thp.DataError, match=message):
        leukaemia.test(**options)


@pytest.mark.parametrize(
    "options", [{"method": "x"}, *({"penalty": x} for x in (0, -1, float("nan"), "big", True))]
)
def test_bad_fit_arguments(options):
    with pytest.raises(thp.DataError, match=next(iter(options))):
        thp.fit(simulated(), **options)


def test_one_group_has_no_differences():
    with pytest.raises(thp.DataError, match="only one"):
        thp.fit(simulated((30,))).test("difference")


def test_too_many_edges_are_refused(leukaemia, monkeypatch):
    monkeypatch.setattr(selection, "MAX_PAIRS", 100)
    for options in (
        {"correction": "none"},
        {"correction": "fdr"},
        {"correction": "none", "alpha": 0.005},
    ):
        with pytest.raises(thp.DataError, match="Lower alpha"):
            leukaemia.test(**options)


def test_q_values_that_cannot_be_exact_are_upper_bounds_and_say_so(monkeypatch):
    fit = thp.fit(simulated(genes=60, model="independent"))
    exact = fit.test(correction="none")
    monkeypatch.setattr(selection, "MAX_PAIRS", 200)
    bounded = fit.test(correction="none")
    assert (bounded.edges.q_value >= exact.edges.q_value).all()
    assert noticed(bounded, "upper bounds")
    assert not noticed(exact, "upper bounds")


def test_a_fit_that_cannot_fit_in_memory_is_refused(monkeypatch):
    monkeypatch.setattr(cost, "BYTES_PER_VALUE", 1e12)
    with pytest.raises(thp.DataError, match="GB is free.*fewer genes"):
        thp.fit(simulated())

import numpy as np
import pytest
from scipy import stats

import thp_core as thp
from tests.helpers import file, pairs, simulated
from tests.plain_maths import dense
from thp_core.inference import precision
from thp_core.plotting import style


def test_hubs_and_graph_agree_with_the_edges(leukaemia):
    net = leukaemia.test()
    hubs, graph = net.hubs(None).set_index("gene"), net.to_networkx()
    assert hubs.degree.to_dict() == {gene: degree for gene, degree in graph.degree if degree}
    assert hubs["rank"].tolist() == stats.rankdata(-hubs.degree, method="min").tolist()
    assert graph["IGKC"]["IGL@"]["p_value"] == net.edges.p_value[0]
    assert set(net.neighbours("ITM2A").neighbour) == set(graph["ITM2A"])


def test_a_network_without_links_answers_everything(leukaemia, tmp_path):
    net = leukaemia.test(alpha=1e-100)
    assert net.summary.startswith("No direct links")
    assert net.edges.empty and net.hubs().empty and net.modules(weighted=True).empty
    assert net.with_modules().enrichment({"set": leukaemia.data.genes[:5]}).empty
    assert net.compare(net).edges.empty
    assert net.alpha_path().links.iloc[0] == 0
    further = ["figure.png", "precision.csv", "network.sif"]
    written = {path.name for path in net.export(tmp_path) + net.export(tmp_path, further)}
    assert written == {path.name for path in tmp_path.iterdir()}
    assert written >= {"edges.csv", "report.html", "results.xlsx", "analysis.thp", *further}


@pytest.mark.parametrize("method", ["calibrated", "published"])
def test_the_scatter_of_a_link_shows_its_partial_correlation(method):
    net = thp.fit(thp.example("leukaemia"), method).test()
    edge = net.edges.iloc[7]
    link = net.link(edge.gene_b, edge.gene_a)
    assert (link.p_value, link.q_value) == pytest.approx(
        (edge.p_value, edge.q_value), abs=0, rel=1e-12
    )
    for row in link.groups.itertuples():
        samples = link.samples[link.samples.group == row.group]
        assert np.corrcoef(samples.adjusted_a, samples.adjusted_b)[0, 1] == pytest.approx(
            edge[f"r_{row.group}"]
        )
        assert row.r_low < row.estimate < row.r_high
        assert (
            samples.raw_a.tolist()
            == net.fit.data.groups[row.group][:, net.fit.data.genes.index(edge.gene_b)].tolist()
        )


def test_modules_are_the_true_blocks_and_enrichment_is_fishers_test():
    truth = thp.simulation.simulate("I", (500,) * 4, 32)
    net, genes = thp.fit(truth.data, "published").test(correction="bonferroni"), truth.data.genes
    # The weights need plain correlations, which these blocks all but lack.
    net = net.with_modules(weighted=False, max_size=None)
    assert {frozenset(found) for _, found in net.modules().groupby("module").gene} == {
        frozenset(genes[i : i + 8]) for i in range(0, 32, 8)
    }
    sets = {"first": [*genes[:6], genes[20], "not analysed"], "last": genes[-3:]}
    found = net.enrichment(
        file(
            "".join(f"{name}\t\t" + "\t".join(s).upper() + "\n" for name, s in sets.items()),
            "sets.gmt",
        )
    )
    best = found.iloc[0]
    assert (best.gene_set, best.overlap, best.set_size, best.tested_size) == ("first", 6, 7, 8)
    assert best.p_value == pytest.approx(stats.fisher_exact([[6, 2], [1, 23]], "greater").pvalue)
    # Two sets, within one module.
    assert best.q_value == pytest.approx(best.p_value * 2)
    with pytest.raises(thp.DataError, match="map your ids"):
        net.enrichment({"other": ["X", "Y", "Z"]})


def test_comparison(leukaemia):
    first, second = leukaemia.test(), leukaemia.test("linear")
    counts = first.compare(second).edges.found_by.value_counts().to_dict()
    a, b = pairs(first), pairs(second)
    assert counts == {"both": len(a & b), "first": len(a - b), "second": len(b - a)}


@pytest.mark.parametrize("correction", ["fdr", "none", "bonferroni"])
def test_the_alpha_path_is_what_separate_tests_give(leukaemia, correction):
    for alpha, step in leukaemia.test(correction=correction).alpha_path().groupby("alpha"):
        net = leukaemia.test(alpha=alpha, correction=correction)
        linked = step[step.degree > 0]
        assert step.links.iloc[0] == len(net.edges)
        assert (
            linked["rank"].tolist()
            == net.hubs(None).set_index("gene")["rank"][linked.gene].tolist()
        )


@pytest.mark.parametrize("method", ["calibrated", "published"])
def test_precision_is_in_the_datas_units(method):
    truth = thp.simulation.simulate(sizes=(5000, 5000), genes=8)
    unit = np.arange(1.0, 9.0)
    data = thp.Dataset.from_arrays({group: x * unit for group, x in truth.data.groups.items()})
    for t, omega in enumerate(
        thp.fit(data, method).test(correction="bonferroni").precision().values()
    ):
        np.testing.assert_allclose(omega * np.outer(unit, unit), truth.precision[t], atol=0.07)


@pytest.mark.parametrize("dense_block", [500, 2])
def test_precision_is_positive_definite_and_keeps_its_zeros(dense_block, monkeypatch):
    monkeypatch.setattr(precision, "MAX_DENSE_BLOCK", dense_block)
    net = thp.fit(simulated((30, 30), 40, model="II"), "published").test(
        alpha=0.3, correction="none"
    )
    expected = np.eye(40, dtype=bool)
    expected[net._record.linked.a, net._record.linked.b] = expected[
        net._record.linked.b, net._record.linked.a
    ] = True
    for omega in map(np.asarray, net.precision().values()):
        assert np.array_equal(omega != 0, expected)
        assert np.array_equal(omega, omega.T)
        scale = np.sqrt(np.diag(omega))
        assert np.linalg.eigvalsh(omega / np.outer(scale, scale))[0] == pytest.approx(
            precision.MIN_EIGENVALUE
        )


def test_alpha_is_chosen_by_the_highest_validation_likelihood():
    truth = thp.simulation.simulate("II", (200,) * 3, 24)
    fit, validation, alphas = (
        thp.fit(truth.data, "published"),
        truth.draw(0),
        [1e-9, 1e-5, 0.01, 0.1, 0.9],
    )

    def likelihood(alpha):
        matrices = fit.test(alpha=alpha, correction="none").precision()
        models = {
            g: stats.multivariate_normal(x.mean(axis=0), np.linalg.inv(matrices[g]))
            for g, x in validation.groups.items()
        }
        return sum(models[g].logpdf(x).sum() for g, x in validation.groups.items())

    assert (
        fit.choose_alpha(validation, alphas=alphas)
        == max(alphas, key=likelihood)
        not in (1e-9, 0.9)
    )
    with pytest.raises(thp.DataError, match="same genes"):
        fit.choose_alpha(simulated())


def test_ties_among_the_top_hubs_are_said(leukaemia):
    net = leukaemia.test()
    tied = int((net.hubs(None)["rank"] <= 10).sum())
    assert (
        tied > 10
        and f"{tied} top hubs (the top ten and those tied with them)" in net.stability(2).verdict
    )


def test_a_group_keeps_its_colour_when_another_is_left_out(leukaemia):
    fewer = style.group_colours(thp.example("leukaemia", leave_out=["B BCR-ABL"])._record)
    assert len(fewer) == 2 and fewer.items() <= style.group_colours(leukaemia.data._record).items()


def test_an_interval_surrounds_the_partial_correlation_given_both_supports():
    net = thp.fit(simulated((200, 300), 12), "published").test()
    a, b = map(net.fit.data.genes.index, (net.edges.gene_a[0], net.edges.gene_b[0]))
    used = (dense(net.fit._record.residuals.coefficients)[:, [a, b]] != 0).any(axis=(0, 1))
    given = [j for j in np.flatnonzero(used) if j not in (a, b)]
    link = net.link(net.edges.gene_a[0], net.edges.gene_b[0])
    for row, x in zip(link.groups.itertuples(), net.fit.data.groups.values(), strict=True):
        omega = np.linalg.inv(np.cov(x[:, [a, b, *given]].T))
        exact = -omega[0, 1] / np.sqrt(omega[0, 0] * omega[1, 1])
        half_width = stats.norm.ppf(0.975) / np.sqrt(len(x) - len(given) - 3)
        expected = np.tanh(np.arctanh(exact) + np.array([0, -1, 1]) * half_width)
        assert (row.estimate, row.r_low, row.r_high) == pytest.approx(tuple(expected))
    assert given

"""Differences at three levels, against a plain computation over all pairs and against known
answers.
"""

from dataclasses import asdict

import numpy as np
import pytest
from scipy import stats

import thp_core as thp
from tests.helpers import pairs, simulated
from thp_core.analyses.wiring import rewired
from thp_core.inference import differences, tiles
from thp_core.network.module_names import module_names

CONTRASTS = [{}, {"groups": ["group 3", "group 1"]}, {"versus_rest": "group 3"}]


@pytest.fixture(scope="module")
def fit():
    return thp.fit(thp.simulation.simulate(sizes=(14, 300, 400), genes=60, changed=50, seed=1).data)


def plainly(fit, groups=None, versus_rest=None):
    p, names = len(fit.data.genes), list(fit.data.groups)
    a, b = np.triu_indices(p, 1)
    w = np.array(list(fit.data.sizes.values()))[:, None] - 3.0
    f = fit.z_scores()[:, a, b] / np.sqrt(w)

    def mean(rows):
        return (w[rows] * f[rows]).sum(axis=0) / w[rows].sum()

    everyone = list(range(len(names)))
    q, df = (w * (f - mean(everyone)) ** 2).sum(axis=0), len(names) - 1
    if groups or versus_rest:
        one = [names.index(versus_rest or groups[0])]
        other = [names.index(groups[1])] if groups else [t for t in everyone if t not in one]
        q, df = (mean(one) - mean(other)) ** 2 / (1 / w[one].sum() + 1 / w[other].sum()), 1
    linked = stats.false_discovery_control(
        2 * stats.norm.sf(np.abs(mean(everyone)) * np.sqrt(w.sum()))
    )
    tiers = [(linked <= level, share) for level, share in ((0.05, 0.4), (0.3, 0.2), (0.7, 0.2))]
    weight = 0.2 + sum(
        share * (len(a) * inside / inside.sum() if inside.any() else 1) for inside, share in tiers
    )
    by_link = stats.false_discovery_control(np.minimum(1, stats.chi2.sf(q, df) / weight))
    firm = tiers[0][0]
    own = {fit.data.genes[j]: firm & ((a == j) | (b == j)) for j in range(p)}
    by_gene = {
        gene: stats.chi2.sf(q[rows].sum(), df * rows.sum())
        for gene, rows in own.items()
        if rows.any()
    }
    return (
        stats.chi2.sf(q[firm].sum(), df * firm.sum()) if firm.any() else 1,
        dict(
            zip(
                by_gene,
                stats.false_discovery_control(list(by_gene.values())) if by_gene else [],
                strict=True,
            )
        ),
        {
            (fit.data.genes[i], fit.data.genes[j]): value
            for i, j, value in zip(a, b, by_link, strict=True)
        },
    )


@pytest.mark.parametrize("contrast", CONTRASTS)
@pytest.mark.parametrize(
    ("alpha", "listed", "tolerance"),
    [(0.05, 10**6, 1e-8), (0.6, 10**6, 1e-8), (0.05, 900, 1e-8), (0.2, 120, 0.03)],
)
def test_the_walk_agrees_with_all_pairs(fit, contrast, alpha, listed, tolerance, monkeypatch):
    monkeypatch.setattr(tiles, "STRIP_GENES", 23)
    monkeypatch.setattr(tiles, "TILE_CELLS", 1)
    monkeypatch.setattr(differences, "LISTED_PAIRS", listed)
    overall, genes, links = plainly(fit, **contrast)
    diff = fit.differences(alpha=alpha, **contrast)
    assert diff.p_value == pytest.approx(overall, rel=1e-8, abs=0)
    assert dict(zip(diff.genes.gene, diff.genes.q_value, strict=True)) == pytest.approx(
        {g: q for g, q in genes.items() if q <= alpha}
    )
    found = {(row.gene_a, row.gene_b): row.q_value for row in diff.network.edges.itertuples()}
    assert found == pytest.approx(
        {pair: q for pair, q in links.items() if q <= alpha}, rel=tolerance, abs=0
    )
    assert "groups" in contrast or len(found) > 3


def test_with_no_links_it_is_the_plain_test():
    fit = thp.fit(simulated(genes=10, model="independent", seed=3))
    diff = fit.differences(alpha=0.9)
    assert (diff.p_value, len(diff.genes)) == (
        1,
        0,
    ) and "cannot be compared as a whole" in diff.summary
    np.testing.assert_allclose(
        diff.network.edges.q_value, [q for q in sorted(plainly(fit)[2].values()) if q <= 0.9]
    )


def test_a_finding_at_a_lenient_threshold_says_so(leukaemia):
    assert leukaemia.differences(alpha=0.3).summary.endswith(
        "The threshold is a lenient 0.3, not the usual 0.05."
    )
    assert leukaemia.differences().summary.endswith(
        "(p = 0.0045). No gene is clearly rewired, and 1 link differs."
    )


def test_a_change_of_level_or_spread_is_no_change_of_wiring(fit):
    moved = {
        group: np.exp(x) * (t + 1) + 50 * t for t, (group, x) in enumerate(fit.data.groups.items())
    }
    diff = thp.fit(thp.Dataset.from_arrays(moved)).differences()
    assert diff.p_value == pytest.approx(fit.differences().p_value, rel=1e-6, abs=0)
    assert rewired.level_sentence(diff._record, "gene1").startswith("differs, highest in group 3")


def test_the_highest_level_of_a_gene_that_is_mostly_zero():
    a, b = np.random.default_rng(0).lognormal(size=(2, 400, 3))
    a[:280, 0], b[:210, 0] = 0, 0
    diff = thp.fit(thp.Dataset.from_arrays({"A": a, "B": b})).differences()
    assert rewired.level_sentence(diff._record, "gene1").startswith("differs, highest in B")
    p_values = stats.kruskal(a, b).pvalue
    np.testing.assert_allclose(
        rewired.levels(diff._record).level_q_value, stats.false_discovery_control(p_values)
    )


def test_a_rewired_genes_picture_follows_the_modules_and_their_names(leukaemia):
    net, diff = leukaemia.test(), leukaemia.differences()
    rewired.neighbourhood(diff._record, net._record, "BMP2")
    net.name_modules({"red cell": ["HBB", "HBD", "HBA2", "ALAS2"]})
    for changed in (net, net.with_modules(max_size=8)):
        star = rewired.neighbourhood(diff._record, changed._record, "BMP2")
        assert module_names(star).equals(module_names(changed._record))


def test_a_change_is_put_into_words():
    a, b, c = np.random.default_rng(0).normal(size=(3, 300, 6))
    for x in (a, b):
        x[:, 1] += x[:, 0]
    b[:, 3] += b[:, 2]
    a[:, 5], c[:, 5] = a[:, 5] + a[:, 4], c[:, 5] - c[:, 4]
    fit = thp.fit(thp.Dataset.from_arrays({"A": a, "B": b, "C": c}))

    def words(**contrast):
        return (
            rewired.link_table(fit.differences(alpha=1e-4, **contrast)._record)
            .set_index("gene_a")
            .change.to_dict()
        )

    assert words() == {
        "gene1": "Weaker in C",
        "gene3": "Stronger in B",
        "gene5": "Of opposite sign",
    }
    assert words(groups=["A", "B"]) == {"gene3": "Stronger in B", "gene5": "Stronger in A"}
    assert words(versus_rest="C")["gene1"] == "Weaker in C"
    assert rewired.partner_table(fit.differences()._record, "gene2").iloc[0, :2].tolist() == [
        "gene1",
        "Weaker in C",
    ]


def test_what_a_study_could_detect_is_found_four_times_in_five():
    def study(seed, r):
        a, b = np.random.default_rng(seed).normal(size=(2, 100, 20))
        for x in (a, b):
            x[:, 2::2] += x[:, 3::2]
        a[:, 1] += r / np.sqrt(1 - r**2) * a[:, 0]
        return thp.fit(thp.Dataset.from_arrays({"A": a, "B": b})).differences()

    r = float(study(0, 0)._record.sensitivity.split("were ")[1][:4])
    assert (
        0.6
        <= np.mean(
            [frozenset(("gene1", "gene2")) in pairs(study(seed, r).network) for seed in range(40)]
        )
        <= 0.95
    )


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"groups": ["group 1"]}, "two different"),
        ({"groups": "group 1"}, "two different"),
        ({"groups": ["group 1", "group 1"]}, "two different"),
        ({"groups": 1}, "no group 1"),
        ({"versus_rest": "x"}, "no group x"),
        ({"groups": ["group 1", "group 2"], "versus_rest": "group 1"}, "not both"),
        ({"alpha": 2}, "alpha must"),
    ],
)
def test_bad_arguments(fit, options, message):
    with pytest.raises(thp.DataError, match=message):
        fit.differences(**options)


def test_the_network_of_differences_is_a_whole_network(fit):
    net = fit.differences(versus_rest="group 3").network
    assert (net.settings.weighted, net.settings.versus_rest) == (True, "group 3")
    assert net.alpha_path().groupby("alpha").links.first()[0.05] == len(net.edges)
    assert (
        net.stability(2).values["edges"][0] == 1
        and len(net.layout()) == (net._record.degrees > 0).sum()
    )
    plain = fit.test("difference")
    assert fit.test(**asdict(plain.settings)).edges.equals(plain.edges)


def test_known_answers(tcga, leukaemia, public_data, online):
    diff = tcga.differences()
    assert np.log10(diff.p_value) == pytest.approx(-32, abs=0.5)
    assert sorted(diff.genes.gene) == [
        "BCHE",
        "C7orf10",
        "COL6A2",
        "CRISPLD2",
        "CYP1B1",
        "DCN",
        "EDNRA",
        "RGS16",
        "SYT11",
    ]
    assert pairs(diff.network) == {frozenset(("BCHE", "NOVA1")), frozenset(("COL6A2", "TPM1"))}
    breast = thp.fit(thp.load(public_data / "data/tcga_brca/G450.csv")).differences()
    assert (breast.p_value, len(breast.genes), len(breast.network.edges)) == (
        pytest.approx(3e-15, rel=0.1, abs=0),
        16,
        6,
    )
    assert pairs(leukaemia.differences().network) == {frozenset(("BMP2", "SCYA17"))}
    ovarian = thp.fit(thp.example("ovarian")).differences()
    assert round(ovarian.p_value, 2) == 0.92 and "Tested one by one" in ovarian.summary

"""Differences at three levels, against a plain computation over all pairs and against known
answers.
"""

import threading
from dataclasses import asdict

import numpy as np
import pytest
from scipy import stats

import thp_core as thp
from tests.helpers import pairs, simulated
from tests.plain_maths import own_and_stacked, partly_paired
from thp_core.analyses.wiring import rewired
from thp_core.inference import differences, stacked_fit, tiles
from thp_core.modules.names import module_names

CONTRASTS = [{}, {"groups": ["group 3", "group 1"]}, {"versus_rest": "group 3"}]


@pytest.fixture(scope="module")
def fit():
    return thp.fit(thp.simulation.simulate(sizes=(14, 300, 400), genes=60, changed=50, seed=1).data)


@pytest.fixture(scope="module")
def paired_fit():
    data = thp.simulation.simulate("trees", (14, 300, 400), genes=60, changed=30, seed=1).data
    return thp.fit(partly_paired(data))


def plainly(fit, groups=None, versus_rest=None):
    p, names = len(fit.data.genes), list(fit.data.groups)
    a, b = np.triu_indices(p, 1)
    w, fits = np.array(list(fit.data.sizes.values())) - 3.0, own_and_stacked(fit)
    both, df = [scores.q(w) for scores in fits], len(names) - 1
    if groups or versus_rest:
        one = np.isin(names, [versus_rest or groups[0]])
        other = np.isin(names, [groups[1]]) if groups else ~one
        contrast = np.sqrt(w) * (one / w[one].sum() - other / w[other].sum())
        both, df = [scores.standardised(contrast) ** 2 for scores in fits], 1
    q = np.min(both, axis=0)
    linked = stats.false_discovery_control(2 * stats.norm.sf(np.abs(fits[0].v(w))))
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
@pytest.mark.parametrize("design", ["fit", "paired_fit"])
def test_the_walk_agrees_with_all_pairs(
    design, contrast, alpha, listed, tolerance, monkeypatch, request
):
    fit = request.getfixturevalue(design)
    monkeypatch.setattr(tiles, "STRIP_GENES", 23)
    monkeypatch.setattr(tiles, "TILE_CELLS", 1)
    monkeypatch.setattr(differences, "LISTED_PAIRS", listed)
    genes, links = plainly(fit, **contrast)
    diff = fit.differences(alpha=alpha, **contrast)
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
    assert (diff.p_value, len(diff.genes)) == (1, 0)
    np.testing.assert_allclose(
        diff.network.edges.q_value, [q for q in sorted(plainly(fit)[1].values()) if q <= 0.9]
    )


def test_a_finding_at_a_lenient_threshold_says_so(leukaemia):
    assert leukaemia.differences(alpha=0.3).summary.endswith(
        "The threshold is a lenient 0.3, not the usual 0.05."
    )
    assert leukaemia.differences().summary.endswith(
        "differ (p = 0.0005). No gene is clearly rewired, and 1 link differs."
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
    assert rewired.level_sentence(diff._record, "gene1").startswith("differs, higher in B")
    assert rewired.levels(diff._record).highest_in[0] == "B"


def test_a_rewired_genes_picture_follows_the_modules_and_their_names(leukaemia):
    net, diff = leukaemia.test(), leukaemia.differences()
    rewired.neighbourhood(diff._record, net._record, "BMP2")
    net.name_modules({"red cell": ["HBB", "HBD", "HBA2", "ALAS2"]})
    for changed in (net, net.with_modules(max_size=8)):
        star = rewired.neighbourhood(diff._record, changed._record, "BMP2")
        assert module_names(star.modules).equals(module_names(changed._record.modules))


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


def test_known_answers(tcga, leukaemia, public_data):
    breast = thp.fit(thp.load(public_data / "data/tcga_brca/G450.csv"))
    ovarian = thp.fit(thp.load(public_data / "data/tothill/paper_cohort_C1_vs_rest.csv"))
    known = [
        (tcga, 0.0005, "BCHE C7orf10", "BCHE-NOVA1 COL6A2-TPM1"),
        (breast, 0.0005, "CDK6 EGFR IGF1R SHC4 WNT10A", "E2F3-JAG1 ESR1-IGF1R"),
        (leukaemia, 0.0005, "", "BMP2-SCYA17"),
        (ovarian, 0.12, "", "TUBA1A-CASP6"),  # 0.14 with plain ranks within the groups
    ]
    for fit, p_value, genes, links in known:
        diff = fit.differences()
        assert diff.p_value == pytest.approx(p_value, rel=0.15, abs=0)
        assert sorted(diff.genes.gene) == genes.split()
        assert pairs(diff.network) == {frozenset(link.split("-")) for link in links.split()}
    assert "differ (p = 0.0005). 2 genes" in tcga.differences().summary
    assert "do not differ clearly" in diff.summary and "Tested one by one" in diff.summary
    assert [len(fit.test("linear").edges) for fit in (tcga, breast, leukaemia)] == [5208, 498, 112]
    c1 = ovarian.test().link("PRF1", "CTSW").groups.iloc[0]
    assert (c1.estimate, c1.r_low, c1.r_high) == pytest.approx((0.4964, 0.2891, 0.6592), abs=1e-4)


def test_a_real_group_cut_in_two_does_not_differ(public_data):
    b_cells = thp.load(public_data / "data/leukaemia/all_12625_probes.csv.gz", top=2000).groups["B"]
    x = np.random.default_rng(0).permutation(b_cells)
    diff = thp.fit(thp.Dataset.from_arrays({"one": x[:20], "other": x[20:40]})).differences()
    assert diff.p_value > 0.05 and diff.genes.empty and diff.network.edges.empty


def test_shuffled_labels_of_heavy_tailed_data_give_no_difference(public_data):
    data = thp.load(public_data / "data/tcga_brca/G450.csv")
    pooled = np.vstack([stats.zscore(x) for x in data.groups.values()])
    found = []
    for seed in range(3):
        parts = np.array_split(np.random.default_rng(seed).permutation(pooled), 4)
        found.append(
            thp.fit(thp.Dataset.from_arrays(dict(zip("abcd", parts, strict=True)))).differences()
        )
    assert min(diff.p_value for diff in found) > 0.05


def test_the_stacked_fit_is_made_once_saved_and_can_be_cancelled(monkeypatch, tmp_path):
    fit, stop = thp.fit(simulated()), threading.Event()
    stop.set()
    with thp.progress(cancel=stop), pytest.raises(thp.Cancelled):
        fit.differences()
    net = fit.test("linear")
    net.save(tmp_path / "a.thp")
    monkeypatch.delattr(stacked_fit, "solve")
    again = thp.open_analysis(tmp_path / "a.thp").fit
    assert again.test("linear", signs=(1, 1)).edges.equals(net.edges)
    assert again.differences().p_value == fit.differences().p_value

"""Co-expression against whole matrices and known answers, and all that a network offers on it."""

import runpy
import tracemalloc

import numpy as np
import pytest
from scipy import stats

import thp_core as thp
from benchmarks.coexpression import shuffled_study
from tests.helpers import file, noticed, pairs, simulated, small_table
from tests.plain_maths import normal_scores, partly_paired
from thp_core.inference.coexpression import pair_tiles, shuffle_test, t_test


@pytest.fixture(autouse=True)
def small_tiles(monkeypatch):
    monkeypatch.setattr(pair_tiles, "STRIP_GENES", 23)
    monkeypatch.setattr(pair_tiles, "TILE_GENES", 17)


def with_programmes(sizes, genes=60, seed=0):
    """Simulated genes that follow one of three factors."""
    random, groups = np.random.default_rng(seed), {}
    for t, n in enumerate(sizes):
        factors = random.normal(size=(n, 3))[:, np.arange(genes) % 3]
        groups[f"group {t}"] = (
            t + factors * np.linspace(0, 4, genes) + random.normal(size=(n, genes))
        )
    return thp.Dataset.from_arrays(groups)


def strengths(x):
    _, s, vt = np.linalg.svd(x, full_matrices=False)
    y = (s / np.sqrt(1 + s**2 / x.shape[1]))[:, None] * vt
    y /= np.linalg.norm(y, axis=0)
    return y.T @ y


def assert_strongest_of(net, x, a, b, p, q, alpha, rtol=1e-8):
    passing = np.flatnonzero(q <= alpha + 1e-12)
    strength = strengths(x)[a, b]
    kept = passing[np.argsort(-np.abs(strength[passing]))][: x.shape[1]]
    edges, genes = net.edges, np.array(net.data.genes)
    assert net._record.selection.passed == len(passing) > 5
    assert (edges.gene_a.tolist(), edges.gene_b.tolist()) == (
        list(genes[a[kept]]),
        list(genes[b[kept]]),
    )
    np.testing.assert_allclose(edges.correlation, np.corrcoef(x.T)[a, b][kept])
    np.testing.assert_allclose(edges.strength, strength[kept])
    np.testing.assert_allclose(edges.p_value, p[kept], rtol=1e-8)
    np.testing.assert_allclose(edges.q_value, q[kept], rtol=rtol)


@pytest.mark.parametrize("paired", [False, True])
@pytest.mark.parametrize(("alpha", "room"), [(0.05, 10**6), (1e-4, 10**6), (0.05, 10)])
def test_the_t_test_agrees_with_whole_matrices(paired, alpha, room, monkeypatch):
    monkeypatch.setattr(t_test, "MAX_PAIRS", room)
    data = partly_paired(with_programmes((25, 45))) if paired else with_programmes((25, 45))
    first, second = map(normal_scores, data.groups.values())
    x, (a, b) = np.vstack([first, second]), np.triu_indices(60, 1)
    inflation = 1
    if paired:
        shared, i, j = np.intersect1d(*data._record.subjects.values(), return_indices=True)
        rho = (first[i] * second[j]).sum(axis=0) / np.sqrt(
            (first[i] ** 2).sum(axis=0) * (second[j] ** 2).sum(axis=0)
        )
        inflation = 1 + 2 * rho.clip(0, 0.99)[a] * rho.clip(0, 0.99)[b] * len(shared) / 70
    r = np.corrcoef(x.T)[a, b] * (25 * (1 - 4 * (1 / 25**2 - 1 / 900)) + 45) / 70
    df = 68 / inflation - 1
    p = 2 * stats.t.sf(np.abs(r) * np.sqrt(df / (1 - r**2)), df)
    net = thp.coexpression(data, alpha)
    assert_strongest_of(
        net, x, a, b, p, stats.false_discovery_control(p), alpha, rtol=1e-8 if room > 10 else 0.3
    )
    assert noticed(net, "upper bounds") == (room == 10)
    assert net.link("gene1", "gene2").p_value == pytest.approx(p[0])


def test_listed_pairs_rank_after_those_that_are_only_counted(monkeypatch):
    monkeypatch.setattr(t_test, "MAX_PAIRS", 10)
    monkeypatch.setattr(t_test, "BINS_PER_UNIT", 1)  # so that many pairs lie within the bracket
    monkeypatch.setattr(t_test, "BINS", t_test.LARGEST_Z + 1)
    data = with_programmes((40,))
    x = normal_scores(data.groups["group 0"])
    r = np.corrcoef(x.T)[np.triu_indices(60, 1)]
    p = 2 * stats.t.sf(np.abs(r) * np.sqrt(38 / (1 - r**2)), 38)
    selection = thp.coexpression(data)._record.selection
    assert not selection.exact_q
    assert selection.passed == np.count_nonzero(stats.false_discovery_control(p) <= 0.05)


@pytest.mark.parametrize("misleading_sample", [False, True])
def test_the_shuffle_test_agrees_with_whole_matrices(misleading_sample, monkeypatch):
    data = with_programmes((5, 7))
    if misleading_sample:  # two genes that follow one factor closely
        monkeypatch.setattr(shuffle_test, "some_pairs", lambda *_: np.array([[56], [59]]))
    net = thp.coexpression(data, 0.1)
    x = np.vstack([stats.zscore(values) for values in data.groups.values()])
    a, b = np.triu_indices(60, 1)
    shuffles = (
        shuffle_test._shuffled(net._record.basis, s) for s in np.random.SeedSequence(0).spawn(20)
    )
    null = np.abs([(unit @ unit.T)[a, b] for unit in shuffles]).ravel()
    size = np.abs(np.corrcoef(x.T)[a, b])
    top = np.argsort(-size)[: 20 * 60]
    counts = 1 + np.array([(null >= r - 1e-5).sum() for r in size[top]])
    q = np.minimum.accumulate((counts / (20 * np.arange(1, len(top) + 1)))[::-1])[::-1]
    assert_strongest_of(net, x, a[top], b[top], counts / len(null), q, 0.1)
    monkeypatch.undo()
    weakest = size.argmin()
    assert net.link(data.genes[a[weakest]], data.genes[b[weakest]]).p_value > 0.99


def test_weak_pairs_are_passed_over_and_the_links_stay(monkeypatch):
    offered, offer = [], pair_tiles.Leaders.offer

    def counting(leaders, a, b, sizes):
        offered.append(len(a))
        offer(leaders, a, b, sizes)

    monkeypatch.setattr(pair_tiles.Leaders, "offer", counting)
    edges = thp.coexpression(with_programmes((8, 8), 400)).edges
    assert sum(offered) < 400 * 399 / 2 and len(edges) == 400
    monkeypatch.setattr(shuffle_test, "_largest_pairs", lambda x: shuffle_test._largest_from(x, 0))
    assert edges.equals(thp.coexpression(with_programmes((8, 8), 400)).edges)


def test_the_order_of_the_genes_does_not_matter():
    data, order = with_programmes((4, 6)), np.random.default_rng(0).permutation(60)
    groups = {group: 1e-12 * x[:, order] for group, x in data.groups.items()}
    mixed = thp.coexpression(thp.Dataset.from_arrays(groups, np.array(data.genes)[order]))
    assert pairs(mixed) == pairs(thp.coexpression(data)) != set()


@pytest.mark.parametrize(
    ("n", "design"), [(3, "plain"), (4, "covariate"), (4, "pairs"), (12, "pairs")]
)
def test_noise_seldom_gives_a_link(n, design, monkeypatch):
    monkeypatch.undo()
    real = [x[:, :40] for x in list(thp.example("leukaemia").groups.values())[:2]]
    studies = (shuffled_study(real, n, design, seed) for seed in range(30))
    assert sum(len(thp.coexpression(study).edges) > 0 for study in studies) <= 5


def test_known_answers(leukaemia, tcga, public_data):
    ovarian = thp.load(public_data / "data/tothill/paper_cohort_C1_vs_rest.csv")
    known = [
        (leukaemia.data, 2067, "HBD", "SLC4A1", 0.7032),
        (ovarian, 704, "CSF2RB", "BCL2A1", 0.3025),
        (tcga.data, 175_070, "C1QA", "C1QB", 0.7646),
    ]
    for data, passed, gene_a, gene_b, strength in known:
        net = thp.coexpression(data)
        first = net.edges.iloc[0]
        assert f"of {passed:,} pairs" in net.summary and len(net.edges) == len(data.genes)
        assert (first.gene_a, first.gene_b, round(first.strength, 4)) == (gene_a, gene_b, strength)


@pytest.mark.parametrize("n", [4, 12])
def test_no_genes_by_genes_array_is_made(n, monkeypatch):
    monkeypatch.undo()
    random = np.random.default_rng(0)
    data = thp.Dataset.from_arrays({group: random.normal(size=(n, 5000)) for group in "AB"})
    tracemalloc.start()
    thp.coexpression(data)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 5000**2 * 4  # even in single precision


def test_all_that_applies_works_and_the_rest_says_why(tmp_path, monkeypatch):
    net = thp.coexpression(thp.example("leukaemia"))
    assert net.fit is None and net.differences is None
    assert net.module_summary().term.notna().any() and net.hubs().degree[0] > 3
    assert net.negative_control(3).passed and net.stability(3).values["edges"].max() == 1
    halves = net.replicate()
    assert halves.edges.replicated.mean() > 4 * halves.chance > 0
    assert net.alpha_path().groupby("alpha").links.first()[0.05] == 150
    link = net.link("HBD", "SLC4A1")
    t_cells = link.samples[link.samples.group == "T-lineage"]
    plain = stats.pearsonr(t_cells.adjusted_a, t_cells.adjusted_b)
    expected = (plain.statistic, *plain.confidence_interval())
    assert link.groups.iloc[2][["r", "r_low", "r_high"]].tolist() == pytest.approx(expected)
    for needs_a_fit in (net.precision, net.hidden_factors, net.p_value_histogram):
        with pytest.raises(thp.DataError, match="needs a Fit"):
            needs_a_fit()

    net.export(tmp_path)
    net.export(tmp_path, ["figure.svg"])
    for name in ("methods.txt", "report.html", "figure.svg"):
        text = (tmp_path / name).read_text("utf-8").lower()
        assert "co-expression link" in text and "partial correlation" not in text
    again = thp.open_analysis(tmp_path / "analysis.thp")
    assert again.edges.equals(net.edges) and again.summary == net.summary
    monkeypatch.chdir(tmp_path)
    runpy.run_path("repeat_analysis.py")
    assert (tmp_path / "repeated/edges.csv").read_bytes() == (tmp_path / "edges.csv").read_bytes()


@pytest.mark.parametrize(
    ("sizes", "kept"),
    [((3, 3), "AB"), ((20, 5), "AB"), ((20, 20, 5), "AB"), ((20, 4, 2), "AB"), ((20, 4, 3), "ABC")],
)
def test_small_groups_are_kept_unless_two_large_ones_remain(sizes, kept):
    data = thp.load(file(small_table(sizes)))
    assert tuple(data.sizes.values()) == sizes
    assert "".join(thp.coexpression(data).data.groups) == kept
    if sizes == (20, 20, 5):
        assert "".join(thp.fit(data).data.groups) == kept
    else:
        with pytest.raises(thp.DataError, match="at least 10 samples.*thp.coexpression"):
            thp.fit(data)
        with pytest.raises(thp.DataError, match="second cohort needs 10"):
            thp.coexpression(simulated()).replicate(data)


def test_the_command_falls_back_with_a_notice(tmp_path, run):
    small_table((4, 4)).to_csv(tmp_path / "small.csv")
    code, out, err = run("run", tmp_path / "small.csv", "--test", "linear", "--out", tmp_path / "a")
    assert code == 0 and "co-expression link" in out
    assert "co-expression instead" in err and "not used: --test" in err
    code, _, err = run(
        "run", tmp_path / "small.csv", "--coexpression", "--signs", "++", "--out", tmp_path / "b"
    )
    assert code == 2 and "takes none of --signs" in err

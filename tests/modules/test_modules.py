"""Modules, their names and their scores."""

from dataclasses import replace

import networkx as nx
import numpy as np
import pytest
from scipy import stats

import thp_core as thp
from thp_core.knowledge.gene_names import names_of
from thp_core.knowledge.ontology import ontology
from thp_core.modules import enrichment, partners
from thp_core.modules.names import module_names


def scores(x):
    return stats.zscore(stats.norm.ppf((stats.rankdata(x, axis=0) - 0.5) / len(x)))


def test_the_plain_partition_is_one_option_away(leukaemia):
    net = leukaemia.test()
    number = {gene: i for i, gene in enumerate(sorted(leukaemia.data.genes))}
    graph = nx.Graph(
        sorted(
            tuple(sorted((number[a], number[b]))) for a, b in net.edges[["gene_a", "gene_b"]].values
        )
    )
    found = net.modules(weighted=False, max_size=None).groupby("module").gene
    expected = nx.community.louvain_communities(graph, seed=0)
    assert {frozenset(genes.map(number)) for _, genes in found} == set(map(frozenset, expected))
    assert (
        net.modules(max_size=8).groupby("module").size().max()
        < net.modules(max_size=60).groupby("module").size().max()
    )


def test_a_copy_with_other_modules_shares_nothing_that_rests_on_them(leukaemia, tmp_path):
    net = leukaemia.test().with_modules()
    before = net.module_summary()
    net.with_modules(weighted=np.False_, max_size=np.int64(8)).save(tmp_path / "a.thp")
    small = thp.open_analysis(tmp_path / "a.thp")
    assert small.modules().equals(net.modules(weighted=False, max_size=8))
    assert len(small.module_summary()) == small.modules().module.max() > len(before)
    assert small.modules(weighted=True, max_size=60).equals(net.modules())
    assert small.with_modules().module_summary().equals(before) and net.module_summary().equals(
        before
    )
    for wrong in ({"weighted": "no"}, {"max_size": 1}):
        with pytest.raises(thp.DataError, match=next(iter(wrong))):
            net.with_modules(**wrong)


def test_names_do_not_depend_on_the_order_of_the_genes(leukaemia):
    data = leukaemia.data
    backwards = thp.Dataset.from_arrays(
        {group: x[:, ::-1] for group, x in data.groups.items()}, data.genes[::-1]
    )
    assert module_names(thp.fit(backwards).test()._record.modules).equals(
        module_names(leukaemia.test()._record.modules)
    )


def test_an_ontology_name_is_the_best_term_among_the_annotated_genes(leukaemia):
    net, terms = leukaemia.test().with_modules(), ontology()
    rows = names_of(leukaemia.data._record).known.human
    has = terms.members[rows].toarray() * (rows >= 0)[:, None]
    annotated = has.any(axis=1)
    usable = has.sum(axis=0) >= 3
    summary = net.name_modules("go")
    assert summary.term.notna().sum() >= 3
    for about in summary[summary["size"] >= 3].itertuples():
        inside = (net._record.modules.membership == about.module) & annotated
        overlap = has[inside].sum(axis=0)[usable]
        p = np.ones(usable.sum())
        p[overlap >= 3] = stats.hypergeom.sf(
            overlap[overlap >= 3] - 1,
            annotated.sum(),
            has.sum(axis=0)[usable][overlap >= 3],
            inside.sum(),
        )
        q = stats.false_discovery_control(p)
        recognised = len(set(rows[net._record.modules.membership == about.module]) - {-1})
        p[5 * overlap < recognised] = 1
        q[5 * overlap < recognised] = 1
        if q.min() > 0.05:
            assert about.name == ", ".join(about.genes.split(", ")[:3])
        else:
            best = np.lexsort((terms.sizes[usable], np.log(p).round(9)))[0]
            assert (about.term, about.q_value) == (
                terms.terms[usable][best],
                pytest.approx(q[best]),
            )


def test_scores_and_their_test(leukaemia):
    net = leukaemia.test()
    table, summary = net.module_scores(), net.module_summary()
    genes = scores(
        np.vstack(list(leukaemia.data.groups.values()))[:, net._record.modules.membership == 4]
    )
    first = np.linalg.svd(genes, full_matrices=False)[0][:, 0]
    assert abs(np.corrcoef(first, table[4])[0, 1]) == pytest.approx(1)
    assert all(
        np.corrcoef(
            table[m],
            scores(
                np.vstack(list(leukaemia.data.groups.values()))[
                    :, net._record.modules.membership == m
                ]
            ).mean(axis=1),
        )[0, 1]
        > 0
        for m in range(1, 11)
    )
    p = [
        stats.kruskal(*(part[m].round(9) for _, part in table.groupby("group"))).pvalue
        for m in summary.module
    ]
    np.testing.assert_allclose(summary.groups_q_value, stats.false_discovery_control(p), rtol=1e-9)


def test_terms_on_the_same_genes_are_folded(leukaemia):
    terms = enrichment.of_module(leukaemia.test().with_modules()._record.modules, 4)
    kept = enrichment.folded(terms)
    assert len(kept) < len(terms) and kept.gene_set.iloc[0] == terms.gene_set[0]
    assert {*kept.gene_set, *"; ".join(kept.similar).split("; ")} >= set(terms.gene_set)


def test_own_sets_match_ids_through_their_symbols_and_are_saved(leukaemia, tmp_path):
    info = leukaemia.data.gene_info()
    net = thp.fit(
        thp.Dataset.from_arrays(leukaemia.data.groups, info.ensembl.fillna(info.gene))
    ).test()
    net.name_modules({"red cell": ["HBB", "HBD", "HBA2", "ALAS2"]})
    net.save(tmp_path / "a.thp")
    assert thp.open_analysis(tmp_path / "a.thp").module_summary().term.dropna().tolist() == [
        "red cell"
    ]


def test_own_sets_may_give_ids_as_numbers(leukaemia):
    net = thp.fit(
        thp.Dataset.from_arrays(leukaemia.data.groups, [str(-j) for j in range(150)])
    ).test()
    ids = net.modules().query("module == 1").gene.map(int).tolist()
    assert net.enrichment({"first": ids}).overlap[0] == len(ids)
    with pytest.raises(thp.DataError, match="'first' must be a list"):
        net.enrichment({"first": None})


def test_the_modules_of_the_tcga_example(tcga):
    net = tcga.test()
    summary, module = (
        net.module_summary().set_index("module"),
        net.modules().set_index("gene").module,
    )
    assert summary["size"].max() <= 881 / 4 and summary["size"][summary["size"] >= 10].sum() >= 793
    known = {"C1QA": "macrophages", "CD2": "T and NK", "EMCN": "endothelial", "ISG15": "interferon"}
    for gene, words in (known | {"FAP": "extracellular matrix"}).items():
        assert words in summary.term[module[gene]]
    assert summary.highest_in[module[["COL3A1", "CD2", "HMGA2"]]].tolist() == ["C1", "C2", "C5"]


def test_shuffled_modules_seldom_get_a_name(tcga):
    modules, random = tcga.test().with_modules()._record.modules, np.random.default_rng(0)
    shuffled = [
        module_names(replace(modules, membership=random.permutation(modules.membership), memo={}))
        for _ in range(30)
    ]
    assert np.mean([names.term[names["size"] >= 3].notna().mean() for names in shuffled]) <= 0.025


def test_modules_are_the_same_whatever_is_tested(leukaemia):
    published = thp.fit(thp.example("leukaemia"), "published").test("linear", signs=(1, -1, 1))
    usual = leukaemia.test()
    for net in (leukaemia.test(alpha=1e-100), thp.coexpression(leukaemia.data, 0.2), published):
        assert net.module_summary().equals(usual.module_summary())
        assert net.module_scores().equals(usual.module_scores())


@pytest.mark.parametrize("either_sign", [False, True])
def test_partners_agree_with_whole_matrices(leukaemia, either_sign, monkeypatch):
    monkeypatch.setattr(partners, "STRIP_NUMBERS", 150 * 17)
    x = np.vstack([scores(values) for values in leukaemia.data.groups.values()])
    r, upper = np.corrcoef(x.T), np.triu_indices(150, 1)
    t = r[upper] * np.sqrt(108 / (1 - r[upper] ** 2))
    passes = np.zeros((150, 150), bool)
    passes[upper] = stats.false_discovery_control(2 * stats.t.sf(np.abs(t), 108)) <= 0.05
    _, s, axes = np.linalg.svd(x, full_matrices=False)
    damped = (s / np.sqrt(1 + s**2 / 150))[:, None] * axes
    damped /= np.linalg.norm(damped, axis=0)
    strength = np.abs(damped.T @ damped) if either_sign else damped.T @ damped
    passes = (passes | passes.T) & (either_sign | (r > 0))
    expected = set()
    for a in range(150):
        best = [b for b in np.argsort(-strength[a]) if passes[a, b]][:10]
        expected |= {(min(a, b), max(a, b)) for b in best}
    found = partners.partners_of(thp.example("leukaemia")._record, either_sign=either_sign)
    assert set(zip(found.a, found.b, strict=True)) == expected


@pytest.mark.parametrize("size", [6, 33])
def test_shuffled_genes_seldom_get_a_module(leukaemia, size):
    with_modules = 0
    for random in map(np.random.default_rng, range(10)):
        groups = {g: random.permuted(x[:size], axis=0) for g, x in leukaemia.data.groups.items()}
        with_modules += len(thp.coexpression(thp.Dataset.from_arrays(groups)).modules()) > 0
    assert with_modules <= 1


def test_paired_samples_need_a_higher_correlation_to_be_partners():
    """Simulated: ten genes, so that every passing pair of positive r is one of partners."""
    random = np.random.default_rng(0)
    person = random.normal(size=(40, 10)) + 0.6 * random.normal(size=(40, 1))
    groups = {visit: person + random.normal(0, 0.3, person.shape) for visit in "xy"}
    subjects = {visit: [f"p{i}" for i in range(40)] for visit in "xy"}
    data = thp.Dataset([f"g{j}" for j in range(10)], groups, subjects=subjects)
    x, y = map(scores, groups.values())
    a, b = np.triu_indices(10, 1)
    r, rho = np.corrcoef(np.vstack([x, y]).T)[a, b], (x * y).mean(axis=0)
    df = 78 / (1 + rho[a] * rho[b]) - 1
    p_values = 2 * stats.t.sf(np.abs(r) * np.sqrt(df / (1 - r**2)), df)
    passes = (stats.false_discovery_control(p_values) <= 0.05) & (r > 0)
    found = partners.partners_of(data._record)
    assert 0 < passes.sum() < 45
    assert (list(found.a), list(found.b)) == (list(a[passes]), list(b[passes]))


def test_a_gene_joins_its_one_close_partner_and_not_many_loose_ones():
    """Simulated. 0.8⁶ outweighs eight times 0.4⁶, though 0.8 is less than eight times 0.4."""
    random = np.random.default_rng(0)
    own, loose, others = np.split(random.normal(size=(2000, 5)), [1, 2], axis=1)
    factors = np.hstack([loose, others]).repeat(8, axis=1)
    blocks = factors + random.normal(size=factors.shape)
    torn = 0.57 * loose + 0.82 * own
    values = np.hstack([torn, own + random.normal(0, 0.2, own.shape), blocks])
    net = thp.coexpression(thp.Dataset.from_arrays({"A": values}))
    assert set(net.module_genes("gene1").gene) == {"gene1", "gene2"}

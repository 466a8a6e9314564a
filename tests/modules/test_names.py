"""The rule that names modules, the user's own names, and one module alone."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import stats

import thp_core as thp
from tests.helpers import ROOT
from thp_core.knowledge.set_collections import sets_of

EXPECTED = pd.read_csv(ROOT / "tests/data/expected_names.tsv", sep="\t")
MINE = "<b>my</b> *red* 'cells'"


def name_of(net, gene):
    return net.module_summary().name[net.modules().set_index("gene").module[gene] - 1]


def test_the_known_names_of_the_tcga_example(tcga):
    net, known = (
        tcga.test().with_modules(),
        EXPECTED[EXPECTED.data == "tcga_ovarian"].set_index("module"),
    )
    named = net.module_summary().set_index("module").dropna(subset="term")
    expected = known.dropna(subset="name")
    assert len(named) == 25 and named.term.to_dict() == expected.name.to_dict()
    assert named.source.replace("Gene Ontology", "GO").tolist() == expected.collection.tolist()
    np.testing.assert_allclose(named.q_value, expected.q_value, rtol=1e-3)
    assert named.name.is_unique and name_of(net, "CD2") == "T and NK cells"
    assert name_of(net, "CD163").startswith("macrophages · ")


def test_the_known_names_of_the_leukaemia_example(leukaemia):
    summary = leukaemia.test().with_modules().module_summary()
    known = EXPECTED[EXPECTED.data == "leukaemia"]
    assert summary.term.dropna().tolist() == known.name.dropna().tolist()
    assert list(summary)[-1] == "source"


def test_reactome_is_tested_names_modules_and_is_saved(leukaemia, tmp_path):
    net, sets = leukaemia.test(), sets_of("reactome")
    best, background = net.enrichment("Reactome").iloc[0], net.enrichment().iloc[0]
    assert best.term_id.startswith("R-HSA-") and background.term_id.startswith("GO:")
    human = leukaemia._record.data.memo["names"].known.human
    inside = sets.members[human[human >= 0]][:, sets.ids == best.term_id].sum()
    assert best.overlap <= best.set_size <= inside
    assert set(net.name_modules("reactome").source.dropna()) == {"Reactome"}
    net.save(tmp_path / "a.thp")
    again = thp.open_analysis(tmp_path / "a.thp")
    assert again.module_summary().equals(net.module_summary())
    table, script = again.export(tmp_path, ["collection_enrichment.csv", "repeat_analysis.py"])
    assert pd.read_csv(table).gene_set[0] == best.gene_set
    assert "net.name_modules('reactome')" in script.read_text("utf-8")
    with pytest.raises(thp.DataError, match="neither a file nor a built-in"):
        net.name_modules("kegg")


@pytest.mark.parametrize("direct", [True, False])
def test_a_given_name_is_saved_exported_and_taken_back(leukaemia, tmp_path, direct):
    net = leukaemia.test() if direct else thp.coexpression(leukaemia.data)
    before = net.module_summary()
    after = net.rename_modules({"ENSG00000244734": MINE})  # HBB
    assert name_of(net, "HBB") == MINE and after.term.equals(before.term)
    net.save(tmp_path / "a.thp")
    again = thp.open_analysis(tmp_path / "a.thp")
    graph, script = again.export(tmp_path, ["network.graphml", "repeat_analysis.py"])
    assert nx.read_graphml(graph).nodes["HBB"]["module_name"] == MINE
    assert repr(MINE) in script.read_text("utf-8")
    assert again.rename_modules({MINE: None}).equals(before)


def test_a_given_name_stays_with_its_module_in_every_network_and_never_jumps(leukaemia):
    net = leukaemia.test()
    named = net.rename_modules({"HBB": MINE})
    for other in (leukaemia.test(alpha=0.3), leukaemia.test("linear"), thp.coexpression(net.data)):
        assert other.module_summary().equals(named)
    assert MINE not in net.with_modules(max_size=2).module_summary().name.tolist()


@pytest.mark.parametrize(
    ("names", "message"),
    [
        ({999: "x"}, "no module 999"),
        ({"NOSUCH": "x"}, "neither an analysed gene"),
        ({1: "fine", 2: 3}, "must be text"),
        ({1: "x" * 81}, "up to 80"),
        ({"IGKC": "x", "IGL@": "y"}, "both"),
        (["x"], "as a dict"),
    ],
)
def test_a_refused_name_changes_nothing(leukaemia, names, message):
    net = leukaemia.test()
    before = net.module_summary()
    with pytest.raises(thp.DataError, match=message):
        net.rename_modules(names)
    assert net.module_summary().equals(before)


def test_one_module_alone_with_its_genes_ranked(leukaemia, tmp_path):
    net = leukaemia.test()
    genes = net.module_genes(1)
    values = pd.DataFrame(np.vstack(list(net.data.groups.values())), columns=net.data.genes)
    normal = stats.norm.ppf((values[genes.gene].rank() - 0.5) / len(values))
    expected = np.corrcoef(net.module_scores()[1], normal.T)[0, 1:]
    np.testing.assert_allclose(genes.follows_score, expected, atol=1e-9)
    assert genes.follows_score.abs().is_monotonic_decreasing
    for name in ("one.csv", "one.graphml"):
        net.save_module(genes.gene[0], tmp_path / name)
    assert pd.read_csv(tmp_path / "one.csv").gene.tolist() == genes.gene.tolist()
    graph, whole = nx.read_graphml(tmp_path / "one.graphml"), net.to_networkx()
    assert set(graph) == set(genes.gene)
    assert set(map(frozenset, graph.edges)) == set(map(frozenset, whole.subgraph(graph).edges))


def test_the_command_names_tests_and_renames(run):
    flags = ["--module-sets", "reactome", "--module-names", "go", "--rename-module", "1", "mine"]
    code, _, error = run("run", ROOT / "sample_data/leukaemia.csv", "--out", "out", *flags)
    assert code == 0, error
    summary = pd.read_csv("out/module_summary.csv")
    assert summary.name[0] == "mine" and set(summary.source.dropna()) == {"Gene Ontology"}
    assert set(pd.read_csv("out/collection_enrichment.csv").source) == {"Reactome"}

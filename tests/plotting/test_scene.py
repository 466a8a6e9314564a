"""What a picture shows, and that its legend never contradicts the test."""

from itertools import combinations

import networkx as nx
import numpy as np
import pytest
from scipy import stats

import thp_core as thp
from tests.helpers import file, table
from thp_core.network.gene_search import find_genes
from thp_core.network.link_evidence import (
    link_evidence,
    link_sentence,
    unsettled_sentence,
    why_slope_differs,
)
from thp_core.network.modules import most_varied_module
from thp_core.network.shortest_paths import shortest_path
from thp_core.network.view import View, Window
from thp_core.plotting.charts import link_intervals
from thp_core.plotting.scene_builder import build_scene


@pytest.fixture(scope="module")
def net(leukaemia):
    return leukaemia.test()


@pytest.fixture(scope="module")
def flipped():
    """Two genes that go together in A, and against each other, more strongly, in B."""
    a, b = np.random.default_rng(0).normal(size=(2, 200, 5))
    a[:, 1] += 0.6 * a[:, 0]
    b[:, 1] -= 1.2 * b[:, 0]
    return thp.fit(thp.Dataset.from_arrays({"A": a, "B": b}))


def genes(net, **view):
    return set(build_scene(net._record, View(**view)).genes.gene)


def test_parts(net):
    graph = net.to_networkx()
    for steps in (1, 2):
        assert genes(net, around="ITM2A", steps=steps) == set(nx.ego_graph(graph, "ITM2A", steps))
    assert (
        genes(net, module=2)
        == set(net.modules().query("module == 2").gene)
        == set(net.layout(module=2).gene)
    )
    assert genes(net, links=10) == {*net.edges.gene_a[:10], *net.edges.gene_b[:10]}
    assert "hidden are 134 direct links" in build_scene(net._record, View(10)).caption
    for bad in ({"links": 0}, {"links": 5000}, {"module": 99}, {"around": "nothing"}):
        with pytest.raises(thp.DataError):
            net.layout(**bad)


def test_the_same_input_gives_the_same_picture_in_any_order(net):
    data = net.fit.data
    backwards = thp.Dataset.from_arrays(
        {group: x[:, ::-1] for group, x in data.groups.items()}, data.genes[::-1]
    )
    assert thp.fit(backwards).test().layout().equals(net.layout())


@pytest.mark.parametrize(
    ("test", "colour", "kind"),
    [
        ({"test": "linear", "signs": (1, -1)}, "sign", "+ in A; − in B"),
        ({"test": "linear", "signs": (-1, 1)}, "sign", "+ in A; − in B"),
        ({"test": "linear", "signs": (-1, -1)}, "sign", "Negative"),
        ({}, "sign", "Of opposite sign"),
        ({}, "group", "Of opposite sign"),
        ({"test": "difference"}, "sign", "Of opposite sign"),
    ],
)
def test_a_change_of_sign_is_never_hidden(flipped, test, colour, kind):
    scene = build_scene(flipped.test(**test)._record, View(link_colour=colour))
    assert scene.links.kind[0].replace("− in B; + in A", "+ in A; − in B") == kind
    assert scene.links.colour[0] in [key.colour for legend in scene.legends for key in legend.keys]


def test_one_groups_view_keeps_the_places_and_draws_its_own_correlations(net):
    together, alone = (
        build_scene(net._record, View()),
        build_scene(net._record, View(group="T-lineage")),
    )
    r = net.edges["r_T-lineage"]
    assert alone.genes.equals(together.genes) and "not yet a tested difference" in alone.caption
    assert np.corrcoef(alone.links.width, r.abs())[0, 1] == pytest.approx(1)
    assert (alone.links.kind == "Positive").tolist() == (r > 0).tolist()


def test_known_links_cautions_and_levels(net):
    links = net.annotated()
    assert (
        build_scene(net._record, View(link_colour="known"))
        .links.kind.str.startswith("Known")
        .equals(links.known)
    )
    assert (
        build_scene(net._record, View(hide_cautions=True)).links.edge.tolist()
        == links.index[links.caution == ""].tolist()
    )
    colour = (
        build_scene(net._record, View(gene_colour="level", level_group="T-lineage"))
        .genes.set_index("gene")
        .colour
    )
    red, _, blue = bytes.fromhex(colour["GATA3"][1:])  # of T cells, as CD24 is of B cells
    assert red > blue and bytes.fromhex(colour["CD24"][1:])[0] < 100


def test_drags_and_the_window_are_saved(leukaemia, tmp_path):
    net = leukaemia.test()
    net._record.choices.view = (
        View(marked=("HBB",)).dragged({"HBD": (50.0, -3.0)}).zoomed(Window(0, 1, 2, 3))
    )
    net.save(tmp_path / "a.thp")
    again = thp.open_analysis(tmp_path / "a.thp")
    assert again._record.choices.view == net._record.choices.view
    assert again.layout().set_index("gene").loc["HBD", ["x", "y"]].tolist() == [50, -3]


def test_the_shortest_path(net):
    graph = net.to_networkx()
    for end, steps in nx.shortest_path_length(graph, "ITM2A").items():
        path = shortest_path(net._record, "ITM2A", end)
        assert not steps or (len(path) == steps + 1 and nx.is_path(graph, path) and path[-1] == end)
    apart = next(gene for gene in graph if not nx.has_path(graph, "ITM2A", gene))
    assert shortest_path(net._record, "ITM2A", apart) == ()


@pytest.mark.parametrize(
    "text",
    ["IL8", "cxcl8", "ENSG00000169429", "3576", "P10145", " C-X-C motif chemokine ligand 8 "],
)
def test_a_gene_is_found_by_any_of_its_names(net, text):
    assert find_genes(net.fit.data._record, text).genes == ("IL8",)


def test_lists_suggestions_and_genes_that_were_not_analysed(net):
    found = find_genes(net.fit.data._record, "HBB, HBD TP53")
    assert found.genes == ("HBB", "HBD") and "TP53" in found.remarks[0]
    assert {"HBB", "HBD", "HBA2"} <= set(find_genes(net.fit.data._record, "hemoglobin").suggestions)
    assert (
        "G3 was set aside, among the genes that are constant"
        in find_genes(thp.load(file(table().assign(G3=1.5)))._record, "G3").remarks[0]
    )


@pytest.mark.parametrize("sign", [1, -1])
def test_a_scatter_plot_that_slopes_against_its_link_is_explained(sign):
    """Simulated. Genes 0 and 1 share a driver, 3 and 4 a shift, and 5 and 6 are unlike in B."""
    a, b = np.random.default_rng(0).normal(size=(2, 300, 7))
    for x in (a, b):
        x[:, 1] -= 0.6 * x[:, 0]
        x[:, :2] += 1.5 * x[:, [2]]
        x[:, 4] -= x[:, 3]
    b[:, 3:5] += 8
    a[:, 6] -= a[:, 5]
    b[:, 6] -= np.polyfit(b[:, 5], b[:, 6], 1)[0] * b[:, 5] - 0.05 * b[:, 5]
    turn = [1, sign, 1, 1, sign, 1, sign]
    net = thp.fit(thp.Dataset.from_arrays({"A": a * turn, "B": b * turn})).test()._record

    def why(first, second, raw):
        link = link_evidence(net, net.data.genes[first], net.data.genes[second])
        return why_slope_differs(net, link, raw=raw)

    word, slope = ("negative", "rise") if sign > 0 else ("positive", "fall")
    assert f"is {word}, yet these values {slope}: " in why(0, 1, True)
    assert "groups differ in level" in why(3, 4, True)
    assert f"{slope}s in B" in why(5, 6, False)
    assert why(0, 1, False) == why(3, 4, False) == why(0, 2, True) == ""


def test_groups_are_compared_on_the_module_that_varies_most():
    """Simulated: two chains of genes, of which the shorter is much weaker in B."""
    a, b = np.random.default_rng(0).normal(size=(2, 300, 7))
    for j in (1, 2, 3, 5, 6):
        a[:, j] += 0.8 * a[:, j - 1]
        b[:, j] += (0.8 if j < 4 else 0) * b[:, j - 1]
    net = thp.fit(thp.Dataset.from_arrays({"A": a, "B": b})).test()._record
    assert most_varied_module(net) == net.modules.membership[5] != net.modules.membership[0]


@pytest.mark.parametrize("signs", [(1, -1), (-1, 1)])
def test_mixed_signs_never_call_a_link_negative_that_is_positive_in_both_groups(signs):
    a, b = np.random.default_rng(0).normal(size=(2, 400, 5))
    a[:, 1] += 2 * a[:, 0]
    b[:, 1] += 0.3 * b[:, 0]
    net = thp.fit(thp.Dataset.from_arrays({"A": a, "B": b})).test("linear", signs=signs)
    assert net.edges.r_A[0] > 0 and net.edges.r_B[0] > 0
    assert build_scene(net._record, View()).links.kind[0] == "Positive"


def test_a_links_chart_gives_the_tables_r_and_names_its_other_estimate(net):
    said = 0
    for row in net.edges.to_dict("records"):
        link = link_evidence(net._record, row["gene_a"], row["gene_b"])
        for group, estimate in zip(link.groups.group, link.groups.estimate, strict=True):
            disagree = np.sign(row[f"r_{group}"]) != np.sign(estimate)
            assert (group in unsettled_sentence(link)) == disagree
            said += disagree
    assert said
    chart, r = link_intervals(link), [row[f"r_{group}"] for group in link.groups.group]
    assert chart.data[0].x.tolist() == r and chart.data[1].name == "Refitted estimate (95%)"
    assert chart.layout.yaxis.ticktext[0].endswith(f"r = {r[0]:.2f}")


def test_a_coexpressed_pair_that_is_not_kept_is_said_to_pass():
    rng = np.random.default_rng(0)
    x = rng.normal(size=(60, 12))
    x[:, :8] += rng.normal(size=(60, 1))
    net = thp.coexpression(thp.Dataset.from_arrays({"A": x}))._record
    links = [link_evidence(net, *pair) for pair in combinations(net.data.genes, 2)]
    passes = stats.false_discovery_control([link.p_value for link in links]) <= 0.05
    assert passes.sum() > len(net.linked.a)
    for link, passed in zip(links, passes, strict=True):
        assert link_sentence(net, link).startswith(("A co-ex", "This pair passes")) == passed


def test_a_path_out_of_a_neighbourhood_is_counted_apart(net):
    path = tuple(nx.shortest_path(net.to_networkx(), "HBB", "ALAS2"))
    alone = build_scene(net._record, View(around="ITM2A"))
    scene = build_scene(net._record, View(around="ITM2A", path=path))
    assert scene.caption.startswith(f"{alone.caption} The path adds {len(path)} genes")

"""No setting moves the map, a small network moves little, and every output shows that picture."""

import re
from dataclasses import asdict, replace

import numpy as np
import pandas as pd
import pytest

import thp_core as thp
from benchmarks import layout_measures as measures
from pages.parts.shell import focus
from pages.parts.shell.state import Workspace
from tests.helpers import ROOT, simulated
from thp_core.network.saved_view import to_view
from thp_core.network.view import Subject, View, Window
from thp_core.plotting import land, viewer
from thp_core.plotting.scene_builder import build_scene

WINDOW = Window(0, 0, 9, 9)


def programmes(sizes, loose=0, samples=60):
    """Simulated: blocks of genes that share a driver, and `loose` genes that follow none."""
    rng = np.random.default_rng(0)
    drivers = rng.normal(size=(2 * samples, len(sizes))).repeat(sizes, axis=1)
    values = np.pad(drivers, ((0, 0), (0, loose)))
    values += rng.normal(size=values.shape)
    return thp.Dataset.from_arrays({"A": values[:samples], "B": values[samples:]})


@pytest.fixture(scope="module")
def large():
    return thp.fit(simulated((200, 200), 300))


@pytest.fixture
def tab(monkeypatch):
    current = Workspace()
    monkeypatch.setattr(focus, "workspace", lambda: current)
    return current


def shown(net):
    focus.turn_to(net._record)
    return build_scene(net._record, focus.view_for(net._record))


def movement(before, after):
    """The median over shared genes, as a share of the picture's width."""

    def places(scene):
        genes = scene.genes.set_index("gene")
        middle = complex(genes.x.max() + genes.x.min(), genes.y.max() + genes.y.min()) / 2
        return (genes.x + 1j * genes.y - middle) / np.ptp(genes.x)

    return (places(before) - places(after)).dropna().abs().median()


@pytest.mark.parametrize("module", [None, 2])
def test_no_setting_moves_the_map(large, module):
    nets = [
        large.test(),
        large.test(alpha=1e-300),
        large.test("linear", signs=(1, -1)),
        thp.fit(large.data, method="published").test(),
        thp.coexpression(large.data),
    ]
    scenes = [build_scene(net._record, View(module=module)) for net in nets]
    assert len({len(scene.links) for scene in scenes}) > 1
    fixed = ["gene", "x", "y", "colour", "module"]
    for net, scene in zip(nets, scenes, strict=True):
        assert scene.genes[fixed].equals(scenes[0].genes[fixed])
        assert scene.regions.equals(scenes[0].regions)
        assert net.layout(module=module).x.equals(scene.genes.x)
        linked = {*net.edges.gene_a, *net.edges.gene_b}
        assert scene.genes.faint.equals(~scene.genes.gene.isin(linked))


def test_the_map_is_tidy_and_holds_every_gene_and_link(large):
    net = large.test()
    scene = build_scene(net._record, View())
    assert len(scene.genes) == 300 and len(scene.links) == len(net.edges)
    assert len(scene.regions) == len(net.module_summary())
    assert scene.bands.links.sum() == scene.links.between.sum() > 0
    assert measures.overlapping(list(scene.regions.outline)) == 0
    assert measures.least_distance(scene.genes[["x", "y"]].to_numpy()) > 0.55


def test_the_order_of_the_genes_does_not_change_the_map(large):
    data = large.data
    groups = {group: values[:, ::-1] for group, values in data.groups.items()}
    backwards = thp.coexpression(thp.Dataset.from_arrays(groups, data.genes[::-1]))
    assert backwards.layout().equals(thp.coexpression(data).layout())


def test_large_modules_leave_room_for_the_others(monkeypatch):
    monkeypatch.setattr(land, "MAP_GENES", 150)
    scene = build_scene(thp.coexpression(programmes([90, 90, 90, 60, 40, 10]))._record, View())
    drawn = scene.genes.module.value_counts()
    assert len(drawn) == 6 and drawn.sum() <= 150 and drawn[6] == 10 and drawn[1] > drawn[5] >= 20
    assert f"The {drawn.sum()} most central of 380 genes, in 6 modules" in scene.caption


@pytest.mark.parametrize(("sizes", "is_map"), [([15], False), ([30, 30, 30], True)])
def test_a_map_needs_modules_for_a_fifth_of_the_genes(sizes, is_map):
    scene = build_scene(thp.coexpression(programmes(sizes, loose=200))._record, View())
    assert bool(len(scene.regions)) == is_map == (len(scene.genes) > 200)
    assert 0 not in set(scene.regions.module)


def test_few_genes_make_a_map_by_their_links_at_the_default_settings(leukaemia):
    loose = leukaemia.test(alpha=0.17)
    scene = build_scene(loose._record, View())
    assert scene.regions.empty and scene.links.edge.tolist() == list(range(200))
    assert f"the 200 strongest of {len(loose.edges)}" in scene.caption
    data = simulated((400, 400), 180)
    assert len(build_scene(thp.coexpression(data)._record, View()).regions)
    assert len(thp.fit(data).test().edges) > 200


def test_clusters_of_links_are_laid_out_from_those_links(large):
    net = large.test(alpha=0.001).with_modules(weighted=False)
    scene = build_scene(net._record, View())
    assert set(scene.genes.gene) == {*net.edges.gene_a, *net.edges.gene_b}
    assert len(scene.regions) == net.modules().module.nunique()


@pytest.mark.parametrize("alphas", [(0.05, 0.02), (0.05, 0.08)])
def test_a_small_network_keeps_its_places_and_going_back_restores_them(leukaemia, tab, alphas):
    first, second = (leukaemia.test(alpha=alpha) for alpha in alphas)
    before, after = shown(first), shown(second)
    afresh = build_scene(second._record, View())
    assert movement(before, after) < min(0.1, movement(before, afresh) / 2)
    assert measures.least_distance(after.genes[["x", "y"]].to_numpy()) > 0.55
    both = before.genes.merge(after.genes, on="gene")
    assert both.colour_x.tolist() == both.colour_y.tolist()
    assert shown(first).genes.equals(before.genes)


def test_the_same_links_move_nothing(leukaemia, tab):
    assert shown(leukaemia.test()).genes.equals(shown(leukaemia.test(alpha=0.0500001)).genes)


def test_a_saved_analysis_keeps_those_places(leukaemia, tab, tmp_path):
    shown(leukaemia.test())
    net = leukaemia.test(alpha=0.08)
    scene = shown(net)
    net.save(tmp_path / "saved.thp")
    opened = thp.open_analysis(tmp_path / "saved.thp")
    assert opened.layout().x.equals(scene.genes.x)
    assert not opened.layout().x.equals(leukaemia.test(alpha=0.08).layout().x)


def test_an_earlier_file_opens_with_the_places_that_it_was_saved_with():
    path = ROOT / "tests/data/version3_carried_map.thp"
    saved = pd.read_csv(path.with_suffix(".csv"))
    pd.testing.assert_frame_equal(thp.open_analysis(path).layout()[saved.columns], saved, atol=1e-3)


@pytest.mark.parametrize("damage", [{"genes": ["A", "B"]}, {"places": [[0, np.nan]]}])
def test_damaged_places_are_refused(large, damage):
    earlier = {"genes": ["A"], "places": [[0, 1]], "patches": [0]}
    to_view(asdict(View()) | {"earlier": earlier}, large.data._record)
    with pytest.raises(ValueError):
        to_view(asdict(View()) | {"earlier": earlier | damage}, large.data._record)


def test_the_zoom_the_selection_and_drags_hold_on_the_map(large, tab):
    shown(large.test())
    tab.subject = Subject(module=3)
    tab.view = view = tab.view.dragged({"gene1": (5.0, 5.0)}).zoomed(WINDOW)
    shown(large.test(alpha=0.001))
    assert (tab.view, tab.subject, tab.flight) == (view, Subject(module=3), 0)


def test_a_small_networks_zoom_follows_the_selection_and_never_stays_on_emptiness(leukaemia, tab):
    shown(leukaemia.test())
    tab.view = tab.view.zoomed(WINDOW)
    assert shown(leukaemia.test(alpha=0.06)).window == WINDOW
    tab.view = tab.view.zoomed(Window(200, 200, 210, 210))
    assert shown(leukaemia.test(alpha=0.07)).window is None
    tab.view, tab.subject = tab.view.zoomed(WINDOW), Subject(("ITM2A",))
    assert shown(leukaemia.test(alpha=0.08)).window is None and tab.flight == 1


def test_what_was_chosen_among_clusters_of_links_is_not_applied_to_other_modules(large, tab):
    shown(large.test().with_modules(weighted=False))
    tab.view, tab.subject = replace(tab.view.zoomed(WINDOW), module=2), Subject(module=2)
    shown(large.test(alpha=0.01))
    assert tab.view == View() and tab.subject is None


def test_the_browser_gets_each_outline_to_within_a_pixel(large):
    scene = build_scene(large.test()._record, View())
    steps = np.array(viewer.payload(scene)["regions"]["outline"])
    grid = int(re.search(r"OUTLINE_GRID = (\d+)", viewer.script())[1])
    closest = int(re.search(r"LARGEST_SCALE = (\d+)", viewer.script())[1])
    walked = steps.reshape(len(steps), -1, 2).cumsum(axis=1) / grid
    assert np.abs(walked - np.stack(scene.regions.outline)).max() * closest < 1

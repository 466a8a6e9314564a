"""A new setting makes a small change to the map, and every output shows that map."""

import re
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

import thp_core as thp
from benchmarks import layout_measures as measures
from pages.parts.shell import focus
from pages.parts.shell.state import Workspace
from thp_core.network.saved_view import of_view, to_carried_map
from thp_core.network.view import Subject, View, Window
from thp_core.plotting import viewer
from thp_core.plotting.carried_map import map_as_drawn
from thp_core.plotting.scene_builder import build_scene


@pytest.fixture(scope="module")
def nets(leukaemia):
    """The first two are drawn without regions, and the others with."""
    return SimpleNamespace(
        strict=leukaemia.test(alpha=0.02),
        usual=leukaemia.test(),
        loose=leukaemia.test(alpha=0.15),
        looser=leukaemia.test(alpha=0.17),
    )


@pytest.fixture
def tab(monkeypatch):
    current = Workspace()
    monkeypatch.setattr(focus, "workspace", lambda: current)
    return current


def shown(net):
    record = replace(net._record, choices=replace(net._record.choices))
    return build_scene(record, focus.view_for(record))


def movement(before, after):
    """The median over shared genes, as a share of the picture's width."""

    def places(scene):
        genes = scene.genes.set_index("gene")
        middle = complex(genes.x.max() + genes.x.min(), genes.y.max() + genes.y.min()) / 2
        return (genes.x + 1j * genes.y - middle) / np.ptp(genes.x)

    return (places(before) - places(after)).dropna().abs().median()


@pytest.mark.parametrize("steps", [("usual", "strict"), ("loose", "looser"), ("looser", "loose")])
def test_shared_genes_keep_their_places_and_colours(nets, tab, steps):
    first, second = (getattr(nets, step) for step in steps)
    before, after = shown(first), shown(second)
    afresh = build_scene(second._record, View())
    assert movement(before, after) < min(0.1, movement(before, afresh) / 2)
    both = before.genes.merge(after.genes, on="gene")
    shared = both.groupby(["module_x", "module_y"]).gene.transform("size")
    sizes = [
        both[f"module_{side}"].map(scene.genes.module.value_counts())
        for side, scene in (("x", before), ("y", after))
    ]
    same_module = both[(shared > 2) & (shared > np.maximum(*sizes) / 2)]
    assert (same_module.module_x != same_module.module_y).any()
    assert same_module.colour_x.tolist() == same_module.colour_y.tolist()
    assert after.genes.module.equals(afresh.genes.module)


def test_nothing_overlaps_and_going_back_gives_the_earlier_picture(nets, tab):
    order = [nets.usual, nets.looser, nets.loose, nets.strict]
    scenes = [shown(net) for net in order]
    assert len(scenes[1].regions) and len(scenes[2].regions)
    for scene in scenes:
        assert measures.overlapping(list(scene.regions.outline)) == 0
        assert measures.least_distance(scene.genes[["x", "y"]].to_numpy()) > 0.55
    for net, scene in zip(order, scenes, strict=True):
        assert shown(net).genes.equals(scene.genes)


def test_the_same_links_move_nothing(nets, tab):
    assert shown(nets.usual).genes.equals(shown(nets.usual.fit.test(alpha=0.0500001)).genes)


def test_a_saved_analysis_keeps_the_carried_map(nets, tab, tmp_path):
    shown(nets.usual)
    net = nets.usual.fit.test(alpha=0.15)
    scene = build_scene(net._record, focus.view_for(net._record))
    net.save(tmp_path / "saved.thp")
    opened = thp.open_analysis(tmp_path / "saved.thp")
    assert build_scene(opened._record, opened._record.choices.view).genes.equals(scene.genes)
    assert opened.layout().x.equals(scene.genes.x)
    assert not opened.layout().x.equals(nets.loose.layout().x)


@pytest.mark.parametrize("damage", [{"genes": ["A"]}, {"places": [[0, np.nan]] * 138}])
def test_a_damaged_map_is_refused(nets, damage):
    build_scene(nets.usual._record, View())
    section = of_view(View(carried=map_as_drawn(nets.usual._record, View())))["carried_map"]
    section["genes"] = list(section["genes"])
    to_carried_map(section)
    with pytest.raises(ValueError):
        to_carried_map(section | damage)


def test_a_chosen_module_is_followed_by_its_genes(nets, tab):
    shown(nets.usual)
    before, after = nets.usual._record.modules.membership, nets.loose._record.modules.membership
    most = {m: np.bincount(after[before == m]).argmax() for m in range(1, before.max() + 1)}
    module = next(m for m in most if most[m] != m)
    tab.subject = Subject(module=module)
    focus.show_part(module=module)
    shown(nets.loose)
    assert tab.subject.module == tab.view.module == most[module]


def test_a_zoom_follows_the_selection_and_never_stays_on_emptiness(nets, tab):
    shown(nets.loose)
    wide, empty = Window(-99, -99, 99, 99), Window(200, 200, 210, 210)
    focus.change(windows={"map": wide})
    assert shown(nets.looser).window == wide
    focus.change(windows={"map": empty})
    assert shown(nets.loose).window is None
    focus.change(windows={"map": wide})
    tab.subject = Subject(("ITM2A",))
    assert shown(nets.looser).window is None and tab.flight == 1


def test_the_browser_gets_each_outline_to_within_a_pixel(nets):
    scene = build_scene(nets.loose._record, View())
    steps = np.array(viewer.payload(scene)["regions"]["outline"])
    grid = int(re.search(r"OUTLINE_GRID = (\d+)", viewer.script())[1])
    closest = int(re.search(r"LARGEST_SCALE = (\d+)", viewer.script())[1])
    walked = steps.reshape(len(steps), -1, 2).cumsum(axis=1) / grid
    assert np.abs(walked - np.stack(scene.regions.outline)).max() * closest < 1

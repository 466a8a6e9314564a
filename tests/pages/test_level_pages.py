"""Which genes differ in level, as the charts, the page and the map show it."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import thp_core as thp
from pages.parts.shell import jobs
from tests.helpers import LEUKAEMIA, file
from tests.pages.driver import App
from thp_core.analyses.levels.levels import find_levels
from thp_core.analyses.wiring import rewired
from thp_core.analyses.wiring.differences import compare_networks
from thp_core.inference.fit import fit_data
from thp_core.inference.settings import DifferenceSettings
from thp_core.network.view import View
from thp_core.plotting import gene_level_chart, level_heat_map, style, volcano_chart
from thp_core.plotting.scene_builder import build_scene


@pytest.fixture(autouse=True)
def patient(monkeypatch):
    monkeypatch.setattr(jobs, "PATIENCE", 120)


def shifted(genes, samples=4):
    """Simulated noise, with the first 30 genes raised in A and the next 30 in B."""
    a, b = np.random.default_rng(0).normal(8, 0.3, size=(2, samples, genes))
    a[:, :30] += 3
    b[:, 30:60] += 3
    return thp.Dataset.from_arrays({"A": a, "B": b})._record


def test_the_volcano_draws_few_dots_and_each_on_its_side():
    levels = find_levels(shifted(20_000))
    table, figure = levels.table.set_index("gene"), volcano_chart.volcano(levels)
    traces = {trace.name: trace for trace in figure.data}
    assert sum(len(trace.x) for trace in figure.data) < 2000
    assert min(traces["Higher in A"].x) > 0 > max(traces["Higher in B"].x)
    assert (table.q_value[list(traces["No clear difference"].customdata)] > 0.05).all()
    assert figure.layout.annotations[0].text == table.p_value.idxmin()


def test_three_groups_give_one_arm_and_a_pair_leaves_the_third_out(leukaemia):
    data = leukaemia.data._record
    figure = volcano_chart.volcano(find_levels(data))
    assert min(min(trace.x) for trace in figure.data) >= 0
    assert "Highest in T-lineage" in [trace.name for trace in figure.data]
    pair = list(data.groups)[1:]
    heat = level_heat_map.heat_map(find_levels(data, pair)).data[0]
    assert np.shape(heat.z) == (20, sum(data.sizes[group] for group in pair))


def test_lines_join_the_samples_of_one_subject():
    table = pd.DataFrame(np.random.default_rng(0).normal(8, size=(8, 5))).add_prefix("G")
    table = table.assign(group=list("AAAABBBB"), patient=list("pqrssrqp"))
    table.index = [f"S{i}" for i in range(8)]
    data = thp.load(file(table), group="group", subject="patient")._record
    lines = gene_level_chart.gene_values(find_levels(data), "G0").data[0]
    joined = np.reshape(lines.y, (4, 3))[:, :2]
    np.testing.assert_allclose(joined, np.column_stack([table.G0[:4], table.G0[:3:-1]]))


def test_the_map_and_the_rewired_genes_follow_the_levels(leukaemia):
    data, net = leukaemia.data, leukaemia.test()._record
    pair = ("T-lineage", "B no fusion")
    table = data.levels(groups=pair).set_index("gene")
    scene = build_scene(net, View(gene_colour="level", level_group=pair[0], level_against=pair[1]))
    shares = (table.log2_change[scene.genes.gene].to_numpy() + 2) / 4
    assert scene.genes.colour.tolist() == style.blend(style.LEVELS, shares)
    beside = rewired.levels(leukaemia.differences(groups=pair)._record)
    np.testing.assert_allclose(beside.level_q_value, table.q_value[data.genes])
    assert beside.highest_in.tolist() == table.higher_in[data.genes].tolist()


def test_rewired_genes_have_no_level_where_levels_are_refused():
    groups = dict(zip("ABC", np.random.default_rng(0).normal(size=(3, 20, 4)), strict=True))
    data = thp.Dataset.from_arrays(groups)._record
    shared, own = [f"P{i}" for i in range(20)], [f"Q{i}" for i in range(20)]
    data = replace(data, subjects={"A": shared, "B": shared, "C": own})
    diff = compare_networks(fit_data(data), DifferenceSettings("difference", 0.05))
    assert rewired.levels(diff).level_q_value.isna().all()
    assert rewired.level_sentence(diff, data.genes[0]).startswith("not tested")


def test_the_report_holds_the_volcano_and_the_heat_map(tmp_path):
    net = thp.coexpression(thp.load(LEUKAEMIA, top=20))
    net.data.levels()
    net.export(tmp_path, ["report.html"])
    report = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "log2 change, highest group less lowest" in report and "SD from" in report


def test_three_samples_a_group_get_levels_and_a_way_back_from_wiring():
    table = pd.read_csv(LEUKAEMIA, index_col=0).query("subtype != 'B no fusion'")
    table = table.groupby("subtype").head(3)
    summary = find_levels(thp.load(file(table))._record).summary
    app = App().go("Data").upload("Expression", "small.csv", table).go("Differences")
    assert summary in app.text and not app.workspace.fits
    assert app.set("level_search", "gata3").at.dataframe[0].value.Gene.tolist() == ["GATA3"]
    assert "No gene matches" in app.set("level_search", "no such gene").text
    assert "too small for differences in wiring" in app.set("differences.question", "wiring").text
    assert summary in app.click("See which genes differ in level").text
    assert "may be chance" in app.set("fdr", 1e-30).text
    app.click("Raise the rate to 0.05").click("Colour the map by this change")
    assert app.workspace.view.level_group == "B BCR-ABL"


def test_saved_differences_open_as_saved_whatever_the_networks_alpha(tmp_path):
    fit = thp.fit(thp.load(LEUKAEMIA, top=30))
    diff = fit.differences(alpha=0.2)
    fit.test(alpha=0.01).save(tmp_path / "links.thp")
    diff.network.save(tmp_path / "changes.thp")
    app = App().upload(".thp", "changes.thp", (tmp_path / "changes.thp").read_bytes())
    assert diff._record.finer_summary in app.text
    app = App().upload(".thp", "links.thp", (tmp_path / "links.thp").read_bytes())
    assert "at most 0.2" in app.go("Differences").set("differences.question", "wiring").text
    assert "at most 0.1" in app.set("fdr", 0.1).text

"""Every chart's print files and numbers, read back by readers that did not write them."""

import ast
import io
import re
import xml.etree.ElementTree as ET
import zipfile
from types import SimpleNamespace

import numpy as np
import pandas as pd
import plotly.graph_objects as go
import pytest
from pypdf import PdfReader

import thp_core as thp
from tests.analyses.cohort import network
from tests.helpers import ROOT
from thp_core.analyses.checks.declaration import checks_of
from thp_core.analyses.levels.declaration import LEVELS
from thp_core.analyses.outcomes.declaration import SURVIVAL, TRAITS
from thp_core.analyses.outcomes.survival import module_survival
from thp_core.analyses.outcomes.traits import module_traits
from thp_core.analyses.wiring.programmes import MODULE_WIRING
from thp_core.export.chart_files import chart_files
from thp_core.plotting import (
    charts,
    gene_level_chart,
    level_heat_map,
    module_charts,
    outcome_charts,
    simulation_charts,
    volcano_chart,
    wiring_charts,
)
from thp_core.plotting.chart_numbers import name_of, numbers_of
from thp_core.plotting.check_charts import check_chart
from thp_core.plotting.network_figure import truth_and_recovered
from thp_core.plotting.print_chart import print_chart, redrawn
from thp_core.plotting.sample_chart import components_chart
from thp_core.simulation import simulate
from thp_core.synthetic.difference_study import DifferenceDesign
from thp_core.synthetic.study import run_study

ODD_NAME = "=$x^2$ <br> & {y}"
TERMS = pd.DataFrame(
    [("Antigen processing and presentation of peptide antigen", "GO", 7, 40, 1e-6)],
    columns=["gene_set", "source", "overlap", "set_size", "q_value"],
)


def every_chart(public, category="stage", number="age", terms=TERMS):
    """By the function that makes it; what follows a space tells variants apart."""
    public.data.levels()
    public.module_traits()
    public.module_survival()
    public.negative_control(2)
    public.stability(2)
    public.hidden_factors()
    net, data = public._record, public._record.data
    gene, other = public.edges.loc[0, ["gene_a", "gene_b"]]
    link, path, levels = public.link(gene, other)._record, public.alpha_path(), LEVELS.result(net)
    survival = module_survival(net, SURVIVAL.result(net))
    wiring = MODULE_WIRING.latest_or_usual(net)
    study = run_study("trees", (30, 30), 10, "calibrated", "normal", 0)
    changed = thp.fit(simulate("trees", (300, 300), 10, changed=4).data).differences()
    powers = dict.fromkeys(simulation_charts.LEVEL_LINES, (0.2, 0.9))
    differences = SimpleNamespace(
        power=pd.DataFrame({"samples": [60, 1200], **powers}),
        design=DifferenceDesign("trees", (30, 30), 10, 1),
    )
    return {
        "hub_bars": charts.hub_bars(net, 10),
        "link_heat_map": charts.link_heat_map(net),
        "intervals": charts.intervals(changed.network._record),
        "link_intervals": charts.link_intervals(link),
        "link_scatter": charts.link_scatter(link),
        "expression_by_group": charts.expression_by_group(data, gene),
        "alpha_links": charts.alpha_links(path),
        "alpha_ranks": charts.alpha_ranks(data, path),
        **{f"check_chart {name}": check_chart(one, data) for name, one in checks_of(net).items()},
        "volcano": volcano_chart.volcano(levels),
        "heat_map": level_heat_map.heat_map(levels),
        "gene_values": gene_level_chart.gene_values(levels, gene),
        "scores_heat_map": module_charts.scores_heat_map(net),
        "term_dots": module_charts.term_dots(terms, wide=True),
        "score_by_group": module_charts.score_by_group(net, 1),
        "traits_heat_map": outcome_charts.traits_heat_map(
            net, module_traits(net, TRAITS.result(net))
        ),
        "score_against_trait number": outcome_charts.score_against_trait(net, 1, number, None),
        "score_against_trait category": outcome_charts.score_against_trait(net, 1, category, None),
        "forest": outcome_charts.forest(net, survival),
        "curves_by_module": outcome_charts.curves_by_module(survival, 1),
        "curves_by_group": outcome_charts.curves_by_group(net, survival),
        "components_chart number": components_chart(data, number),
        "components_chart category": components_chart(data, category),
        "tightness": wiring_charts.tightness(net.modules, wiring),
        "correlations_by_side": wiring_charts.correlations_by_side(net.modules, wiring, 1),
        "roc": simulation_charts.roc(study),
        "power": simulation_charts.power(study),
        "difference_power": simulation_charts.difference_power(differences),
        "truth_and_recovered": truth_and_recovered(study.truth, study.net),
    }


@pytest.fixture(scope="module")
def net():
    return network(stage=np.resize(["I", "II", ODD_NAME], 120))


@pytest.fixture(scope="module")
def made(net):
    return every_chart(net)


def texts(svg):
    return [text.text for text in ET.fromstring(svg).iter("{http://www.w3.org/2000/svg}text")]


def test_no_chart_is_missing_from_these_tests(made):
    makers = {
        node.name
        for path in (ROOT / "thp_core/plotting").glob("*.py")
        for node in ast.parse(path.read_text(encoding="utf-8")).body
        if isinstance(node, ast.FunctionDef) and ast.unparse(node.returns) == "go.Figure"
        if not node.name.startswith("_")
    }
    # Three are steps of other charts, and the map has a print figure of its own.
    others = {"finish", "named", "by_group", "network_figure"}
    assert makers - others == {name.split()[0] for name in made}


def test_every_chart_prints_its_titles_and_has_a_name_and_numbers(made):
    for name, chart in made.items():
        printed = " ".join(texts(print_chart(chart, "svg", 89)))
        for axis in (chart.layout.xaxis, chart.layout.yaxis):
            assert (axis.title.text or "") in printed, name
        assert "mathdefault" not in printed, name
        assert name_of(chart) != "chart", name
        assert len(numbers_of(chart)), name


def test_the_download_has_both_widths_and_keeps_users_text_as_text(made):
    archive = zipfile.ZipFile(io.BytesIO(chart_files(made["components_chart category"])))
    for width in (89, 183):
        (page,) = PdfReader(io.BytesIO(archive.read(f"components_{width}mm.pdf"))).pages
        assert float(page.mediabox.width) * 25.4 / 72 == pytest.approx(width, abs=0.01)
        assert ODD_NAME in page.extract_text()
        assert ODD_NAME in texts(archive.read(f"components_{width}mm.svg"))
    table = pd.read_csv(archive.open("components.csv"))
    assert table["sample"].nunique() == 120
    assert set(table["annotation: stage"]) == {"I", "II", f"'{ODD_NAME}"}


def test_the_printed_forest_has_the_ratios_and_intervals_of_the_table(net, made):
    table = net.module_survival().sort_values("p_value")
    axes = redrawn(made["forest"], 250).axes[0]
    intervals, dots = axes.collections
    np.testing.assert_allclose(dots.get_offsets()[:, 0], table.hazard_ratio)
    np.testing.assert_allclose(np.array(intervals.get_segments())[..., 0], table[["low", "high"]])
    assert axes.get_xscale() == "log"
    assert axes.yaxis_inverted()


def test_the_numbers_belong_to_the_samples_that_they_name(net, made):
    data = net.data
    values = pd.concat(
        pd.DataFrame(x, data.samples[group], data.genes) for group, x in data.groups.items()
    )
    for name, column in (("heat_map", "value"), ("expression_by_group", "Expression")):
        table = numbers_of(made[name])
        expected = [values.loc[row.sample, row.gene] for row in table.itertuples()]
        assert table[column].tolist() == expected
    ages = numbers_of(made["score_against_trait number"]).set_index("sample").value
    assert ages.to_dict() == data.annotations.age.astype(float).to_dict()


def test_the_volcanos_numbers_include_the_dots_that_it_hides(leukaemia):
    table = leukaemia.data.levels()
    chart = volcano_chart.volcano(LEVELS.latest(leukaemia.data._record))
    assert sum(len(trace.x) for trace in chart.data) < len(table)
    assert numbers_of(chart).gene.tolist() == table.gene.tolist()


def test_the_cells_of_a_very_large_heat_map_are_one_image():
    def svg(samples):
        z = np.random.default_rng(0).normal(size=(30, samples))
        heat = go.Heatmap(z=z, zmin=-2, zmax=2, showscale=False)
        heat.colorscale = [[0, "#0000ff"], [1, "#ff0000"]]
        return print_chart(go.Figure(heat, {"height": 400}), "svg", 85)

    assert b"<image" not in svg(20)
    large = svg(400)
    assert large.count(b"<image") == 1 and large.count(b"<path") < 100


def test_an_unknown_trace_is_refused():
    chart = go.Figure(go.Violin(y=[1, 2, 3]))
    with pytest.raises(NotImplementedError, match="violin"):
        print_chart(chart, "svg", 89)
    with pytest.raises(NotImplementedError, match="violin"):
        numbers_of(chart)


def test_side_by_side_has_a_panel_for_each_group_and_one_legend(leukaemia, tmp_path):
    net = leukaemia.test()
    (path,) = net.export(tmp_path, "figure.svg", figure={"side_by_side": True})
    printed = texts(path.read_bytes())
    assert [text for text in printed if text in net.data.groups] == list(net.data.groups)
    assert printed.count("Partial correlation") == 1
    caption = " ".join(printed)
    assert "The genes are in the same places." in caption
    assert "Links as in" not in caption
    panels = [
        sorted(re.findall(r"stroke-width: ([\d.]+)", ET.tostring(group, "unicode")))
        for group in ET.parse(path).iter("{http://www.w3.org/2000/svg}g")
        if group.get("id") in ("axes_2", "axes_3", "axes_4")
    ]
    assert len(set(map(tuple, panels))) == 3  # each group has its own widths

"""The charts and the colours of the modules' wiring, on simulated data."""

import numpy as np
import pandas as pd
import pytest

import thp_core as thp
from tests.helpers import file
from thp_core.analyses.wiring.programmes import MODULE_WIRING
from thp_core.network.view import View
from thp_core.plotting import style, wiring_charts
from thp_core.plotting.chart_numbers import numbers_of
from thp_core.plotting.colouring import colour_genes
from thp_core.plotting.print_chart import print_chart
from thp_core.plotting.visible_part import part_of


@pytest.fixture(scope="module")
def net():
    """The first 30 genes hold together in group B far more than in A; the last 10 in both alike."""
    random, groups = np.random.default_rng(0), []
    for strength in (0.5, 2):
        values = random.normal(size=(80, 40))
        values[:, :30] += strength * random.normal(size=(80, 1))
        values[:, 30:] += random.normal(size=(80, 1))
        groups.append(pd.DataFrame(values).add_prefix("G"))
    table = pd.concat(groups, ignore_index=True).rename("s{}".format)
    table.insert(0, "group", ["A"] * 80 + ["B"] * 80)
    return thp.coexpression(thp.load(file(table)))._record


def test_tightness_fills_the_dots_of_the_modules_that_differ(net):
    chart = wiring_charts.tightness(net.modules, MODULE_WIRING.latest_or_usual(net))
    changed, alike = set(net.modules.membership[:30]), set(net.modules.membership[30:])
    assert set(numbers_of(chart).query("differs").module) == changed
    for dots in chart.select_traces({"name": "B"}):
        drawn = set(np.array(dots.customdata)[~np.isnan(dots.x)])
        assert drawn == (changed if dots.marker.symbol == "circle" else alike)
    assert print_chart(chart, "pdf", 89).startswith(b"%PDF")


def test_the_squares_hold_the_leading_genes_correlations_in_each_group(net, monkeypatch):
    monkeypatch.setattr(wiring_charts, "LEADING_GENES", 8)
    chart = wiring_charts.correlations_by_side(net.modules, MODULE_WIRING.latest_or_usual(net), 1)
    assert np.shape(chart.data[0].z) == (8, 17)
    pairs = numbers_of(chart)
    for group, values in net.data.groups.items():
        plain = pd.DataFrame(values, columns=net.data.genes).corr()
        expected = [plain.loc[a, b] for a, b in zip(pairs.gene_a, pairs.gene_b, strict=True)]
        assert pairs[f"r_{group}"].tolist() == pytest.approx(expected, abs=0.08)  # of ranks
    assert print_chart(chart, "pdf", 89).startswith(b"%PDF")


def test_the_map_takes_the_colour_of_the_tightest_group(net):
    view = View(gene_colour="wiring")
    part = part_of(net, view)
    found = colour_genes(net, view, part)
    tight, same = style.group_colours(net.data)["B"], style.LEVELS[1]
    assert found.colours == [tight if j < 30 else same for j in part.genes]
    assert [key.colour for key in found.legend.keys] == [tight, same]

"""The charts of levels suit the question. The studies are simulated."""

import numpy as np
import pandas as pd
import pytest

import thp_core as thp
from tests.helpers import file
from thp_core.analyses.levels.levels import find_levels
from thp_core.export.readable_tables import for_reading
from thp_core.plotting.gene_level_chart import gene_values
from thp_core.plotting.level_heat_map import heat_map
from thp_core.plotting.print_chart import print_chart
from thp_core.plotting.volcano_chart import volcano


def noise(samples, genes=200):
    values = np.random.default_rng(0).normal(20, 0.3, size=(samples, genes))
    return pd.DataFrame(values, [f"S{i}" for i in range(samples)]).add_prefix("G")


def traces(chart):
    return {trace.name: trace for trace in chart.data}


def test_an_absent_protein_stands_beyond_the_scale_and_has_no_change():
    table = noise(8).assign(group=np.repeat(["control", "bait"], 4))
    table.loc[table.group == "control", "G0"] = np.nan
    table.loc[table.group == "bait", "G1"] += 4
    levels = find_levels(thp.load(file(table))._record)
    chart = volcano(levels)
    absent, axis = traces(chart)["Absent in control"], chart.layout.xaxis
    assert list(absent.customdata) == ["G0"]
    numbered = [x for x, text in zip(axis.tickvals, axis.ticktext, strict=True) if text != "absent"]
    assert absent.x[0] > max(*numbered, *traces(chart)["Higher in bait"].x)
    assert b"Absent in control" in print_chart(chart, "svg", 89)
    assert list(traces(heat_map(levels))["No value"].x) == [4, 5, 6, 7]  # bait comes first
    cells = for_reading(levels.table, levels.data, as_text=True).set_index("Gene")
    assert cells.loc["G0", ["log2 change", "Absent in"]].tolist() == ["", "control"]
    assert "nan" not in cells.to_numpy()


def test_a_trait_orders_the_samples_and_gives_a_line_of_least_squares():
    table = noise(12)
    dose = pd.Series(np.random.default_rng(1).permutation(12) * 1.5, table.index, name="dose")
    table["G0"] += 0.5 * dose
    data = thp.load(file(table), file(dose.rename_axis("sample").to_frame()), one_group=True)
    levels = find_levels(data._record, trait="dose")
    dots, line = gene_values(levels, "G0").data
    assert line.y == pytest.approx(np.polyval(np.polyfit(dose, table.G0, 1), line.x))
    assert list(dots.x) == sorted(dose)
    assert list(map(float, heat_map(levels).layout.xaxis.ticktext)) == sorted(dose)
    assert "Rising with dose" in traces(volcano(levels))


def test_an_interaction_has_a_profile_for_each_strain_in_order_of_time():
    table = noise(12).assign(strain=np.repeat(["wt", "mut"], 6), time=["120m", "15m", "0m"] * 4)
    levels = find_levels(thp.load(file(table), group="strain + time")._record, interaction=True)
    chart = gene_values(levels, "G0")
    assert chart.layout.xaxis.ticktext == ("0m", "15m", "120m")
    means = table.groupby(["strain", "time"]).G0.mean()["mut"][["0m", "15m", "120m"]]
    assert traces(chart)["mut"].y == pytest.approx(means.to_numpy())
    for drawn in (chart, heat_map(levels)):
        assert b"120m" in print_chart(drawn, "svg", 89)


def test_long_sample_names_keep_the_part_that_tells_them_apart():
    table = noise(4).assign(group=list("aabb")).add_prefix("LFQ intensity ", axis=0)
    chart = heat_map(find_levels(thp.load(file(table))._record))
    assert chart.layout.xaxis.ticktext == ("S0", "S1", "S2", "S3")

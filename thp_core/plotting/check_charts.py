"""The chart of each check."""

import numpy as np
import plotly.graph_objects as go

from thp_core.analyses.checks.check import CheckRecord
from thp_core.analyses.checks.stability import STABLE
from thp_core.data.dataset import DataRecord
from thp_core.plotting import style
from thp_core.plotting.chart_numbers import named
from thp_core.plotting.chart_parts import (
    finish,
    label,
)

HEIGHT = 240
MARK = {"line_dash": "dash", "line_color": style.POSITIVE}


def check_chart(check: CheckRecord, data: DataRecord) -> go.Figure:
    """`data` gives the groups their names and colours."""
    if check.name == "hidden_factors":
        return named(_scree(check, data), check.name)
    figure = _noise(check) if check.name == "negative_control" else _stability(check)
    return named(figure, check.name)


def _noise(check: CheckRecord) -> go.Figure:
    noise = check.values["noise"]
    runs = len(noise)
    figure = go.Figure(
        go.Scatter(x=np.arange(1, runs + 1), y=noise, mode="markers", marker_color=style.GENE)
    )
    found = int(check.values["found"])
    figure.add_hline(found, annotation_text="your data", annotation_position="bottom right", **MARK)
    figure.update_xaxes(tickvals=sorted({1, runs, *range(5, runs - 2, max(5, runs // 25 * 5))}))
    return finish(figure, "Shuffled copy of your data", "Links found", height=HEIGHT)


def _stability(check: CheckRecord) -> go.Figure:
    counts, _ = np.histogram(check.values["edges"] + 1e-9, 10, (0, 1 + 2e-9))
    middles = (np.arange(len(counts)) + 0.5) / len(counts)
    figure = go.Figure(go.Bar(x=middles, y=counts, marker_color=style.GENE, hoverinfo="y"))
    figure.add_vline(STABLE, annotation_text="stable", **MARK).update_xaxes(tickformat=".0%")
    return finish(figure, "Share of runs that find the link", "Links", height=HEIGHT)


def _scree(check: CheckRecord, data: DataRecord) -> go.Figure:
    factors, figure = check.values["factors"], go.Figure()
    colours = style.group_colours(data)
    by_group = check.values["eigenvalues"].reshape(len(factors), -1)
    for (group, colour), padded, standing_out in zip(
        colours.items(), by_group, factors, strict=True
    ):
        shares = padded[padded > 0]
        places = np.arange(1, len(shares) + 1)
        figure.add_scatter(
            x=places,
            y=shares,
            mode="lines+markers",
            name=label(group, 16),
            line={"color": colour, "width": 1.5},
            marker={"size": np.where(places <= standing_out, 12, 4).tolist(), "opacity": 1},
            hoverinfo="y+name",
        )
    figure.update_xaxes(dtick=1).update_yaxes(tickformat=".0%", rangemode="tozero")
    across = "Component (large dots stand out)"
    return finish(figure, across, "Share of variance", height=HEIGHT, showlegend=True)

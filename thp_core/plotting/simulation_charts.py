"""Plotly charts of simulated studies."""

import pandas as pd
import plotly.graph_objects as go

from thp_core.inference.link_kinds import TESTS
from thp_core.plotting import style
from thp_core.plotting.chart_numbers import named
from thp_core.plotting.chart_parts import (
    finish,
)
from thp_core.synthetic.difference_study import DifferenceStudy
from thp_core.synthetic.study import ENOUGH_POWER, Study

LINK_LINES = {
    "power": ("True links found (power)", style.NEGATIVE),
    "false_share": ("Share of false links", style.POSITIVE),
}
LEVEL_LINES = {
    "networks": ("Studies that find that the networks differ", style.NEGATIVE),
    "genes": ("Rewired genes found", style.MIXED),
    "links": ("Changed links found", style.POSITIVE),
}


def roc(study: Study) -> go.Figure:
    figure = go.Figure()
    for (test, (curve, area)), colour in zip(
        study.roc.items(), (style.NEGATIVE, style.POSITIVE), strict=True
    ):
        name = f"{TESTS[test].title}: area {area:.3f}"
        figure.add_scatter(x=curve.fpr, y=curve.tpr, mode="lines", line_color=colour, name=name)
    figure.update_xaxes(tickformat=".0%").update_yaxes(tickformat=".0%")
    finish(figure, "Absent links reported (simulated)", "True links found")
    return named(figure, "simulated_roc")


def power(study: Study) -> go.Figure:
    figure = _against_samples(study.power, LINK_LINES)
    return named(figure, "simulated_power", lambda: study.power)


def difference_power(study: DifferenceStudy) -> go.Figure:
    figure = _against_samples(study.power, LEVEL_LINES)
    figure.add_vline(sum(study.design.sizes), line_dash="dot", line_color=style.MUTED)
    figure.update_xaxes(type="log", tickvals=study.power.samples.tolist(), tickformat=",d")
    figure.update_layout(height=420, yaxis_title="Power")
    return named(figure, "simulated_power_for_differences", lambda: study.power)


def _against_samples(table: pd.DataFrame, lines: dict[str, tuple[str, str]]) -> go.Figure:
    """`lines` gives the name and the colour of each column to draw."""
    figure = go.Figure()
    for column, (name, colour) in lines.items():
        figure.add_scatter(
            x=table.samples, y=table[column], name=name, line_color=colour, mode="lines+markers"
        )
    figure.add_hline(ENOUGH_POWER, line_dash="dash", line_color=style.MUTED)
    figure.update_yaxes(range=[-0.02, 1.02], tickformat=".0%")
    return finish(figure, "Samples in all groups together (simulated)")

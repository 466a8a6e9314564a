"""Plotly charts of simulated studies."""

import plotly.graph_objects as go

from thp_core.inference.link_kinds import TESTS
from thp_core.plotting import style
from thp_core.plotting.chart_numbers import named
from thp_core.plotting.charts import finish
from thp_core.synthetic.difference_study import DifferenceStudy
from thp_core.synthetic.study import ENOUGH_POWER, Study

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
    figure = finish(figure, "Absent links reported (simulated)", "True links found")
    return named(figure, "simulated_roc")


def power(study: Study) -> go.Figure:
    table, figure = study.power, go.Figure()
    figure.add_scatter(
        x=table.samples, y=table.power, name="True links found (power)", line_color=style.NEGATIVE
    )
    figure.add_scatter(
        x=table.samples, y=table.false_share, name="Share of false links", line_color=style.POSITIVE
    )
    figure = _against_samples(figure)
    return named(figure, "simulated_power", lambda: table)


def difference_power(study: DifferenceStudy) -> go.Figure:
    table, figure = study.power, go.Figure()
    for level, (name, colour) in LEVEL_LINES.items():
        figure.add_scatter(
            x=table.samples, y=table[level], name=name, line_color=colour, mode="lines+markers"
        )
    figure.add_vline(sum(study.design.sizes), line_dash="dot", line_color=style.MUTED)
    figure.update_xaxes(type="log", tickvals=table.samples.tolist(), tickformat=",d")
    figure = _against_samples(figure).update_layout(height=420, yaxis_title="Power")
    return named(figure, "simulated_power_for_differences", lambda: table)


def _against_samples(figure: go.Figure) -> go.Figure:
    figure.add_hline(ENOUGH_POWER, line_dash="dash", line_color=style.MUTED)
    figure.update_yaxes(range=[-0.02, 1.02], tickformat=".0%")
    return finish(figure, "Samples in all groups together (simulated)")

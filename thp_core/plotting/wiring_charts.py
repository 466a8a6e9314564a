"""Plotly charts of how the modules are wired in each group."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from thp_core.analyses.wiring.programmes import wiring_table
from thp_core.data.dataset import DataRecord
from thp_core.knowledge.gene_names import names_of
from thp_core.modules.record import Modules
from thp_core.modules.scores import follows_score
from thp_core.modules.wiring import ModuleWiring, values_by_side
from thp_core.plotting import style
from thp_core.plotting.chart_numbers import named
from thp_core.plotting.chart_parts import (
    diverging,
    dots,
    finish,
    label,
    line,
    row_axis,
    ticks,
)
from thp_core.support.arrays import Ints
from thp_core.support.escape import for_chart
from thp_core.support.wording import readable

LEADING_GENES = 24  # more names would not fit beside the rows
NO_DIFFERENCE = "No clear difference"


def side_colours(data: DataRecord, wiring: ModuleWiring) -> dict[str, str]:
    """Each compared group's own colour; the rest of the groups, taken together, are grey."""
    if (one := wiring.settings.versus_rest) is not None:
        return {one: style.group_colours(data)[one], wiring.sides[1]: style.GENE}
    return {side: style.group_colours(data)[side] for side in wiring.sides}


def tightness(modules: Modules, wiring: ModuleWiring) -> go.Figure:
    """A row for each tested module, clearest first. A dot's custom data is its module.

    The dots of a module that differs are filled, and joined by a line.
    """
    table = wiring_table(modules, wiring)
    differs = (table.q_value <= wiring.settings.alpha).to_numpy()
    r = table[[f"r_{side}" for side in wiring.sides]].to_numpy(float)
    rows, gaps = np.arange(len(table)), np.full(len(table), np.nan)
    spans = np.column_stack([r.min(axis=1), r.max(axis=1), gaps])[differs].ravel()
    joins = line(spans, np.repeat(rows[differs], 3), style.MUTED, name="Wired differently")
    figure = go.Figure(joins.update(showlegend=bool(differs.any())))
    for t, (side, colour) in enumerate(side_colours(modules.data, wiring).items()):
        group = label(side, 20)
        tips = []
        for name, value, q_value in zip(table.name, r[:, t], table.q_value, strict=True):
            tips.append(f"{for_chart(name)}<br>{value:.2f} in {group}; q {readable(q_value)}")
        for chosen, symbol in ((differs, "circle"), (~differs, "circle-open")):
            marker = {"color": colour, "size": 10, "symbol": symbol}
            points = dots(np.where(chosen, r[:, t], np.nan), rows, marker, tips, name=group)
            points.update(customdata=table.module.tolist(), unselected_marker_opacity=1)
            figure.add_trace(points.update(showlegend=symbol == "circle"))
    if not differs.all():
        hollow = {"color": style.MUTED, "size": 10, "symbol": "circle-open"}
        figure.add_scatter(x=gaps[:1], y=[0], mode="markers", marker=hollow, name=NO_DIFFERENCE)
    figure.update_xaxes(rangemode="tozero").update_yaxes(**row_axis(table.name.tolist(), 46))
    title = "Tightness (mean correlation of partners)"
    finish(figure, title, height=110 + 18 * len(table), showlegend=True)
    figure.update_layout(legend={"itemclick": False, "itemdoubleclick": False})
    return named(figure, "module_tightness", lambda: table.assign(differs=differs))


def leading_genes(modules: Modules, module: int) -> Ints:
    """The places of the module's genes that follow its score most closely, closest first."""
    genes = modules.members[module - 1]
    order = np.argsort(-np.abs(follows_score(modules)[genes]), kind="stable")
    return genes[order[:LEADING_GENES]]


def correlations_by_side(modules: Modules, wiring: ModuleWiring, module: int) -> go.Figure:
    """A square of genes × genes for each compared group, in one row and on one colour scale."""
    data, genes = modules.data, leading_genes(modules, module)
    labels = [names_of(data).labels[j] for j in genes]
    squares = {}
    for side, values in values_by_side(data, wiring.settings).items():
        squares[side] = values[genes] @ values[genes].T

    # An empty column parts each square from the next.
    gap, step = np.full((len(genes), 1), np.nan), len(genes) + 1
    z = np.hstack([np.hstack([square, gap]) for square in squares.values()])[:, :-1]
    tips = []
    for first in labels:
        pairs = [for_chart(f"{first} – {second}") for second in labels]
        tips.append(([*pairs, ""] * len(squares))[:-1])
    scale = {"title": "r", "thickness": 12, "tickvals": [-1, 0, 1]}
    heat = diverging(z, 1, colorbar=scale, hovertext=tips, hoverongaps=False)
    figure = go.Figure(heat.update(hovertemplate="%{hovertext}: %{z:.2f}<extra></extra>"))
    middles = [t * step + (len(genes) - 1) / 2 for t in range(len(squares))]
    figure.update_xaxes(side="top", **ticks(list(squares), 20) | {"tickvals": middles})
    figure.update_yaxes(tickfont_size=10, **row_axis(labels, 20))
    finish(figure, height=max(46 + 12 * len(genes), 220))

    def numbers() -> pd.DataFrame:
        a, b = np.triu_indices(len(genes), 1)
        ids = np.array(data.genes, dtype=object)[genes]
        columns = {f"r_{side}": square[a, b] for side, square in squares.items()}
        return pd.DataFrame({"module": module, "gene_a": ids[a], "gene_b": ids[b]} | columns)

    return named(figure, "module_correlations", numbers)

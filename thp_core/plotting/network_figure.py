"""Networks drawn with Plotly."""

import textwrap
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go
from plotly.subplots import make_subplots

from thp_core.network.network import NetworkRecord
from thp_core.plotting import scene_geometry, style
from thp_core.plotting.chart_numbers import named
from thp_core.plotting.chart_parts import dots, line
from thp_core.plotting.layout import arrange
from thp_core.plotting.print_figure.options import FigureOptions
from thp_core.plotting.print_figure.viewport import POINTS_PER_PIXEL, Viewport
from thp_core.plotting.scene import Key, Scene
from thp_core.support.arrays import Floats
from thp_core.support.escape import for_chart
from thp_core.synthetic.models import SimulationRecord

TRUTH_COLOURS = {
    "True link": style.MUTED,
    "Found, true": style.NEGATIVE,
    "Found, false": style.POSITIVE,
}
WIDTH, HEIGHT = 760, 620  # of the map, in pixels: Plotly sizes dots and text for one zoom only
FONT_SIZE = 10
CLOSEST = 90  # pixels to a unit, so that a few genes are not blown up
CURVE_POINTS = 9
HALO = "0 0 2px white, 0 0 2px white, 0 0 3px white"


def network_figure(scene: Scene) -> go.Figure:
    """Returns the scene as a figure. Its last trace holds the genes."""
    left, top, right, bottom = scene.window or scene_geometry.extent(scene)
    scale = min(WIDTH / (right - left + 1), HEIGHT / (bottom - top + 1), CLOSEST)
    x, y = (left + right) / 2, (top + bottom) / 2
    viewport = Viewport(WIDTH, HEIGHT, scale, (x, y))
    beneath = [*_bands(scene, scale), *_regions(scene), *_links(scene, viewport)]
    figure = go.Figure([*beneath, *_legend(scene, viewport), _genes(scene, viewport)])
    figure.update_layout(annotations=_labels(scene, viewport))
    half_width, half_height = WIDTH / scale / 2, HEIGHT / scale / 2
    figure.update_xaxes(visible=False, range=[x - half_width, x + half_width])
    figure.update_yaxes(visible=False, range=[y + half_height, y - half_height], scaleanchor="x")
    note = {"xref": "paper", "yref": "paper", "x": 0, "y": 0, "yanchor": "top", "align": "left"}
    figure.add_annotation(text=_lines(textwrap.wrap(scene.caption, 120)), showarrow=False, **note)
    return figure.update_layout(
        template="plotly_white",
        height=HEIGHT + 80,
        margin={"l": 5, "r": 5, "t": 10, "b": 70},
        legend={"itemclick": False, "itemdoubleclick": False},
        dragmode="pan",
    )


def truth_and_recovered(truth: SimulationRecord, net: NetworkRecord) -> go.Figure:
    real = np.array(np.nonzero(np.triu(truth.linked)))
    found = np.array([net.linked.a, net.linked.b])
    names = [for_chart(name) for name in truth.data.genes]
    xy = arrange(np.full(len(names), 0.15), real).xy
    is_true = truth.linked[found[0], found[1]]
    figure = make_subplots(
        1, 2, subplot_titles=["True network (simulated)", "Recovered from the simulated data"]
    )
    kinds = [(1, real), (2, found[:, is_true]), (2, found[:, ~is_true])]
    for (name, colour), (column, ends) in zip(TRUTH_COLOURS.items(), kinds, strict=True):
        figure.add_trace(
            _strokes(xy[ends.T], colour, 1.5).update(name=name, showlegend=True), 1, column
        )
    marker = {"size": 7 if len(names) <= 100 else 4, "color": style.GENE}
    genes = dots(xy[:, 0], xy[:, 1], marker, names, showlegend=False)
    figure.add_traces([genes] * 2, rows=1, cols=[1, 2])
    figure.update_xaxes(visible=False).update_yaxes(visible=False, autorange="reversed")
    legend = {"orientation": "h", "y": -0.04, "yanchor": "top"}
    figure.update_layout(
        height=400, margin={"l": 5, "r": 5, "t": 30, "b": 50}, legend=legend, dragmode="pan"
    )

    def numbers() -> pd.DataFrame:
        rows = [
            (kind, truth.data.genes[a], truth.data.genes[b])
            for kind, (_, ends) in zip(TRUTH_COLOURS, kinds, strict=True)
            for a, b in ends.T
        ]
        return pd.DataFrame(rows, columns=["link", "gene_a", "gene_b"])

    return named(figure, "simulated_network", numbers)


def _strokes(lines: Floats, colour: str, width: float, dash: str = "solid") -> go.Scatter:
    """One trace for many lines: (lines, points, 2)."""
    x, y = np.concatenate([lines, np.full((len(lines), 1, 2), np.nan)], axis=1).reshape(-1, 2).T
    return line(x, y, colour, width, line_dash=dash, showlegend=False)


def _bands(scene: Scene, scale: float) -> list[go.Scatter]:
    bands, middles = scene_geometry.drawn_bands(scene), scene_geometry.places(scene.regions)
    colour = style.tint(style.MUTED, 0.45)
    widths = np.ceil(scale * bands.width.to_numpy(float))  # a trace has one width
    ends = middles[bands[["a", "b"]].to_numpy(int)]
    return [_strokes(ends[widths == width], colour, width) for width in np.unique(widths)]


def _regions(scene: Scene) -> list[go.Scatter]:
    traces = []
    for outline, colour in zip(scene.regions.outline, scene.regions.colour, strict=True):
        closed = np.vstack([outline, outline[:1]])
        traces.append(
            _strokes(closed[None], style.tint(colour, 0.55), 1).update(
                fill="toself", fillcolor=style.tint(colour, 0.17)
            )
        )
    return traces


def _links(scene: Scene, viewport: Viewport) -> list[go.Scatter]:
    links = scene_geometry.drawn_links(scene).reset_index(drop=True)
    curves = scene_geometry.along(scene_geometry.controls(scene, links), CURVE_POINTS)
    widths = np.maximum(np.round(2 * _line_width(links.width.to_numpy(float), viewport)), 1) / 2
    traces = [_strokes(curves[links.marked.to_numpy(bool)], style.CHOSEN, 7)]
    for (colour, dashed, width), alike in links.groupby([links.colour, links.dashed, widths]):
        traces.append(
            _strokes(curves[alike.index], str(colour), width, "dot" if dashed else "solid")
        )
    x, y = curves[:, CURVE_POINTS // 2].T
    return [*traces, dots(x, y, {"opacity": 0}, _tips(links), showlegend=False)]


def _genes(scene: Scene, viewport: Viewport) -> go.Scatter:
    genes = scene.genes
    marked = genes.marked.to_numpy(bool)
    sizes = np.maximum(2 * viewport.radius(genes.radius.to_numpy(float)), 2)
    hubs = genes.hub.to_numpy(bool)
    opacity = np.where(genes.faint.to_numpy(bool), style.FAINT, 1)
    rings = {
        "color": np.where(marked, style.CHOSEN, style.HUB),
        "width": np.where(marked, 2, 1.5 * hubs),
    }
    marker = {"size": sizes, "color": genes.colour, "opacity": opacity, "line": rings}
    return dots(genes.x, genes.y, marker, _tips(genes), showlegend=False)


def _labels(scene: Scene, viewport: Viewport) -> list[dict[str, Any]]:
    """Placed as in print. A gene's label keeps its distance in pixels, so it follows a zoom."""
    from thp_core.plotting.print_figure.drawing import printing  # Matplotlib is slow to import
    from thp_core.plotting.print_figure.labels import place_labels

    with printing():
        labels = place_labels(scene, viewport, FigureOptions(font_size=FONT_SIZE)).labels
    notes = []
    for label in labels:
        middle = (label.box[:2] + label.box[2:]) / 2
        anchor = middle if label.gene_at is None else label.gene_at
        x, y = (anchor - (WIDTH / 2, HEIGHT / 2)) / viewport.scale + viewport.middle
        across, down = middle - anchor
        font = {"size": label.font.size, "color": label.font.colour, "shadow": HALO}
        font |= {"family": "Arial, sans-serif", "weight": "bold" if label.font.bold else "normal"}
        leader = style.HUB if label.leader is not None else "rgba(0, 0, 0, 0)"
        note = {"x": x, "y": y, "ax": across, "ay": down, "text": _lines(label.lines), "font": font}
        notes.append(note | {"arrowcolor": leader, "arrowwidth": 0.7, "borderpad": 0})
    return notes


def _legend(scene: Scene, viewport: Viewport) -> list[go.Scatter]:
    return [
        go.Scatter(
            x=[None],
            y=[None],
            name=_lines(textwrap.wrap(key.text, 32)),
            legendgroup=str(number),
            legendgrouptitle={"text": _lines(textwrap.wrap(legend.title, 32))},
            **_symbol(key, viewport),
        )
        for number, legend in enumerate(scene.legends)
        for key in legend.keys
    ]


def _symbol(key: Key, viewport: Viewport) -> dict[str, Any]:
    if key.shape == "band":
        return {"mode": "lines", "line": {"color": style.tint(key.colour, 0.45), "width": 8}}
    if key.shape in ("line", "dashed"):
        width = 3 if key.size is None else float(_line_width(key.size, viewport))
        dash = "dot" if key.shape == "dashed" else "solid"
        return {"mode": "lines", "line": {"color": key.colour, "width": width, "dash": dash}}
    size = 11 if key.size is None else max(2 * float(viewport.radius(key.size)), 2)
    colour = style.tint(key.colour, 0.4) if key.shape == "region" else key.colour
    symbol = {"dot": "circle", "region": "square"}.get(key.shape, "circle-open")
    return {"mode": "markers", "marker": {"color": colour, "size": size, "symbol": symbol}}


def _line_width(pixels: Floats | float, viewport: Viewport) -> Floats:
    return viewport.line_width(pixels) / POINTS_PER_PIXEL


def _tips(table: pd.DataFrame) -> list[str]:
    return [_lines(tip.split("\n")) for tip in table.tip]


def _lines(lines: list[str]) -> str:
    return "<br>".join(map(for_chart, lines))

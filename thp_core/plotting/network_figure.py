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
from thp_core.plotting.scene import Key, Scene
from thp_core.plotting.scene_geometry import DIRECTIONS
from thp_core.support.arrays import Floats, Mask
from thp_core.support.escape import for_chart
from thp_core.synthetic.models import SimulationRecord

TRUTH_COLOURS = {
    "True link": style.MUTED,
    "Found, true": style.NEGATIVE,
    "Found, false": style.POSITIVE,
}
WIDTH, HEIGHT = 760, 620  # of the map, in pixels: Plotly sizes dots and text for one zoom only
LETTER_WIDTH, LINE_HEIGHT = 7, 13
CLOSE = 60  # pixels to a unit, from which lines have their full width
MOST_LABELLED = 300  # a map of more genes names its regions instead
CURVE_POINTS = 9
LEADERS = (14, 26, 40, 56)  # pixels from a hub to its label, tried in turn
HUB_ROOM = 3  # pixels: about the radius of a hub from afar
HALO = "0 0 2px white, 0 0 2px white, 0 0 3px white"


def network_figure(scene: Scene) -> go.Figure:
    """Returns the scene as a figure. Its last trace holds the genes."""
    left, top, right, bottom = scene.window or scene_geometry.extent(scene)
    scale = min(WIDTH / (right - left + 1), HEIGHT / (bottom - top + 1), 1.5 * CLOSE)
    far = len(scene.regions) > 1 and len(scene.genes) > MOST_LABELLED and scale < CLOSE / 2
    figure = go.Figure(
        [*_bands(scene, scale), *_regions(scene), *_links(scene, scale), *_legend(scene, scale)]
    )
    names, genes = _region_names(scene, scale, far=far), _genes(scene, scale, far=far)
    figure.add_traces([names, genes])
    figure.update_layout(annotations=_hub_labels(scene, scale, names, genes))
    x, y = (left + right) / 2, (top + bottom) / 2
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


def _links(scene: Scene, scale: float) -> list[go.Scatter]:
    links = scene_geometry.drawn_links(scene).reset_index(drop=True)
    curves = scene_geometry.along(scene_geometry.controls(scene, links), CURVE_POINTS)
    widths = (2 * _line_width(links.width.astype(float), scale)).round().clip(lower=1) / 2
    traces = [_strokes(curves[links.marked.to_numpy(bool)], style.CHOSEN, 7)]
    for (colour, dashed, width), alike in links.groupby([links.colour, links.dashed, widths]):
        traces.append(
            _strokes(curves[alike.index], str(colour), width, "dot" if dashed else "solid")
        )
    x, y = curves[:, CURVE_POINTS // 2].T
    return [*traces, dots(x, y, {"opacity": 0}, _tips(links), showlegend=False)]


def _genes(scene: Scene, scale: float, *, far: bool) -> go.Scatter:
    genes = scene.genes
    marked = genes.marked.to_numpy(bool)
    sizes = np.maximum(2 * scale * genes.radius.to_numpy(float), 2)
    order = np.lexsort([genes.priority, ~marked])
    middles = scale * scene_geometry.places(genes) - np.outer(sizes, (0, 0.5))
    shown = _have_room(
        middles, [[label] for label in genes.label], order[marked[order]] if far else order
    )
    hubs = genes.hub.to_numpy(bool)
    opacity = np.where(genes.faint.to_numpy(bool), style.FAINT, 1)
    rings = {
        "color": np.where(marked, style.CHOSEN, style.HUB),
        "width": np.where(marked, 2, 1.5 * hubs),
    }
    marker = {"size": sizes, "color": genes.colour, "opacity": opacity, "line": rings}
    points = dots(genes.x, genes.y, marker, _tips(genes), mode="markers+text", showlegend=False)
    texts = genes.label.map(for_chart).where(shown, "").tolist()
    return points.update(text=texts, textposition="top center", textfont_size=10)


def _region_names(scene: Scene, scale: float, *, far: bool) -> go.Scatter:
    """From afar a name lies on its region, and up close above it."""
    regions = scene.regions if far else scene.regions[scene.regions.named.astype(bool)]
    places = scene_geometry.places(regions).copy()
    if not far:
        places[:, 1] = [outline[:, 1].min() for outline in regions.outline]
    names = [textwrap.wrap(name, 16 if far else 30) or [""] for name in regions.name]
    shown = _have_room(
        scale * places, names, np.argsort(~regions.named.to_numpy(bool), kind="stable")
    )
    if far:
        halves = np.array([_half_size(name) for name in names])[shown]
        hubs = scene_geometry.places(scene.genes[scene.genes.leading.astype(bool)])
        places[shown] = _off_hubs(scale * places[shown], halves, scale * hubs) / scale
    texts = [
        f"<b>{_lines(name)}</b>" if named else _lines(name)
        for name, named in zip(names, regions.named, strict=True)
    ]
    return go.Scatter(
        x=places[shown, 0],
        y=places[shown, 1],
        mode="text",
        text=[text for text, show in zip(texts, shown, strict=True) if show],
        textposition="middle center" if far else "top center",
        textfont={"size": 10, "shadow": HALO},
        zorder=1,
        hoverinfo="skip",
        showlegend=False,
    )


def _off_hubs(middles: Floats, halves: Floats, hubs: Floats) -> Floats:
    """Moves each name that lies on a hub up or down, if it then meets no hub and no other name."""
    middles = middles.copy()
    for row, half in enumerate(halves):
        others = np.arange(len(middles)) != row
        for shift in LINE_HEIGHT * np.array([0, 0.5, -0.5, 1, -1, 1.5, -1.5, 2, -2]):
            middle = middles[row] + (0, shift)
            on_hub = (np.abs(hubs - middle) < half + HUB_ROOM).all(axis=1)
            on_name = (np.abs(middles[others] - middle) < half + halves[others]).all(axis=1)
            if not on_hub.any() and not on_name.any():
                middles[row] = middle
                break
    return middles


def _hub_labels(
    scene: Scene, scale: float, names: go.Scatter, genes: go.Scatter
) -> list[dict[str, Any]]:
    """Labels the leading hubs that have no label yet, each on a line and clear of other text."""
    hubs = scene.genes[scene.genes.leading.astype(bool) & (np.array(genes.text, dtype=str) == "")]
    taken = [(scale * place, np.full(2, HUB_ROOM)) for place in scene_geometry.places(hubs)]
    for trace in (names, genes):
        for x, y, text in zip(trace.x, trace.y, trace.text, strict=True):
            if text:
                half = _half_size(text.removeprefix("<b>").removesuffix("</b>").split("<br>"))
                rise = half[1] if trace.textposition == "top center" else 0
                taken.append((np.array([scale * x, scale * y - rise]), half))
    labels = []
    for hub in hubs.sort_values("priority").to_dict("records"):
        place, half = scale * np.array([hub["x"], hub["y"]]), _half_size([hub["label"]])
        steps = np.vstack([DIRECTIONS * (length + np.array([half[0], 0])) for length in LEADERS])
        middles, halves = np.array(taken).transpose(1, 0, 2)
        overlaps = (np.abs(place + steps[:, None] - middles) < half + halves).all(axis=2)
        step = steps[overlaps.sum(axis=1).argmin()]
        taken.append((place + step, half))
        labels.append(
            {
                "x": hub["x"],
                "y": hub["y"],
                "ax": step[0],
                "ay": step[1],
                "text": for_chart(hub["label"]),
                "font": {"size": 10, "color": style.HUB, "shadow": HALO},
                "arrowcolor": style.HUB,
                "arrowwidth": 0.7,
                "standoff": HUB_ROOM,
                "borderpad": 0,
            }
        )
    return labels


def _half_size(lines: list[str]) -> Floats:
    """The browser picks the font, so this is an estimate."""
    return np.array([LETTER_WIDTH * max(map(len, lines)), LINE_HEIGHT * len(lines)]) / 2


def _have_room(middles: Floats, texts: list[list[str]], order: np.ndarray) -> Mask:
    """In `order`, the texts that overlap no earlier one."""
    halves = np.array([_half_size(lines) for lines in texts])
    shown = np.zeros(len(texts), dtype=bool)
    for row in order:
        overlaps = np.abs(middles[shown] - middles[row]) < halves[shown] + halves[row]
        shown[row] = not overlaps.all(axis=1).any()
    return shown


def _legend(scene: Scene, scale: float) -> list[go.Scatter]:
    return [
        go.Scatter(
            x=[None],
            y=[None],
            name=_lines(textwrap.wrap(key.text, 32)),
            legendgroup=str(number),
            legendgrouptitle={"text": _lines(textwrap.wrap(legend.title, 32))},
            **_symbol(key, scale),
        )
        for number, legend in enumerate(scene.legends)
        for key in legend.keys
    ]


def _symbol(key: Key, scale: float) -> dict[str, Any]:
    if key.shape == "band":
        return {"mode": "lines", "line": {"color": style.tint(key.colour, 0.45), "width": 8}}
    if key.shape in ("line", "dashed"):
        width = 3 if key.size is None else _line_width(key.size, scale)
        dash = "dot" if key.shape == "dashed" else "solid"
        return {"mode": "lines", "line": {"color": key.colour, "width": width, "dash": dash}}
    size = 11 if key.size is None else max(2 * scale * key.size, 2)
    colour = style.tint(key.colour, 0.4) if key.shape == "region" else key.colour
    symbol = {"dot": "circle", "region": "square"}.get(key.shape, "circle-open")
    return {"mode": "markers", "marker": {"color": colour, "size": size, "symbol": symbol}}


def _line_width(pixels: Any, scale: float) -> Any:
    return pixels * min(scale / CLOSE, 1) ** 0.7


def _tips(table: pd.DataFrame) -> list[str]:
    return [_lines(tip.split("\n")) for tip in table.tip]


def _lines(lines: list[str]) -> str:
    return "<br>".join(map(for_chart, lines))

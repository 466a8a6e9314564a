"""The samples on two principal components, coloured by group or by an annotation."""

from itertools import cycle
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from thp_core.data.components import principal_components
from thp_core.data.dataset import DataRecord
from thp_core.plotting import style
from thp_core.plotting.chart_numbers import named
from thp_core.plotting.chart_parts import (
    dots,
    finish,
    label,
)
from thp_core.preparing.annotations import Annotation, Holds, informative
from thp_core.preparing.sample_checks import check_samples
from thp_core.support.escape import for_chart

# Tol's vibrant scheme, and no circles, so that a category is not taken for a group. Six colours
# and five shapes give thirty different marks.
COLOURS = ("#0077BB", "#EE7733", "#EE3377", "#33BBEE", "#009988", "#CC3311")
SHAPES = ("diamond", "square", "triangle-up", "cross", "triangle-down")
MOST_CATEGORIES = len(COLOURS) * len(SHAPES)
FEW_SAMPLES = 40  # up to here there is room for larger points, and for names

Series = tuple[str, np.ndarray, dict[str, Any]]  # its name, which samples, and their marker


def colourings(data: DataRecord) -> list[str]:
    """The annotations that the samples can be coloured by."""
    return [
        name
        for name, column in informative(data).items()
        if column.holds is Holds.NUMBERS or len(column.levels) <= MOST_CATEGORIES
    ]


def components_chart(
    data: DataRecord, colour_by: str | None = None, axes: tuple[int, int] = (0, 1)
) -> go.Figure:
    """A point's custom data is its sample's position, group after group."""
    found = principal_components(data)
    x, y = found.scores[:, axes].T
    tips = [f"{name} ({group})" for name, group in zip(found.samples, found.groups, strict=True)]
    if colour_by is None:
        series = _by_group(data, np.array(found.groups))
    else:
        series = _by_annotation(informative(data)[colour_by])
        cells = data.annotations[colour_by]
        tips = [f"{tip}: {cell or 'unknown'}" for tip, cell in zip(tips, cells, strict=True)]

    figure, size = go.Figure(), 12 if len(x) <= FEW_SAMPLES else 7
    for name, chosen, marker in series:
        rows = np.flatnonzero(chosen).tolist()
        own_tips = [for_chart(tips[i]) for i in rows]
        points = dots(x[rows], y[rows], {"size": size, **marker}, own_tips)
        points.update(name=label(name), showlegend="colorbar" not in marker, customdata=rows)
        figure.add_trace(points)
    if odd := check_samples(data).odd:
        figure.add_scatter(
            x=x[odd],
            y=y[odd],
            mode="markers+text" if len(x) <= FEW_SAMPLES else "markers",
            name="Odd sample",
            marker={"symbol": "circle-open", "size": size + 9, "color": style.GENE},
            marker_line_width=2,
            text=[label(found.samples[i], 20) for i in odd],
            textposition="top center",
            cliponaxis=False,
            hoverinfo="skip",
        )
    across, up = (f"Principal component {j + 1} ({found.shares[j]:.0%})" for j in axes)
    finish(figure, across, up, height=360, showlegend=True)

    def numbers() -> pd.DataFrame:
        table = pd.DataFrame({"sample": found.samples, "group": found.groups, across: x, up: y})
        table["odd"] = table.index.isin(odd)
        if colour_by is not None:
            table[f"annotation: {colour_by}"] = list(data.annotations[colour_by])
        return table

    return named(figure, "components", numbers)


def _by_group(data: DataRecord, groups: np.ndarray) -> list[Series]:
    colours = style.group_colours(data)
    return [(group, groups == group, {"color": colour}) for group, colour in colours.items()]


def _by_annotation(column: Annotation) -> list[Series]:
    known = column.values.notna().to_numpy()
    series: list[Series] = []
    if column.holds is Holds.NUMBERS:
        scale = {
            "color": column.values[known].to_numpy(),
            "colorscale": list(style.SEQUENTIAL),
            "colorbar": {"title": label(column.name, 16), "thickness": 12},
        }
        series.append((column.name, known, scale))
    else:
        for level, colour, shape in zip(column.levels, cycle(COLOURS), cycle(SHAPES)):
            chosen = (column.values == level).to_numpy()
            series.append((level, chosen, {"color": colour, "symbol": shape}))
    if not known.all():
        series.append(("Unknown", ~known, {"color": style.MUTED, "symbol": "x"}))
    return series

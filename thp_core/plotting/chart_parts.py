"""What the Plotly charts are made of: traces, axes and the frame round them."""

from typing import Any

import pandas as pd
import plotly.graph_objects as go
from numpy.typing import ArrayLike

from thp_core.plotting import style
from thp_core.support.escape import for_chart
from thp_core.support.wording import shorten


def finish(
    figure: go.Figure, x: str = "", y: str = "", height: int = 320, top: int = 36, **layout: Any
) -> go.Figure:
    """Gives the axes their titles, and the chart its height and its margin at the top."""
    legend = {"orientation": "h", "y": 1.02, "yanchor": "bottom", "x": 0}
    margin = {"l": 10, "r": 10, "t": top, "b": 10}
    figure.update_xaxes(automargin=True).update_yaxes(automargin=True)
    if any(trace.type == "heatmap" for trace in figure.data):
        figure.update_xaxes(showgrid=False).update_yaxes(showgrid=False)
    return figure.update_layout(
        xaxis_title=x, yaxis_title=y, height=height, margin=margin, legend=legend, **layout
    )


def label(name: str, most: int = 32) -> str:
    """A user's name, safe for a chart and of at most `most` letters."""
    return for_chart(shorten(name, most))


def ticks(names: list[str], most: int = 32) -> dict[str, Any]:
    """Names as ticks on a numeric axis, so that Plotly reads none as a date or a number."""
    texts = [label(name, most) for name in names]
    return {"tickvals": list(range(len(names))), "ticktext": texts, "zeroline": False}


def row_axis(names: list[str], most: int = 32) -> dict[str, Any]:
    """A y axis with a row for each name, the first at the top."""
    return {"range": [len(names) - 0.5, -0.5], **ticks(names, most)}


def column_axis(names: list[str], most: int = 32) -> dict[str, Any]:
    return {"range": [-0.5, len(names) - 0.5], **ticks(names, most)}


def whiskers(middle: pd.Series, low: pd.Series, high: pd.Series, **look: Any) -> dict[str, Any]:
    """Intervals as Plotly's error bars."""
    return {"array": high - middle, "arrayminus": middle - low, "width": 0, **look}


def dots(x: Any, y: Any, marker: dict[str, Any], tips: Any = None, **more: Any) -> go.Scatter:
    """Points that show their `tips`, which must be safe for a chart, under the pointer."""
    usual = {"mode": "markers", "hoverinfo": "text"}
    return go.Scatter(x=x, y=y, marker=marker, hovertext=tips, **(usual | more))


def line(x: Any, y: Any, colour: str, width: float = 2, **more: Any) -> go.Scatter:
    """A line that the pointer passes over. NaN breaks it."""
    look = {"color": colour, "width": width}
    return go.Scatter(x=x, y=y, mode="lines", line=look, hoverinfo="skip", **more)


def diverging(z: ArrayLike, reach: float, **more: Any) -> go.Heatmap:
    """A heat map of (rows, columns), whose colours run from −`reach` to +`reach`."""
    return go.Heatmap(z=z, zmin=-reach, zmax=reach, colorscale=style.DIVERGING, **more)

"""A chart's name and its numbers as a table, for its download."""

from collections.abc import Callable
from typing import Any

import pandas as pd
import plotly.graph_objects as go

from thp_core.support.escape import from_chart

Numbers = Callable[[], pd.DataFrame]


def named(figure: go.Figure, name: str, numbers: Numbers | None = None) -> go.Figure:
    """Gives a chart the name of its files.

    A chart that thins its dots, rounds its values or shortens its names also gives its whole
    table. `numbers` is called only for a download, and none of it goes to the browser.
    """
    figure._download = (name, numbers)
    return figure


def name_of(figure: go.Figure) -> str:
    return _download(figure)[0]


def numbers_of(figure: go.Figure) -> pd.DataFrame:
    """The chart's own table, or else a row for each point, under the titles of the axes."""
    if numbers := _download(figure)[1]:
        return numbers()
    across = from_chart(figure.layout.xaxis.title.text or "x")
    up = from_chart(figure.layout.yaxis.title.text or "y")
    table = pd.concat([_points(trace, across, up) for trace in figure.data], ignore_index=True)
    return table if table.series.any() else table.drop(columns="series")


def _download(figure: go.Figure) -> tuple[str, Numbers | None]:
    return getattr(figure, "_download", ("chart", None))


def _points(trace: Any, across: str, up: str) -> pd.DataFrame:
    if trace.type not in ("scatter", "bar"):
        raise NotImplementedError(f"A chart with a {trace.type} trace must give its own table.")
    return pd.DataFrame({"series": from_chart(trace.name or ""), across: trace.x, up: trace.y})

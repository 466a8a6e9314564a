"""A chart's download: SVG and PDF at both column widths, and its numbers, in one ZIP file.

Matplotlib takes a while to import, so that waits for the first download.
"""

import io
import zipfile
from collections.abc import Callable, Mapping
from functools import partial

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from thp_core.analyses import link_tables
from thp_core.export.spreadsheets import csv_bytes
from thp_core.network.network import NetworkRecord
from thp_core.plotting.chart_numbers import name_of, numbers_of
from thp_core.plotting.print_figure.options import COLUMNS, FigureOptions
from thp_core.plotting.scene import Scene

PANELS_NAME = "groups_side_by_side"


def chart_files(chart: go.Figure) -> bytes:
    from thp_core.plotting.print_chart import print_chart

    return _zipped(name_of(chart), partial(print_chart, chart), numbers_of(chart))


def panel_files(net: NetworkRecord, scenes: Mapping[str, Scene]) -> bytes:
    """`scenes` are by group. The numbers are those of their links."""
    from thp_core.plotting.print_figure.panels import print_panels

    def draw(kind: str, width: float) -> bytes:
        return print_panels(scenes, kind, FigureOptions(width)).content

    rows = np.unique([edge for scene in scenes.values() for edge in scene.links.edge]).astype(int)
    return _zipped(PANELS_NAME, draw, link_tables.links_for_reading(net, rows))


def failure_file(reason: str) -> bytes:
    """A ZIP file that holds only the reason why a chart's files could not be made."""
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        archive.writestr("this_chart_could_not_be_made.txt", f"{reason}\n")
    return content.getvalue()


def _zipped(name: str, draw: Callable[[str, float], bytes], numbers: pd.DataFrame) -> bytes:
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for width in COLUMNS.values():
            for kind in ("svg", "pdf"):
                archive.writestr(f"{name}_{width:g}mm.{kind}", draw(kind, width))
        archive.writestr(f"{name}.csv", csv_bytes(numbers))
    return content.getvalue()

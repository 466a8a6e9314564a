"""A chart's download: SVG and PDF at both column widths, and its numbers, in one ZIP file."""

import io
import zipfile

import plotly.graph_objects as go

from thp_core.export.spreadsheets import csv_bytes
from thp_core.plotting.chart_numbers import name_of, numbers_of
from thp_core.plotting.print_figure.options import COLUMNS


def chart_files(chart: go.Figure) -> bytes:
    # Matplotlib takes a while to import.
    from thp_core.plotting.print_chart import print_chart

    name, content = name_of(chart), io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for width in COLUMNS.values():
            for kind in ("svg", "pdf"):
                archive.writestr(f"{name}_{width:g}mm.{kind}", print_chart(chart, kind, width))
        archive.writestr(f"{name}.csv", csv_bytes(numbers_of(chart)))
    return content.getvalue()

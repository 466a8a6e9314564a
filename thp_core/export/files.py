"""Every file that can be exported."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, cast

import pandas as pd

from thp_core.analyses import link_tables
from thp_core.analyses.declared import TABLES, table_of
from thp_core.export import graph_files, methods, spreadsheets, workbook
from thp_core.export.report import report
from thp_core.export.result_tables import annotated_links, precision_table
from thp_core.export.saved import saved_analysis
from thp_core.export.script import script
from thp_core.network.network import NetworkRecord
from thp_core.network.view import View
from thp_core.plotting.analysis_charts import CHARTS
from thp_core.plotting.print_figure.options import FigureOptions
from thp_core.plotting.scene_builder import build_scene
from thp_core.support.errors import DataError, require_choice
from thp_core.support.writing import require_room, write_all

if TYPE_CHECKING:
    from thp_core.plotting.print_figure.drawing import Printed

PICTURES = ("svg", "pdf", "png")
OF_LINKS = ("edges.csv", "hubs.csv", "network.graphml", "network.sif")
PREVIEW_PIXELS = 1440  # across; Streamlit would shrink a wider picture


@dataclass(frozen=True)
class File:
    title: str
    hint: str
    build: Callable[[NetworkRecord, FigureOptions], bytes]
    applies: Callable[[NetworkRecord], bool] = lambda _: True
    by_default: bool = True


def _csv(title: str, hint: str, make: Callable[[NetworkRecord], pd.DataFrame | None]) -> File:
    def build(net: NetworkRecord, _: FigureOptions) -> bytes:
        if (table := make(net)) is None:
            raise DataError(
                f"This analysis has nothing to put into “{title}”. Leave that file out."
            )
        return spreadsheets.csv_bytes(table)

    return File(f"{title} (CSV)", hint, build, lambda net: make(net) is not None)


def _figure(kind: str, hint: str) -> File:
    def build(net: NetworkRecord, options: FigureOptions) -> bytes:
        return _printed(net, net.choices.view, kind, options).content

    return File(kind.upper(), hint, build, by_default=False)


def _chart(name: str, title: str, kind: str) -> File:
    """One of the report's charts, for print."""

    def build(net: NetworkRecord, options: FigureOptions) -> bytes:
        from thp_core.plotting.print_chart import print_chart  # Matplotlib is slow to import

        chart = CHARTS[name](net)
        if chart is None:
            raise DataError(
                f"This analysis has no levels for “{title}”. Ask for them first (levels), or leave "
                "that file out."
            )
        return print_chart(chart, kind, options.millimetres)

    hint = f"The {title.lower()} of the levels, for print."
    return File(f"{title} ({kind.upper()})", hint, build, _has_levels, by_default=kind == "svg")


def _has_levels(net: NetworkRecord) -> bool:
    return table_of(net, "levels") is not None


def _of_links(file: File) -> File:
    return replace(file, applies=lambda net: net.kind.is_network)


def _printed(
    net: NetworkRecord, view: View, kind: str, options: FigureOptions, dpi: float | None = None
) -> "Printed":
    # Matplotlib takes a while to import.
    from thp_core.plotting.print_figure.drawing import DPI, print_figure
    from thp_core.plotting.print_figure.panels import print_panels

    if options.side_by_side:
        scenes = {group: build_scene(net, view.as_panel(group)) for group in net.data.groups}
        return print_panels(scenes, kind, options, dpi or DPI)
    return print_figure(build_scene(net, view), kind, options, dpi or DPI)


FILES = {
    "edges.csv": _csv(
        "Links",
        "Every link, with its p-value, q-value and each group's correlation.",
        link_tables.edges,
    ),
    "hubs.csv": _csv(
        "Hubs", "Every linked gene, with its number of links and its rank.", link_tables.hubs
    ),
    "edges_annotated.csv": _csv(
        "Annotated links",
        "The links, with gene symbols, known interactions and cautions.",
        annotated_links,
    ),
    **{
        f"{name}.csv": _csv(table.title, table.hint, partial(table_of, name=name))
        for name, (_, table) in TABLES.items()
    },
    "precision.csv": replace(
        _csv("Precision matrices", "Each group's inverse covariance.", precision_table),
        applies=lambda net: net.has_fit and not net.kind.finds_changes,
        by_default=False,
    ),
    "results.xlsx": File(
        "All tables (Excel)",
        f"The tables of up to {workbook.MOST_ROWS:,} rows, and the settings. Gene names stay text.",
        lambda net, _: workbook.workbook(net),
    ),
    "network.graphml": File(
        "Network (GraphML)",
        "For Cytoscape: all genes and links, with their numbers.",
        lambda net, _: graph_files.graphml(net),
    ),
    "network.sif": File(
        "Network (SIF)",
        "For Cytoscape: the links alone.",
        lambda net, _: graph_files.sif(net),
        by_default=False,
    ),
    "report.html": File(
        "Report (HTML)",
        "One file for a colleague. It opens in any browser, with no connection.",
        lambda net, _: report(net),
    ),
    "methods.txt": File(
        "Methods paragraph",
        "The analysis, written down for a paper.",
        lambda net, _: methods.methods_paragraph(net).encode(errors="backslashreplace"),
    ),
    "repeat_analysis.py": File(
        "Python script",
        "Repeats this analysis from your original files.",
        lambda net, _: script(net).encode(),
    ),
    "analysis.thp": File(
        "Save the analysis",
        "Your data, its sample annotations and all results in one file. Reopen it on the Start "
        "page.",
        lambda net, _: saved_analysis(net),
    ),
    "figure.svg": _figure("svg", "The figure, for a drawing program. Its text can be edited."),
    "figure.pdf": _figure("pdf", "The figure, for a journal. Its fonts are embedded."),
    "figure.png": _figure("png", "The figure, at 300 dpi."),
    **{f"volcano.{kind}": _chart("volcano", "Volcano", kind) for kind in PICTURES},
    **{f"heat_map.{kind}": _chart("leading_genes", "Heat map", kind) for kind in PICTURES},
}
FILES |= {name: _of_links(FILES[name]) for name in OF_LINKS}
DEFAULT_FILES = tuple(name for name, file in FILES.items() if file.by_default)


def export(
    net: NetworkRecord,
    folder: Path,
    files: Iterable[str] | None,
    *,
    force: bool,
    figure: Mapping[str, Any] | None = None,
) -> list[Path]:
    options = FigureOptions.of(figure)
    if files is None:
        files = usual_files(net)
    names = [files] if isinstance(files, str) else list(files)
    for name in names:
        require_choice("file", name, list(FILES))
    require_room(folder, names, force=force)
    builders = {name: partial(FILES[name].build, net, options) for name in names}
    return write_all(folder, builders, force=force)


def usual_files(net: NetworkRecord) -> list[str]:
    return [name for name in DEFAULT_FILES if FILES[name].applies(net)]


def left_over(folder: Path, written: Iterable[Path]) -> list[str]:
    """Result files in `folder` that an earlier export made, and this one did not replace."""
    new = {path.name for path in written}
    return [name for name in FILES if name not in new and (folder / name).is_file()]


def preview(net: NetworkRecord, options: FigureOptions) -> "Printed":
    """Returns the figure as a PNG for the screen. The latest is kept."""
    from thp_core.plotting.print_figure.drawing import MM_PER_INCH

    wanted = (replace(net.choices), dict(net.results), options)
    drawn, printed = net.memo.get("preview", (None, None))
    if drawn != wanted:
        dpi = PREVIEW_PIXELS * MM_PER_INCH / options.millimetres
        printed = _printed(net, wanted[0].view, "png", options, dpi)
        net.memo["preview"] = (wanted, printed)
    return cast("Printed", printed)

"""Every file that can be exported."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, cast

from thp_core.export import graph_files, methods, spreadsheets, workbook
from thp_core.export.report import report
from thp_core.export.result_tables import CSV_TABLES
from thp_core.export.saved import saved_analysis
from thp_core.export.script import script
from thp_core.network.network import Network
from thp_core.plotting.print_figure.options import FigureOptions
from thp_core.plotting.scene_builder import build_scene
from thp_core.support.errors import DataError, require_choice
from thp_core.support.writing import require_room, write_all

if TYPE_CHECKING:
    from thp_core.plotting.print_figure.drawing import Printed

PREVIEW_PIXELS = 1440  # across; Streamlit would shrink a wider picture


def _figure(kind: str, net: Network, options: FigureOptions) -> bytes:
    from thp_core.plotting.print_figure.drawing import (
        print_figure,  # Matplotlib takes a while to import
    )

    return print_figure(build_scene(net, net.additions.view), kind, options).content


def preview(net: Network, options: FigureOptions) -> "Printed":
    """Returns the figure as a PNG for the screen. The latest is kept."""
    from thp_core.plotting.print_figure.drawing import MM_PER_INCH, print_figure

    wanted = (replace(net.additions), options)
    drawn, printed = net.memo.get("preview", (None, None))
    if drawn != wanted:
        dpi = PREVIEW_PIXELS * MM_PER_INCH / options.millimetres
        printed = print_figure(build_scene(net, wanted[0].view), "png", options, dpi)
        net.memo["preview"] = (wanted, printed)
    return cast("Printed", printed)


def _table(name: str, net: Network, _: FigureOptions) -> bytes:
    if (table := CSV_TABLES[name](net)) is None:
        raise DataError(f"This analysis has nothing to put into {name}.csv. Leave that file out.")
    return spreadsheets.csv_bytes(table)


Writer = Callable[[Network, FigureOptions], bytes]

_ALWAYS: dict[str, Writer] = {
    "edges.csv": lambda net, _: spreadsheets.csv_bytes(net.edges),
    "hubs.csv": lambda net, _: spreadsheets.csv_bytes(net.hubs(None)),
    "modules.csv": lambda net, _: spreadsheets.csv_bytes(net.modules()),
    "results.xlsx": lambda net, _: workbook.workbook(net),
    "network.graphml": lambda net, _: graph_files.graphml(net),
    "report.html": lambda net, _: report(net),
    "methods.txt": lambda net, _: methods.methods_paragraph(net).encode(errors="backslashreplace"),
    "repeat_analysis.py": lambda net, _: script(net).encode(),
    "analysis.thp": lambda net, _: saved_analysis(net),
}
_ON_REQUEST: dict[str, Writer] = {
    "precision.csv": lambda net, _: spreadsheets.csv_bytes(workbook.precision_table(net)),
    "network.sif": lambda net, _: graph_files.sif(net),
    "figure.svg": partial(_figure, "svg"),
    "figure.pdf": partial(_figure, "pdf"),
    "figure.png": partial(_figure, "png"),
}
_WHERE_THEY_APPLY: dict[str, Writer] = {f"{name}.csv": partial(_table, name) for name in CSV_TABLES}
FILES = _ALWAYS | _ON_REQUEST | _WHERE_THEY_APPLY
DEFAULT_FILES = (*_ALWAYS, *_WHERE_THEY_APPLY)


def applies(net: Network, file: str) -> bool:
    """Some tables need genes, or work that was not asked for."""
    table = CSV_TABLES.get(file.removesuffix(".csv"))
    return table is None or table(net) is not None


def export(
    net: Network,
    folder: Path,
    files: Iterable[str] | None,
    *,
    force: bool,
    figure: Mapping[str, Any] | None = None,
) -> list[Path]:
    options = FigureOptions.of(figure)
    if files is None:
        files = [name for name in DEFAULT_FILES if applies(net, name)]
    names = [files] if isinstance(files, str) else list(files)
    for name in names:
        require_choice("file", name, list(FILES))
    require_room(folder, names, force=force)
    return write_all(folder, {name: partial(FILES[name], net, options) for name in names})


def left_over(folder: Path, written: Iterable[Path]) -> list[str]:
    """Result files in `folder` that an earlier export made, and this one did not replace."""
    new = {path.name for path in written}
    return [name for name in FILES if name not in new and (folder / name).is_file()]
